"""An assignment is a choice for every station. In a node it has row activities; settled, it is a design."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices
from linkwright.synth.candidates.antennas import LumpTaken
from linkwright.synth.candidates.decomposition import (
    BroadcastCarrier,
    DedicatedCarrier,
    Reception,
    StationClass,
)
from linkwright.synth.formulation.broadcasts import BroadcastUsage
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import Term, Usage

SLACK = 1 + 1e-8  # by which a sum may pass its ceiling, for the solver's rounding


@dataclass(frozen=True)
class Assignment:
    """Numbers of kits, HPAs and MODCODs, with one entry for each station of a class."""

    kit: dict[StationClass, Indices]
    hpa: dict[StationClass, Indices]
    modcod: dict[DedicatedCarrier, Indices]

    def entry(
        self, station_class: StationClass, dedicated: DedicatedCarrier
    ) -> tuple[Indices, Indices, Indices]:
        return (
            np.arange(len(station_class.stations)),
            dedicated.chain_of_kit[self.kit[station_class]],
            self.modcod[dedicated],
        )

    def refuse_lumps(self) -> None:
        """Raises `LumpTaken` if any station has a stand-in for its dear antennas."""
        if any(each.kits.takes_a_lump(kit) for each, kit in self.kit.items()):
            raise LumpTaken

    def options_of(self, group: str) -> set[int]:
        """The kits with their HPAs that its remotes take."""
        remotes = (each for each in self.kit if not each.is_hub and each.stations[0].group == group)
        taken = (self.kit[each] * len(each.kits.hpas) + self.hpa[each] for each in remotes)
        return {option for each in taken for option in each.tolist()}

    def received(self, reception: Reception) -> tuple[Indices, Indices]:
        receivers = reception.station_class
        return np.arange(len(receivers.stations)), receiving_chain(receivers)[self.kit[receivers]]


def receiving_chain(station_class: StationClass) -> Indices:
    """Where each kit stands in the tables that the class receives by. A hub's kits are merged into one."""
    of_kit = station_class.kits.receiving.of_kit
    return 0 * of_kit[: 1 if station_class.is_merged else None] if station_class.is_hub else of_kit


def entries(amount: Array, index: tuple[Indices, ...]) -> Array:
    """Index an array that may be broadcast along some of its axes."""
    if 1 not in amount.shape:
        return amount[index]
    if amount.size == 1:
        return amount.repeat(len(index[0]))
    return amount[*[each if size > 1 else 0 for each, size in zip(index, amount.shape, strict=True)]]


def used_by(terms: Iterable[Term], index: tuple[Indices, ...]) -> Iterable[tuple[Key, Array]]:
    """Each resource, with what the candidates at `index` take of it. The first axis is the station."""
    for term in terms:
        amount = entries(term.amount, index)
        for key, weights in term.weights.items():
            yield key, amount * weights[index[0]]


def _add_up(used: dict[Key, float], terms: Iterable[Term], index: tuple[Indices, ...]) -> None:
    """`used_by`, summed, where `index` has each station once and in order."""
    for term in terms:
        if term.weights:
            amount = entries(term.amount, index)
            for key, weights in term.weights.items():
                used[key] += float(amount.dot(weights))


@dataclass(frozen=True)
class Activities:
    """What an assignment takes of each resource within a node."""

    used: dict[Key, float]
    peaks: dict[Key, float]  # the largest burst in each TDMA pool
    levels: dict[BroadcastCarrier, float]  # what each broadcast carrier's weakest receiver needs
    sizes: dict[BroadcastCarrier, float]


def level_needed(carried: BroadcastUsage, assignment: Assignment) -> float:
    """By the weakest of a broadcast carrier's receivers."""
    return max(each.level[assignment.received(key)].max() for key, each in carried.receptions.items())


def activities_of(
    usage: Usage, node: Node, assignment: Assignment, *, least_sizes: bool = False
) -> Activities:
    """With `least_sizes` an adaptive carrier pays for no less than its modem's least symbol rate."""
    used: dict[Key, float] = defaultdict(float)
    peaks: dict[Key, float] = defaultdict(float)
    for station_class in usage.decomposition.classes:
        kits, rows = usage.kits(node, station_class), np.arange(len(station_class.stations))
        _add_up(used, kits.kit_terms, (rows, assignment.kit[station_class]))
        _add_up(used, kits.hpa_terms, (rows, assignment.hpa[station_class]))
        for dedicated in station_class.dedicated_carriers:
            found, index = usage.dedicated(node, dedicated), assignment.entry(station_class, dedicated)
            _add_up(used, found.terms, index)
            for key, amounts in found.bursts(dedicated).items():
                peaks[key] = max(peaks[key], entries(amounts, index).max())
    levels, sizes = {}, {}
    for broadcast in usage.decomposition.broadcasts:
        carried = usage.broadcast(node, broadcast)
        received = [(each, assignment.received(reception)) for reception, each in carried.receptions.items()]
        levels[broadcast] = level_needed(carried, assignment)
        sizes[broadcast] = size = carried.least_size
        if broadcast.carrier.acm:
            used["baud", broadcast] = baud = sum(each.baud[index].sum() for each, index in received)
            used["clear baud", broadcast] = sum(
                each.clear_baud[index].sum() for each, index in received if broadcast.has_two_rates
            )
            needed = max(baud, used["clear baud", broadcast])
            sizes[broadcast] = max(needed, size) if least_sizes or not carried.floats else needed
            size = sizes[broadcast] if least_sizes else baud if carried.floats else size
        for key, amount in carried.fixed.items():
            used[key] += amount
        for key, amount in carried.per_size.items():
            used[key] += amount * size
    return Activities(used, peaks, levels, sizes)


def refine(usage: Usage, node: Node, assignment: Assignment, *, roughly: bool, unless: float = 0.0) -> bool:
    """Work out the table entries that an assignment rests on. False if that changed none.

    A table is left as it is where no more than the part `unless` of its entries needs that.
    """
    wanted = []
    for station_class in usage.decomposition.classes:
        for dedicated in station_class.dedicated_carriers:
            entry = assignment.entry(station_class, dedicated)
            wanted += [(required, entry) for required in usage.dedicated(node, dedicated).required]
    for broadcast in usage.decomposition.broadcasts:
        for reception, each in usage.broadcast(node, broadcast).receptions.items():
            index = assignment.received(reception)
            wanted.append((each.required, (*index, each.modcod[index])))
    return (
        sum(required.shares.refine(*index, roughly=roughly, unless=unless) for required, index in wanted) > 0
    )


def closes_exactly(usage: Usage, node: Node, assignment: Assignment) -> bool:
    """In a concrete node: whether every link still closes once its entry is exact."""
    while refine(usage, node, assignment, roughly=False):
        pass
    return is_viable(usage, node, assignment)


def is_viable(usage: Usage, node: Node, assignment: Assignment) -> bool:
    """Whether every link may close, by the tables as they now stand."""
    viable = (
        usage.dedicated(node, dedicated).viable[assignment.entry(station_class, dedicated)].all()
        for station_class in usage.decomposition.classes
        for dedicated in station_class.dedicated_carriers
    )
    received = (
        np.isfinite(each.level[assignment.received(reception)]).all()
        for broadcast in usage.decomposition.broadcasts
        for reception, each in usage.broadcast(node, broadcast).receptions.items()
    )
    return all(viable) and all(received)


def tier_at(counts: Sequence[int], units: float) -> int:
    """The price tier that so many units earn. `counts` are where the tiers start."""
    return bisect_right(counts, units + 0.5) - 1


def loads_w(
    usage: Usage, node: Node, assignment: Assignment, activities: Activities, station_class: StationClass
) -> Array:
    """The HPA rating that each station of a class needs."""
    if station_class.is_hub:
        # A hub's load row is net of the rating of the HPA that it takes.
        rating_w = station_class.kits.ratings_w[assignment.hpa[station_class]]
        return activities.used["load", station_class] + rating_w
    sent = [dedicated for dedicated in station_class.dedicated_carriers if dedicated.sender is station_class]
    each_w = (usage.dedicated(node, each).rating_w[assignment.entry(station_class, each)] for each in sent)
    return np.asarray(sum(each_w))


def cheapest_hpa(price: Array, allowed: Flags, ratings_w: Array, load_w: Array) -> Indices:
    """-1 where none suffices."""
    price = np.where(allowed & (ratings_w * SLACK >= load_w[:, None]), price, np.inf)
    return np.where(np.isfinite(price).any(axis=1), price.argmin(axis=1), -1)
