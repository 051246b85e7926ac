"""What each candidate uses within a node: money, bandwidth, power and amplifier rating.

Wherever the node leaves a shared decision open, a candidate gets the best of what is left and pays
the least. Pricing, the MILP and the row activities all read these same terms.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import cast

import numpy as np

from linkwright.models.budget.cost import upkeep_factor
from linkwright.models.link.pairing import symbol_rates_suit
from linkwright.models.maths.arrays import Array, Flags, Indices, column, from_db, rows_of, take
from linkwright.models.maths.cores import batches, on_each
from linkwright.models.system.equipment import Part
from linkwright.models.system.network import Carrier, Quantity
from linkwright.synth.candidates.decomposition import (
    BroadcastCarrier,
    Decomposition,
    DedicatedCarrier,
    StationClass,
    fits_its_band,
    pool_of,
)
from linkwright.synth.candidates.pairs import Pair, PairedShares
from linkwright.synth.candidates.required_power import RequiredPower, RequiredShares
from linkwright.synth.formulation.broadcasts import Broadcaster, BroadcastUsage
from linkwright.synth.formulation.ceilings import share_ceiling
from linkwright.synth.formulation.memory import Memory
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.objectives import station_weights

OBJECTIVE: Key = ("measure", 0)

_FEW_STATIONS = 300  # beyond which only the last node's tables are worth their memory
_RECENT = 4  # states that are remembered: a node, its children and a point in it


@dataclass(frozen=True)
class Term:
    """An amount for each candidate, and how much of each resource one unit of it takes at each station."""

    amount: Array
    weights: dict[Key, Array]


@dataclass(frozen=True, eq=False)
class KitUsage:
    """Amounts are [station, kit] and [station, HPA]. A merged hub has one kit."""

    kit_terms: list[Term]
    hpa_terms: list[Term]
    allowed: Flags
    hpa_allowed: Flags
    hpa_price: Array


@dataclass(frozen=True, eq=False)
class DedicatedUsage:
    """Arrays are [station, chain, MODCOD]. `hpa` is the first that suffices; past the last if none."""

    required: list[RequiredPower]
    allocated_hz: Array
    share: Array
    rating_w: Array
    hpa: Indices
    viable: Flags
    terms: list[Term]
    lead_share: Array | None = None  # of a pair's other carrier

    def bursts(self, dedicated: DedicatedCarrier) -> dict[Key, Array]:
        """In a TDMA group: each of the pool's amounts, and the candidates' bursts that it must cover."""
        if not dedicated.carriers[0].contention:
            return {}
        pool = pool_of(dedicated.carriers[0])
        return {("allocated", pool): self.allocated_hz, ("share", pool): self.share}


def bursts_of(broadcasts: Iterable[BroadcastCarrier]) -> dict[Key, Key]:
    """The bandwidth and the power of each that is in a TDMA group, and the pool's amount that covers it."""
    return {
        (f"burst {kind}", each): (kind, pool_of(each.carrier))
        for each in broadcasts
        if each.carrier.contention
        for kind in ("allocated", "share")
    }


def _weighs(receiver: StationClass, dedicated: DedicatedCarrier) -> bool:
    return not receiver.is_merged and dedicated in receiver.dedicated_carriers


class Usage:
    def __init__(
        self, decomposition: Decomposition, objective: Quantity, limits: Mapping[Quantity, float]
    ) -> None:
        """Measures are numbered from the objective, 0, on through the limits."""
        self.decomposition = decomposition
        self.measures, self.limits = [objective, *limits], list(limits.values())
        self.memory = Memory()
        self.depth = _RECENT if len(decomposition.network.stations) <= _FEW_STATIONS else 1
        self._weights = {
            station_class: self._station_weights(station_class) for station_class in decomposition.classes
        }
        self.broadcasters = {
            each: Broadcaster(each, decomposition.modcod_key(each), self._broadcast_weights(each))
            for each in decomposition.broadcasts
        }

    def forget(self) -> None:
        """A solution outlives its search, and should not keep the last node's arrays."""
        self.memory.clear()
        for each in self.broadcasters.values():
            each.memory.clear()

    def _station_weights(self, station_class: StationClass) -> dict[str, dict[Key, Array]]:
        found: dict[str, dict[Key, Array]] = defaultdict(dict)
        upkeep = upkeep_factor(self.decomposition.network)
        for number, measure in enumerate(self.measures):
            each = [vars(station_weights(measure, station, upkeep)) for station in station_class.stations]
            for name in each[0]:
                if (weights := column(row[name] for row in each)).any():
                    found[name]["measure", number] = weights
        return found

    def dearest(self, station_class: StationClass) -> float:
        """The most that a class's equipment can add to the objective."""
        kits, weights = station_class.kits, self._weights[station_class]
        most = {
            kind: bought[:, 0] * max(part.price if part else 0 for part in kits.parts(kind)[0])
            for kind, bought in kits.bought.items()
        }
        others = most["lnb"] + most["hpa"] + kits.extras_price.max(axis=1)
        amounts = {"dish_price": most["dish"], "other_price": others, "flat": 1.0}
        return float(sum(np.sum(each * weights[name].get(OBJECTIVE, 0.0)) for name, each in amounts.items()))

    def unit_price(self, node: Node, part: Part | None) -> float:
        if part is None or not part.breaks or part not in self.decomposition.tiers:
            return part.price if part else 0.0
        return part.unit_price(self.decomposition.tiers[part][node.sets["tier", part][-1]])

    def is_folded(self, station_class: StationClass | None) -> bool:
        """Whether a hub's HPA serves just one dedicated carrier, and so is chosen with its MODCOD."""
        if station_class is None or not station_class.is_hub or station_class.carriers_sent != 1:
            return False
        if any(pair.lead.sender == station_class.name for pair in self.decomposition.pairs):
            return False
        return all(broadcast.sender is not station_class for broadcast in self.decomposition.broadcasts)

    def kits(self, node: Node, station_class: StationClass) -> KitUsage:
        left = node.sets.get(("kit", station_class)), node.sets.get(("hpa", station_class))
        state = *left, node.best_tiers
        return self.memory.recall(station_class, state, lambda: self._kits(node, station_class), _RECENT)

    def part_prices(self, node: Node, station_class: StationClass, kind: str) -> Array:
        def work() -> Array:
            parts, of_choice = station_class.kits.parts(kind)
            prices = column(self.unit_price(node, part) for part in parts)
            return station_class.kits.bought[kind] * prices[of_choice]

        return self.memory.recall((station_class, kind, "prices"), node.best_tiers, work, _RECENT)

    def _counts(self, station_class: StationClass, kind: str) -> list[Term]:
        def work() -> list[Term]:
            (parts, of_choice), bought = station_class.kits.parts(kind), station_class.kits.bought[kind]
            return [
                Term(bought * (of_choice == number), {("count", part): np.ones(len(bought))})
                for number, part in enumerate(parts)
                if part and part.breaks and part in self.decomposition.tiers
            ]

        return self.memory.recall((station_class, kind, "counts"), None, work)

    def _kits(self, node: Node, station_class: StationClass) -> KitUsage:
        kits, weights = station_class.kits, self._weights[station_class]
        prices = [
            Term(self.part_prices(node, station_class, "dish"), weights["dish_price"]),
            Term(self.part_prices(node, station_class, "lnb") + kits.extras_price, weights["other_price"]),
        ]
        if weights["flat"]:
            prices.append(Term(np.ones(kits.allowed.shape), weights["flat"]))
        counts = [*self._counts(station_class, "dish"), *self._counts(station_class, "lnb")]
        hpa_price = self.part_prices(node, station_class, "hpa")
        hpa_terms = [Term(hpa_price, weights["other_price"]), *self._counts(station_class, "hpa")]
        if not station_class.is_hub:
            return KitUsage(prices + counts, hpa_terms, kits.allowed, kits.hpa_allowed, hpa_price)
        left = np.array(node.sets["kit", station_class])
        if kits.hpas != [None]:
            hpa_terms.append(Term(-kits.ratings_w[None], {("load", station_class): np.ones(1)}))
        hpa_allowed = np.zeros_like(kits.hpa_allowed)
        hpa_allowed[0, list(node.sets["hpa", station_class])] = True
        if not station_class.is_merged:
            allowed = np.bincount(left, minlength=len(kits.dish))[None] > 0
            return KitUsage(prices + counts, hpa_terms, allowed, hpa_allowed, hpa_price)
        merged = [Term(term.amount[:, left].min(axis=1, keepdims=True), term.weights) for term in prices]
        merged += [Term(term.amount[:, left].max(axis=1, keepdims=True), term.weights) for term in counts]
        return KitUsage(merged, hpa_terms, np.ones((1, 1), dtype=bool), hpa_allowed, hpa_price)

    def _carrier_weights(
        self, carriers: Sequence[Carrier], sender: StationClass | None
    ) -> list[dict[Key, Array]]:
        """What a hertz, a unit of share and a watt of rating take, for each of the carriers."""
        counts = np.ones(len(carriers))
        per_watt = {}
        if sender is not None:
            counts = counts * column(station.count for station in sender.stations)
            per_watt = {
                key: counts * weights for key, weights in self._weights[sender]["hpa_rating_w"].items()
            }
            if sender.is_hub and sender.kits.hpas != [None]:
                per_watt["load", sender] = np.ones(len(carriers))
        group = self.decomposition.tdma.get(carriers[0].name)
        pool, copies = pool_of(carriers[0]), counts / (group.contention if group else 1)
        return [{("allocated", pool): copies}, {("share", pool): copies}, per_watt]

    def _broadcast_weights(self, broadcast: BroadcastCarrier) -> list[dict[Key, Array]]:
        """In a TDMA group, its burst is also counted whole."""
        weights = self._carrier_weights([broadcast.carrier], broadcast.sender)
        for burst, (kind, _) in bursts_of([broadcast]).items():
            weights[kind == "share"][burst] = np.ones(1)
        return weights

    def dedicated(self, node: Node, dedicated: DedicatedCarrier) -> DedicatedUsage:
        senders = node.choice(dedicated.sender, sending=True)
        required = [
            table.required(
                senders, None if _weighs(receiver, dedicated) else node.choice(receiver, sending=False)
            )
            for table, receiver in zip(dedicated.tables, dedicated.receivers, strict=True)
        ]
        if dedicated.pair:
            return self._paired(node, dedicated, dedicated.pair, required[0])
        peaks = tuple(node.span((kind, pool_of(dedicated.carriers[0])))[1] for kind in ("allocated", "share"))
        last_hpa = node.sets.get(("hpa", dedicated.sender), (10**6,))[-1]
        left = node.sets.get(self.decomposition.modcod_key(dedicated))
        state = (*required, *(each.shares.version for each in required), peaks, last_hpa, left)
        return self.memory.recall(
            dedicated, state, lambda: self._dedicated(dedicated, required, peaks, last_hpa, left), self.depth
        )

    def _dedicated(
        self,
        dedicated: DedicatedCarrier,
        required: list[RequiredPower],
        peaks: tuple[float, ...],
        last_hpa: int,
        shared_modcods: tuple[int, ...] | None,
    ) -> DedicatedUsage:
        baud, backoff = dedicated.modes.symbol_rate_baud, from_db(dedicated.modes.hpa_backoff_db[:, None])

        def of_carriers() -> tuple[Array, list[dict[Key, Array]]]:
            spacing = column(each.spacing for each in dedicated.carriers)[:, None]
            weights = self._carrier_weights(dedicated.carriers, dedicated.sender)
            return dedicated.channel.slot_hz(baud, spacing)[:, None], weights

        def of_senders() -> tuple[Array, Array, Array, Array | None]:
            sender = take(required[0].sender, np.s_[:, :, None])
            ceiling = share_ceiling(dedicated.tables, sender, baud, dedicated.modes)
            load_w = sender.load_w * backoff if sender.load_w.any() else None
            return sender.least_share, ceiling, sender.rating_w * backoff, load_w

        allocated_hz, weights = self.memory.recall((dedicated, "carriers"), None, of_carriers)
        # Remotes that send are the same senders in every node.
        own = dedicated.sender is not None and not dedicated.sender.is_hub
        state = None if own else required[0]
        least_share, ceiling, per_share_w, load_w = self.memory.recall(
            (dedicated, "senders"), state, of_senders
        )
        floors = [least_share, *(each.shares.share for each in required)]
        if dedicated.most_clear_noise is not None:
            floors += [each.shares.in_clear_sky(dedicated.most_clear_noise) for each in required]
        usable = dedicated.usable[:, None] & (allocated_hz < peaks[0])
        if shared_modcods is not None:
            usable &= np.bincount(np.array(shared_modcods, int), minlength=len(dedicated.modcods)) > 0
        ratings_w = np.array([np.inf]) if dedicated.sender is None else dedicated.sender.kits.ratings_w
        shape = np.broadcast(*floors).shape
        share, rating_w, viable = np.empty(shape), np.empty(shape), np.empty(shape, bool)
        hpa = np.empty(shape, np.min_scalar_type(len(ratings_w)))

        def work(some: slice) -> None:
            least = reduce(np.maximum, (rows_of(each, some) for each in floors))
            fits = (least <= rows_of(ceiling, some)) & (least < min(peaks[1], 1e30)) & rows_of(usable, some)
            share[some] = np.where(fits, least, 0.0)
            np.multiply(rows_of(per_share_w, some), share[some], out=rating_w[some])
            if load_w is not None:
                rating_w[some] += rows_of(load_w, some)
            first = np.searchsorted(ratings_w, rating_w[some])
            viable[some] = fits & (first <= min(last_hpa, len(ratings_w) - 1))
            hpa[some] = np.where(viable[some], first, len(ratings_w))

        on_each(work, batches(share))
        terms = [Term(*pair) for pair in zip((allocated_hz, share, rating_w), weights, strict=True)]
        return DedicatedUsage(required, allocated_hz, share, rating_w, hpa, viable, terms)

    def _paired(
        self, node: Node, dedicated: DedicatedCarrier, pair: Pair, own: RequiredPower
    ) -> DedicatedUsage:
        owner, far, left = dedicated.sender, dedicated.receivers[0], node.sets["modcod", pair]
        lead = pair.table.required(node.choice(far, sending=True), node.choice(owner, sending=False))
        concrete = len(left) == 1 and all(len(node.sets.get(("kit", end), ())) < 2 for end in (owner, far))
        shares = pair.shares(lead, own, left, concrete=concrete)
        last_hpas = [node.sets.get(("hpa", end), (-1,))[-1] for end in (owner, far)]
        state = shares, shares.version, *last_hpas
        return self.memory.recall(dedicated, state, lambda: self._both_ways(dedicated, shares, *last_hpas))

    def _both_ways(
        self, dedicated: DedicatedCarrier, shares: PairedShares, own_last_hpa: int, far_last_hpa: int
    ) -> DedicatedUsage:
        """Worked as [kit, the lead's MODCOD, the owner's]. Each amount is then the least over the lead's."""
        pair, owner, far, left = shares.pair, dedicated.sender, dedicated.receivers[0], shares.left
        assert owner is not None
        lead_share, own_share = shares.shares()
        lead_sender, own_sender = (take(each.sender, np.s_[:, :, None]) for each in (shares.lead, shares.own))
        lead_ceiling = share_ceiling([pair.table], lead_sender, pair.modes.symbol_rate_baud, pair.modes)
        own_ceiling = share_ceiling(
            dedicated.tables, own_sender, dedicated.modes.symbol_rate_baud, dedicated.modes
        )
        lead_baud, own_baud = pair.modes.symbol_rate_baud[0, left, None], dedicated.modes.symbol_rate_baud[0]
        lead_w = take(lead_sender, (0, 0)).needs_w(lead_share, pair.modes.hpa_backoff_db[0, left, None])
        own_w = take(own_sender, np.s_[0, pair.own_chain, None]).needs_w(
            own_share, dedicated.modes.hpa_backoff_db[0]
        )
        ground = min(table.links.ground_share_per_baud[0] for table in (pair.table, *dedicated.tables))
        viable = (
            (lead_share <= np.minimum(lead_ceiling[0, 0, left, None], 1e30))
            & (own_share <= np.minimum(own_ceiling[0, pair.own_chain, None], 1e30))
            & (lead_share / lead_baud + own_share / own_baud <= ground)
            & (lead_w <= far.kits.ratings_w[far_last_hpa])
            & (own_w <= owner.kits.ratings_w[own_last_hpa])
            & symbol_rates_suit(lead_baud, own_baud)
            & fits_its_band(dedicated.channel, [pair.lead], pair.modes)[0, left, None]
            & dedicated.usable[0]
        )
        any_viable = viable.any(axis=1)[None]
        width_hz = np.maximum(lead_baud * pair.lead.spacing, own_baud * dedicated.carriers[0].spacing)
        width_hz = dedicated.channel.slot_hz(width_hz, 1.0)
        width_hz, own_share, own_w, lead_share, lead_w = (
            np.where(any_viable, np.where(viable, each, np.inf).min(axis=1), 0.0)
            for each in (width_hz, own_share, own_w, lead_share, lead_w)
        )
        weights = [
            *self._carrier_weights(dedicated.carriers, owner),
            *self._carrier_weights([pair.lead], far)[1:],
        ]
        amounts = width_hz, own_share, own_w, lead_share, lead_w
        hpa = np.where(any_viable, np.searchsorted(owner.kits.ratings_w, own_w), len(owner.kits.ratings_w))
        required = [RequiredPower(shares.own.sender, cast(RequiredShares, shares))]
        terms = [Term(*each) for each in zip(amounts, weights, strict=True)]
        return DedicatedUsage(required, width_hz, own_share, own_w, hpa, any_viable, terms, lead_share)

    def broadcast(self, node: Node, broadcast: BroadcastCarrier) -> BroadcastUsage:
        return self.broadcasters[broadcast].usage(node)
