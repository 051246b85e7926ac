"""What a star's choices take, as rows of one array, and sets of prices that bound what they are worth."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from linkwright.models.budget.cost import A_STEP_COVERS
from linkwright.models.maths.arrays import Array, Flags, Indices
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.bounds.reduced_costs import Candidates
from linkwright.synth.candidates.decomposition import (
    BroadcastCarrier,
    DedicatedCarrier,
    StationClass,
    pool_of,
)
from linkwright.synth.formulation.assignments import SLACK, used_by
from linkwright.synth.formulation.broadcasts import Figure
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Key
from linkwright.synth.formulation.objectives import BANDWIDTH
from linkwright.synth.formulation.resources import OBJECTIVE

BOUGHT = "equipment_cost", "dish_cost"  # the measures that hang on the parts alone
LEAST_LEASED: Key = ("least leased", None)  # a case's lease lies between these two
MOST_LEASED: Key = ("most leased", None)

# What bandwidth and power are charged together, against the lease's price; and bandwidth's part of that.
_SCARCITIES, _LEANINGS = (0.25, 0.6, 1.0, 1.5, 3.0, 30.0, 1000.0), np.linspace(0, 1, 9)
_TELLING_LEANINGS = [0, 1, 3, 5, 7, 9]  # by place, after that of the duals
_UNPRICED_LEASE = 0.3  # of the objective: what a lease with no price is taken to be worth
_SCARCE = 2.0  # times its price. A full transponder's duals pass that, and are then the better guide
_BINDS = 0.99  # the most of the outbound's price that a pool's mean pays, where its floor binds
_STEEP = 1e3  # times the objective, for passing a row by its own size
_ROUNDING = 2 * (A_STEP_COVERS - 1)  # well above that by which the carriers may pass their lease


def floor_of(pooled: Key) -> Key:
    """The least that a TDMA pool takes, whatever its sites' mean."""
    return "floor", pooled


@dataclass(frozen=True)
class Prices:
    sets: Array  # [amount, set]
    families: Indices  # [family, scarcity]: of sets that differ in nothing else
    telling: Indices  # a few sets that give nearly the bound of all


class Amounts:
    """The columns. In a design, counts are at least zero, and the hub's load and each limit at most."""

    def __init__(self, scope: Scope, broadcast: BroadcastCarrier, pooled: Iterable[Key]) -> None:
        """`pooled` are the bandwidth and the power of the inbounds, if they are TDMA."""
        decomposition = scope.usage.decomposition
        self.scope, self.transponder, self.pooled = scope, broadcast.carrier.transponder, list(pooled)
        self.is_adaptive, self._outbound_pool = broadcast.carrier.acm, pool_of(broadcast.carrier)
        self._objective = scope.objective().amounts
        self._hertz_per_share = broadcast.channel.hertz_per_share
        self.load, self.baud = ("load", broadcast.sender), ("baud", broadcast)
        self.allocated, self.share = (
            list(scope.each_pool(kind, self.transponder)) for kind in ("allocated", "share")
        )
        tiers = (
            (part, counts[scope.node.sets["tier", part][0]]) for part, counts in decomposition.tiers.items()
        )
        self.least_counts = {("count", part): least for part, least in tiers if least}
        objective, *limited = scope.usage.measures
        limits = list(zip(limited, scope.usage.limits, strict=True))
        self.most_bought = {
            ("measure", number): most * SLACK
            for number, (measure, most) in enumerate(limits, start=1)
            if measure != objective and measure.name in BOUGHT
        }
        on_the_lease = (
            most * SLACK
            for measure, most in limits
            if measure != objective and measure.name == BANDWIDTH.name and measure.covers(self.transponder)
        )
        self.lease_ends_hz = (
            scope.amounts["leased", self.transponder].low,
            min([scope.most_leased_hz(self.transponder), *on_the_lease]),
        )
        self.purchases = [OBJECTIVE, *self.least_counts, *self.most_bought]
        own = self.load, self.baud, LEAST_LEASED, MOST_LEASED, *map(floor_of, self.pooled)
        self.places = {key: n for n, key in enumerate((*self.purchases, *own, *self.allocated, *self.share))}

    def table(self, rows: int, parts: Iterable[tuple[Key, Figure]]) -> Array:
        table = np.zeros((rows, len(self.places)))
        for key, amounts in parts:
            if key in self.places:
                table[:, self.places[key]] += amounts
        return table

    def of_options(self, listed: Candidates, station_class: StationClass) -> Array:
        options = listed.options[station_class]
        return self.table(
            len(options.kit), options.used(self.scope.usage.kits(self.scope.node, station_class))
        )

    def of_uses(self, listed: Candidates, owner: StationClass, dedicated: DedicatedCarrier) -> Array:
        """Without their options."""
        uses, found = listed.uses[dedicated], self.scope.usage.dedicated(self.scope.node, dedicated)
        return self.table(
            len(uses.option), used_by(found.terms, uses.entry(listed.options[owner], dedicated))
        )

    def of(self, table: Array, keys: Iterable[Key]) -> Array:
        return table[:, [self.places[key] for key in keys]]

    def is_no_dearer(self, bought: Array, other: Array) -> Flags:
        """For rows that broadcast: toward the objective and each limit, and no farther from a price break."""
        signs = [-1 if key in self.least_counts else 1 for key in self.purchases]
        places = [self.places[key] for key in self.purchases]
        return np.asarray((bought[..., places] * signs <= other[..., places] * signs).all(axis=-1))

    def used(self, table: Array) -> dict[Key, Array]:
        """No station's choice counts toward a limit on bandwidth, which is the lease's."""
        used, measures = dict(zip(self.places, table.T, strict=True)), self.scope.usage.measures
        used |= {
            ("measure", n): used[OBJECTIVE] * (each == measures[0])
            for n, each in enumerate(measures)
            if ("measure", n) not in self.most_bought
        }
        return used | {key: used[key] + most for key, most in self.most_bought.items()}

    def _floored(self, own: dict[Key, float], *, every_way: bool) -> list[dict[Key, float]]:
        """Ways to split a pool's price between its mean and its floor, each as the floor's part.

        Where the duals put none on a floor, it is priced only `every_way`.
        """
        both = {key: (max(own[key], 0.0), own[key[0], self._outbound_pool]) for key in self.pooled}
        parts = {key: 1 - mean / whole for key, (mean, whole) in both.items() if mean < _BINDS * whole}
        wholly = [dict.fromkeys(each, 1.0) for count in range(3) for each in combinations(self.pooled, count)]
        return wholly if every_way else [parts, *wholly] if parts else [{}]

    def _lease_prices(self, both: float, leaning: float, floored: dict[Key, float]) -> dict[Key, float]:
        """`both` is charged for a hertz with its power, and `leaning` is bandwidth's part of that."""
        objective = self._objective
        lease_price, per_share = (
            objective["leased", self.transponder],
            both * (1 - leaning) * self._hertz_per_share,
        )
        found = {
            OBJECTIVE: 1.0,
            LEAST_LEASED: max(lease_price - both, 0.0),
            MOST_LEASED: min(lease_price - both, 0.0) - _ROUNDING * both,
            **dict.fromkeys(self.allocated, both * leaning),
            **{key: objective[key] + per_share for key in self.share},
        }
        for key, part in floored.items():
            found[key], found[floor_of(key)] = (1 - part) * found[key], part * found[key]
        return found

    def prices(self, duals: Duals, scale: float, rating_w: float, *, every_floor: bool) -> Prices:
        """The first family follows `duals`. Any that are not below zero would give a bound."""
        own, lease, share = (
            defaultdict(float, duals.of),
            ("leased", self.transponder),
            ("share", self._outbound_pool),
        )
        per_hz = max(own["allocated", self._outbound_pool], 0.0)
        both = per_hz + max(own[share] - self._objective[share], 0.0) / self._hertz_per_share
        leanings = [per_hz / both if both else 0.5, *_LEANINGS]
        worth = self._objective[lease] or _UNPRICED_LEASE * scale / self.scope.amounts[lease].size
        worth = both if both > _SCARCE * worth else worth
        # Without ACM a case's load is known, so its price would only weaken the bound.
        others: dict[Key, float] = {key: min(own[key], 0.0) for key in self.least_counts}
        others |= {key: max(own[key], 0.0) for key in self.most_bought}
        others[self.load] = max(own[self.load], 0.0) * self.is_adaptive
        floors = self._floored(own, every_way=every_floor)
        # A choice with watts or units to spare is flattered by their prices, so they are also left out.
        ways = product([others, {}] if any(others.values()) else [{}], floors, leanings, _SCARCITIES)
        sets = [
            self._lease_prices(worth * each, leaning, floored) | rest for rest, floored, leaning, each in ways
        ]
        places = np.arange(len(sets)).reshape(-1, len(leanings), len(_SCARCITIES))
        first = self._lease_prices(both, leanings[0], floors[0]) | others
        steep: dict[Key, float] = {self.load: 1 / rating_w}
        steep |= {key: -1 / least for key, least in self.least_counts.items()}
        steep |= {key: 1 / most for key, most in self.most_bought.items() if most}
        sets += [first, *(first | {key: _STEEP * scale * each} for key, each in steep.items())]
        return Prices(
            sets=np.array([[each.get(key, 0.0) for each in sets] for key in self.places]),
            families=places.reshape(-1, len(_SCARCITIES)),
            telling=places[: len(floors), _TELLING_LEANINGS, _SCARCITIES.index(1.0)].ravel(),
        )
