"""With a dual on each shared resource, every station picks its best candidate alone.

The sum of their picks is a Lagrangian bound on every design in the node.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Floats, Indices, least_so_far, take
from linkwright.models.maths.cores import batches, on_each
from linkwright.synth.bounds import p_median
from linkwright.synth.candidates.decomposition import BroadcastCarrier, DedicatedCarrier, StationClass
from linkwright.synth.formulation.assignments import SLACK, Assignment, receiving_chain
from linkwright.synth.formulation.broadcasts import Figure, Sizing
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import OBJECTIVE, DedicatedUsage, Term, Usage

RowDuals = dict[tuple[str, int], float]  # by a constraint's name and a row's place in it, which carry over

_ROUNDS = 2  # of the p-median's search for multipliers


@dataclass(frozen=True, eq=False)
class Duals:
    """`offset` is the part of the bound that no station's choice changes."""

    of: dict[Key, float] = field(default_factory=lambda: {OBJECTIVE: 1.0})
    offset: float = 0.0
    rows: RowDuals = field(default_factory=dict)  # that these were worked from

    def toward(self, other: "Duals", part: float) -> "Duals":
        """Any mix of two sets that give a bound gives one too."""

        def mixed(own: dict[Any, float], far: dict[Any, float]) -> dict[Any, float]:
            return {key: (1 - part) * own.get(key, 0.0) + part * far.get(key, 0.0) for key in own | far}

        offset = (1 - part) * self.offset + part * other.offset
        return Duals(mixed(self.of, other.of), offset, mixed(self.rows, other.rows))

    def total(self, used: Mapping[Key, Figure]) -> Figure:
        return sum(self.of.get(key, 0.0) * amount for key, amount in used.items())

    def rates(self, broadcast: BroadcastCarrier, sizing: Sizing) -> tuple[Figure, Figure, float]:
        """The carrier's own charge, and that on each baud of a receiver's two parts of it."""
        own, per_size = self.total(sizing.fixed), self.total(sizing.per_size)
        per_baud, per_clear_baud = (self.of.get((kind, broadcast), 0.0) for kind in ("baud", "clear baud"))
        if sizing.floats:
            return own, per_baud + per_size, per_clear_baud
        return own + per_size * sizing.least_size, per_baud + 0 * per_size, per_clear_baud

    def charge(self, terms: Iterable[Term], shape: tuple[int, ...]) -> Array:
        parts = []
        for term in terms:
            rates = [self.of[key] * weights for key, weights in term.weights.items() if self.of.get(key)]
            if rates:
                parts.append(term.amount * np.reshape(sum(rates), (-1, *[1] * (len(shape) - 1))))
        charge = next((part for part in parts if part.shape == shape), None)
        charge = np.zeros(shape) if charge is None else charge
        for part in parts:
            if part is not charge:
                charge += part
        return charge


@dataclass(frozen=True)
class DedicatedCharge:
    usage: DedicatedUsage
    each: Array  # [station, chain, MODCOD]
    best: Array  # [station, chain, the station's own HPA or 1]
    far_hpa: Indices | None  # a folded hub's best HPA, by the first that suffices


@dataclass(frozen=True)
class SubproblemCosts:
    """What each of a class's choices costs at some duals."""

    dedicated_carriers: dict[DedicatedCarrier, DedicatedCharge]
    by_kit: Array  # [station, kit]
    by_hpa: Array  # [station, chain, HPA]
    sending_chain: Indices
    best_hpa: Array  # [station, kit]: the least of `by_hpa`
    barred: tuple[int, ...] = ()  # options

    def totals(self) -> Array:
        return self.by_kit + self.best_hpa

    def options(self) -> Array:
        return self.by_kit[:, :, None] + self._by_kit_and_hpa()

    def _by_kit_and_hpa(self) -> Array:
        charges = self.by_hpa[:, self.sending_chain]
        if self.barred:
            charges[:, *np.divmod(self.barred, charges.shape[2])] = np.inf
        return charges

    def without(self, barred: tuple[int, ...]) -> "SubproblemCosts":
        costs = replace(self, barred=barred)
        return replace(costs, best_hpa=costs._by_kit_and_hpa().min(axis=2))

    def scaled(self, part: float) -> "SubproblemCosts":
        """`part` is above zero."""
        if part == 1:
            return self
        return replace(
            self, by_kit=part * self.by_kit, by_hpa=part * self.by_hpa, best_hpa=part * self.best_hpa
        )


@dataclass(frozen=True)
class Shared:
    """A node's charges, with some of its broadcast carriers."""

    fixed: float  # what no station's choice changes
    subproblems: dict[StationClass, SubproblemCosts]
    loads_w: dict[StationClass, float]  # what those carriers are sure to take of their senders' HPAs


@dataclass(frozen=True)
class AsSwept:
    """What a sweep took for granted at its best cells.

    Picks that were held to more would hide from the master LP the rows that the sweep's bound ignores.
    """

    sets: Mapping[str, Indices]  # of kits, for the limited groups
    hpas: Mapping[StationClass, Flags]  # that each hub may take


@dataclass(frozen=True)
class SubproblemSolution:
    bound: float
    assignment: Assignment
    subproblems: dict[StationClass, SubproblemCosts]
    standards: dict[str, p_median.Standard]


def _suffix_best(charge: Array) -> tuple[Array, Indices]:
    """For each HPA, the cheapest of it and the larger ones, and its number. One entry more is for none."""
    padded = np.r_[charge, np.inf]
    numbers = np.arange(len(padded))
    best = np.where(numbers >= numbers[:, None], padded, np.inf).argmin(axis=1)
    return np.minimum.accumulate(padded[::-1])[::-1], best


def _best_by_hpa(charge: Array, first_hpa: Indices, hpas: int) -> Array:
    """The least charge among the MODCODs that each HPA suffices for, as [station, chain, HPA]."""
    # HPAs run along the first axis, where numpy's minima are several times quicker.
    best = np.empty((hpas, *charge.shape[:2]))

    def work(some: slice) -> None:
        stations, chains, _ = charge[some].shape
        places = first_hpa[some].astype(np.intp) * (stations * chains)
        places += np.arange(stations * chains).reshape(stations, chains, 1)
        least = np.full((hpas + 1, stations, chains), np.inf)
        np.minimum.at(least.reshape(-1), places.ravel(), charge[some].ravel())
        least_so_far(least[:-1])
        best[:, some] = least[:-1]

    on_each(work, batches(charge))
    return np.moveaxis(best, 0, 2)


def _summed_by_hpa(first: Array, second: Array) -> Array:
    """Laid out in memory with HPAs first, as `DedicatedCharge.best` is."""
    return np.moveaxis(np.add(np.moveaxis(first, 2, 0), np.moveaxis(second, 2, 0), order="C"), 0, 2)


def _held_to(
    subproblems: dict[StationClass, SubproblemCosts], hpas: Mapping[StationClass, Flags]
) -> dict[StationClass, SubproblemCosts]:
    """Each of those hubs keeps only those HPAs."""
    held = dict(subproblems)
    for hub, allowed in hpas.items():
        by_hpa = np.where(allowed, held[hub].by_hpa, np.inf)
        held[hub] = replace(held[hub], by_hpa=by_hpa, best_hpa=by_hpa.min(axis=2))
    return held


class Pricer:
    def __init__(self, usage: Usage) -> None:
        self.usage, self.decomposition = usage, usage.decomposition
        limits, remotes = (
            self.decomposition.network.kit_limits,
            [each for each in self.decomposition.classes if not each.is_hub],
        )
        self.limited_classes = {
            group: classes
            for group in limits
            if (classes := [each for each in remotes if each.stations[0].group == group])
        }
        self._standardisers = {group: p_median.Standardiser(limits[group]) for group in self.limited_classes}

    def _hpa_charge(self, node: Node, duals: Duals, station_class: StationClass) -> Array:
        kits = self.usage.kits(node, station_class)
        return np.where(kits.hpa_allowed, duals.charge(kits.hpa_terms, kits.hpa_allowed.shape), np.inf)

    def _dedicated(
        self, node: Node, duals: Duals, station_class: StationClass, dedicated: DedicatedCarrier
    ) -> DedicatedCharge:
        found = self.usage.dedicated(node, dedicated)
        each = duals.charge(found.terms, found.share.shape)
        if dedicated.sender is station_class and not station_class.is_hub:
            best = _best_by_hpa(each, found.hpa, len(station_class.kits.hpas))
            return DedicatedCharge(found, each, best, None)
        far_hpa = None
        if dedicated.sender is not None and self.usage.is_folded(dedicated.sender):
            hpa_charge, far_hpa = _suffix_best(self._hpa_charge(node, duals, dedicated.sender)[0])
            each += hpa_charge[found.hpa]
        each[~found.viable] = np.inf
        return DedicatedCharge(found, each, each.min(axis=2, keepdims=True), far_hpa)

    def _own_costs(self, node: Node, duals: Duals, station_class: StationClass) -> SubproblemCosts:
        """Without the broadcast carriers."""
        usage, kits = self.usage, self.usage.kits(node, station_class)
        senders = [
            usage.kits(node, dedicated.sender)
            for dedicated in station_class.dedicated_carriers
            if dedicated.sender is not None
        ]
        inputs = (
            duals,
            kits,
            *senders,
            *(usage.dedicated(node, dedicated) for dedicated in station_class.dedicated_carriers),
        )

        def work() -> SubproblemCosts:
            dedicated_carriers = {
                dedicated: self._dedicated(node, duals, station_class, dedicated)
                for dedicated in station_class.dedicated_carriers
            }
            by_kit = np.where(kits.allowed, duals.charge(kits.kit_terms, kits.allowed.shape), np.inf)
            by_hpa = self._hpa_charge(node, duals, station_class)[:, None]
            if usage.is_folded(station_class):
                by_hpa = np.where(np.isfinite(by_hpa), 0.0, np.inf)
            sending_chain = np.zeros(by_kit.shape[1], dtype=int)
            for dedicated, charge in dedicated_carriers.items():
                if dedicated.sender is station_class and not station_class.is_hub:
                    by_hpa, sending_chain = _summed_by_hpa(by_hpa, charge.best), dedicated.chain_of_kit
                else:
                    by_kit = by_kit + charge.best[:, dedicated.chain_of_kit, 0]
            best_hpa = by_hpa.min(axis=2)[:, sending_chain]
            return SubproblemCosts(dedicated_carriers, by_kit, by_hpa, sending_chain, best_hpa)

        return usage.memory.recall((station_class, "own costs"), inputs, work, usage.depth)

    def shared_charges(
        self, node: Node, duals: Duals, broadcasts: Iterable[BroadcastCarrier]
    ) -> Shared | None:
        """None where one of these carriers cannot be sent."""
        fixed = duals.offset
        received: dict[StationClass, Floats] = defaultdict(float)
        loads_w: dict[StationClass, float] = defaultdict(float)
        for broadcast in broadcasts:
            found = self.usage.broadcast(node, broadcast)
            if np.isinf(found.level) or found.least_size > found.most_size * SLACK:
                return None
            own, per_baud, per_clear_baud = duals.rates(broadcast, found)
            fixed += own
            if broadcast.sender is not None:
                loads_w[broadcast.sender] += found.certain(("load", broadcast.sender), found.needed_size)
            for reception, each in found.receptions.items():
                charge = per_baud * each.baud + per_clear_baud * each.clear_baud
                charge = np.where(np.isinf(each.level), np.inf, charge)
                receivers = reception.station_class
                received[receivers] = received[receivers] + charge[:, receiving_chain(receivers)]
        subproblems = {}
        for station_class in self.decomposition.classes:
            costs = self._own_costs(node, duals, station_class)
            if station_class in received:
                costs = replace(costs, by_kit=costs.by_kit + received[station_class])
            subproblems[station_class] = costs
        for group, classes in self.limited_classes.items():
            if barred := node.options("barred", group):
                subproblems |= {each: subproblems[each].without(barred) for each in classes}
        enough = {hub: hub.kits.ratings_w * SLACK >= load_w for hub, load_w in loads_w.items()}
        return Shared(fixed, _held_to(subproblems, enough), loads_w)

    def price(
        self, node: Node, duals: Duals, cutoff: float, swept: AsSwept | None = None
    ) -> SubproblemSolution | float:
        """Only the bound, where that reaches `cutoff`.

        In a cell that was `swept`, the limits on kits add nothing to the bound.
        """
        shared = self.shared_charges(node, duals, self.decomposition.broadcasts)
        if shared is None:
            return np.inf
        bound, kit, hpa = shared.fixed, {}, {}
        subproblems = _held_to(shared.subproblems, swept.hpas) if swept else shared.subproblems
        for station_class, subproblem in subproblems.items():
            total, rows = subproblem.totals(), np.arange(len(station_class.stations))
            kit[station_class] = chosen = total.argmin(axis=1)
            hpa[station_class] = subproblem.by_hpa[rows, subproblem.sending_chain[chosen]].argmin(axis=1)
            bound += total[rows, chosen].sum()

        standards = {}
        for group, classes in self.limited_classes.items():
            if bound >= cutoff:
                break
            costs = np.concatenate([subproblems[each].options() for each in classes])
            in_use = node.options("in use", group)
            if swept is None:
                no_charge = np.zeros((1, costs.shape[1], len(costs)))
                standards[group] = take(
                    self._standardisers[group].solve(costs, no_charge, _ROUNDS, in_use), 0
                )
                bound += float(standards[group].bound)
            opened = standards[group].opened if swept is None else swept.sets[group]
            chosen = p_median.choices(costs.reshape(len(costs), -1), opened, in_use)
            ends = np.cumsum([len(station_class.stations) for station_class in classes])[:-1]
            for station_class, own in zip(classes, np.split(chosen, ends), strict=True):
                kit[station_class], hpa[station_class] = np.divmod(own, len(station_class.kits.hpas))
        if bound >= cutoff:
            return float(bound)
        return SubproblemSolution(
            float(bound), self._assignment(subproblems, kit, hpa), subproblems, standards
        )

    def _assignment(
        self,
        subproblems: dict[StationClass, SubproblemCosts],
        kit: dict[StationClass, Indices],
        hpa: dict[StationClass, Indices],
    ) -> Assignment:
        modcod_index = {}
        for station_class, subproblem in subproblems.items():
            for dedicated, charge in subproblem.dedicated_carriers.items():
                index = np.arange(len(station_class.stations)), dedicated.chain_of_kit[kit[station_class]]
                each, first_hpa = charge.each[index], charge.usage.hpa[index]
                if dedicated.sender is station_class and not station_class.is_hub:
                    each = np.where(first_hpa <= hpa[station_class][:, None], each, np.inf)
                modcod_index[dedicated] = each.argmin(axis=1)
                if dedicated.sender is not None and charge.far_hpa is not None:
                    hpa[dedicated.sender] = charge.far_hpa[first_hpa[0, modcod_index[dedicated]]]
        return Assignment(kit, hpa, modcod_index)


def reduced_costs_of(subproblem: SubproblemCosts) -> Array:
    """As [station, kit and HPA]."""
    options = subproblem.options().reshape(len(subproblem.by_kit), -1)
    return options - options.min(axis=1, keepdims=True)
