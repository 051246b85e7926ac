"""What a star's choices take, as rows of one array, and sets of prices that bound what they are worth."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product

import numpy as np

from linkwright.models.maths.arrays import Array
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.candidates.decomposition import BroadcastCarrier
from linkwright.synth.formulation.broadcasts import Figure
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Key
from linkwright.synth.formulation.resources import OBJECTIVE

LEAST_LEASED: Key = ("least leased", None)  # a case's lease lies between these two
MOST_LEASED: Key = ("most leased", None)

# What bandwidth and power are charged together, against the lease's price; and bandwidth's part of that.
_SCARCITIES, _LEANINGS = (0.25, 0.6, 1.0, 1.5, 3.0, 30.0), np.linspace(0, 1, 9)
_UNPRICED_LEASE = 0.3  # of the objective: what a lease with no price is taken to be worth
_SCARCE = 2.0  # times its price. A full transponder's duals pass that, and are then the better guide
_STEEP = 1e3  # times the objective, for passing a row by its own size
_ROUNDING = 2e-7  # by which the carriers may pass their lease


class Amounts:
    """The columns. A design needs a load of at most zero on the hub, and counts of at least zero."""

    def __init__(self, scope: Scope, broadcast: BroadcastCarrier) -> None:
        decomposition = scope.usage.decomposition
        self.scope, self.transponder = scope, broadcast.carrier.transponder
        self.load, self.baud = ("load", broadcast.sender), ("baud", broadcast)
        self.allocated, self.share = (
            list(scope.each_pool(kind, self.transponder)) for kind in ("allocated", "share")
        )
        tiers = (
            (part, counts[scope.node.sets["tier", part][0]]) for part, counts in decomposition.tiers.items()
        )
        self.least_counts = {("count", part): least for part, least in tiers if least}
        own = OBJECTIVE, self.load, self.baud, LEAST_LEASED, MOST_LEASED
        self.places = {
            key: n for n, key in enumerate((*own, *self.allocated, *self.share, *self.least_counts))
        }

    def table(self, rows: int, parts: Iterable[tuple[Key, Figure]]) -> Array:
        table = np.zeros((rows, len(self.places)))
        for key, amounts in parts:
            if key in self.places:
                table[:, self.places[key]] += amounts
        return table

    def of(self, table: Array, keys: Iterable[Key]) -> Array:
        return table[:, [self.places[key] for key in keys]]

    def used(self, table: Array) -> dict[Key, Array]:
        """Any limit is on the objective itself."""
        used = dict(zip(self.places, table.T, strict=True))
        return used | {
            ("measure", number): used[OBJECTIVE] for number in range(len(self.scope.usage.measures))
        }

    def prices(self, duals: Duals, scale: float, rating_w: float) -> Array:
        """As [amount, set]. The first set follows `duals`. Any that are not below zero would give a bound."""
        objective, hertz_per_share = self.scope.objective().amounts, self._hertz_per_share
        lease_price, own = objective["leased", self.transponder], defaultdict(float, duals.of)

        def at(per_hz: float, per_power_hz: float, per_watt: float) -> dict[Key, float]:
            both = per_hz + per_power_hz
            return {
                OBJECTIVE: 1.0,
                self.load: per_watt,
                LEAST_LEASED: max(lease_price - both, 0.0),
                MOST_LEASED: min(lease_price - both, 0.0) - _ROUNDING * both,
                **dict.fromkeys(self.allocated, per_hz),
                **{key: objective[key] + per_power_hz * hertz_per_share for key in self.share},
                **{key: min(own[key], 0.0) for key in self.least_counts},
            }

        per_share = max(own[self.share[0]] - objective[self.share[0]], 0.0)
        pairs = [(max(own[self.allocated[0]], 0.0), per_share / hertz_per_share)]
        worth = lease_price or _UNPRICED_LEASE * scale / self.scope.amounts["leased", self.transponder].size
        worth = sum(pairs[0]) if sum(pairs[0]) > _SCARCE * worth else worth
        pairs += [
            (worth * each * part, worth * each * (1 - part)) for each, part in product(_SCARCITIES, _LEANINGS)
        ]
        # Without ACM a case's load is known, so its price would only weaken the bound.
        per_watt = {max(own[self.load], 0.0) * self.baud[1].carrier.acm, 0.0}
        sets = [at(*pair, each) for pair, each in product(pairs, sorted(per_watt, reverse=True))]
        steep = {self.load: 1 / rating_w} | {key: -1 / least for key, least in self.least_counts.items()}
        sets += [sets[0] | {key: _STEEP * scale * each} for key, each in steep.items()]
        return np.array([[each.get(key, 0.0) for each in sets] for key in self.places])

    @property
    def _hertz_per_share(self) -> float:
        return self.scope.usage.decomposition.channels[self.transponder].hertz_per_share
