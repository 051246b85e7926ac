"""The candidates of a node that could still be in a better design, by their reduced costs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, take
from linkwright.synth.bounds.pricing import DedicatedCharge, Pricer, SubproblemSolution, reduced_costs_of
from linkwright.synth.candidates.decomposition import DedicatedCarrier, StationClass
from linkwright.synth.formulation.assignments import SLACK, cheapest_hpa, receiving_chain, used_by
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import KitUsage

_TIE = 1e-9
_STEPS_TO_ANOTHER_KIT = 2.5  # of MODCOD, in how far a candidate lies from the assignment
_ALWAYS = -np.inf  # the rank of the priced assignment's own candidates


@dataclass(frozen=True)
class Options:
    """Each entry is a kit and an HPA that one station of a class may take."""

    station: Indices
    kit: Indices
    hpa: Indices

    def used(self, kits: KitUsage) -> Iterator[tuple[Key, Array]]:
        yield from used_by(kits.kit_terms, (self.station, self.kit))
        yield from used_by(kits.hpa_terms, (self.station, self.hpa))


@dataclass(frozen=True)
class Uses:
    """A MODCOD together with one of the class's options."""

    option: Indices
    modcod: Indices

    def entry(self, options: Options, dedicated: DedicatedCarrier) -> tuple[Indices, Indices, Indices]:
        """Where each stands in the carrier's tables."""
        return options.station[self.option], dedicated.chain_of_kit[options.kit[self.option]], self.modcod


@dataclass(frozen=True)
class Candidates:
    """A design that takes anything else is worth at least `beyond`."""

    options: dict[StationClass, Options]
    uses: dict[DedicatedCarrier, Uses]
    beyond: float

    @property
    def size(self) -> int:
        options = sum(len(each.kit) for each in self.options.values())
        return options + sum(len(each.modcod) for each in self.uses.values())

    @property
    def serves_everyone(self) -> bool:
        return all(
            len(set(each.station)) == len(station_class.stations)
            for station_class, each in self.options.items()
        )


def without_dear_hub_parts(node: Node, relaxed: SubproblemSolution, cutoff: float) -> tuple[Node, float]:
    """The node less the kits and HPAs that lift its bound to `cutoff`, and the least bound among those."""
    closed = np.inf
    for hub in (each for each in relaxed.subproblems if each.is_hub):
        bounds = relaxed.bound + reduced_costs_of(relaxed.subproblems[hub]).reshape(-1, len(hub.kits.hpas))
        by_choice = {"hpa": bounds.min(axis=0)} | ({} if hub.is_merged else {"kit": bounds.min(axis=1)})
        for kind, least in by_choice.items():
            left = np.array(node.sets[kind, hub])
            dear = least[left] >= cutoff
            if dear.any() and not dear.all():
                node = node.with_set((kind, hub), tuple(left[~dear].tolist()))
                closed = min(closed, float(least[left[dear]].min()))
    return node, closed


def _option_costs(pricer: Pricer, relaxed: SubproblemSolution) -> dict[StationClass, tuple[Array, Array]]:
    """Each option's reduced cost, and how much more its MODCODs may cost before that rises."""
    costs = {}
    for station_class, subproblem in relaxed.subproblems.items():
        reduced_cost = reduced_costs_of(subproblem)
        costs[station_class] = reduced_cost, np.broadcast_to(0.0, reduced_cost.shape)
    for group, standard in relaxed.standards.items():
        start = 0
        for station_class in pricer.limited_classes[group]:
            multipliers = standard.multipliers[start : start + len(station_class.stations), None]
            start += len(station_class.stations)
            possible = np.isfinite(costs[station_class][0])
            excess = np.where(possible, costs[station_class][0], 0) - multipliers
            cost = np.where(possible, np.maximum(excess, 0) + standard.forced, np.inf)
            costs[station_class] = cost, np.maximum(-excess, 0)
    return costs


def _threshold(costs: list[Array], room: float, most: int) -> float:
    """The reduced cost that `most` candidates stay under, if that is less than `room`."""
    within = np.concatenate([[], *(each[each < room] for each in costs)])
    return room if len(within) <= most else float(np.partition(within, most)[most])


def fix_by_reduced_cost(
    pricer: Pricer,
    node: Node,
    relaxed: SubproblemSolution,
    cutoff: float,
    extra: int,
    all_up_to: int = 0,
) -> Candidates:
    """The priced assignment, and about `extra` candidates beyond it. All are exact.

    Where no more than `all_up_to` could beat the cutoff, they are all listed.
    """
    decomposition, assignment = pricer.decomposition, relaxed.assignment
    stations, costs = len(decomposition.network.stations), _option_costs(pricer, relaxed)
    # Most options pair a kit with a needless HPA and fall away below, so many more are looked at.
    of_remotes = [cost for station_class, (cost, _) in costs.items() if not station_class.is_hub]
    room = _threshold(of_remotes, cutoff - relaxed.bound, max(8 * (stations + extra), 2 * all_up_to))

    options, option_costs, uses, use_costs, remoteness = {}, {}, {}, {}, {}
    for station_class, (cost, grace) in costs.items():
        hpas = len(station_class.kits.hpas)
        assigned = np.zeros(cost.shape, dtype=bool)
        taken = assignment.kit[station_class] * hpas + assignment.hpa[station_class]
        assigned[np.arange(len(cost)), taken] = True
        index = np.nonzero((cost < room) | assigned)
        options[station_class] = chosen = Options(index[0], *np.divmod(index[1], hpas))
        option_costs[station_class] = np.where(assigned[index], _ALWAYS, cost[index])
        for dedicated, charge in relaxed.subproblems[station_class].dedicated_carriers.items():
            uses[dedicated], surcharge = _uses(pricer, node, station_class, dedicated, charge, chosen)
            option = uses[dedicated].option
            steps = np.abs(uses[dedicated].modcod - assignment.modcod[dedicated][chosen.station[option]])
            in_assignment = assigned[index][option] & (steps == 0)
            remoteness[dedicated] = steps + _STEPS_TO_ANOTHER_KIT * ~assigned[index][option]
            surcharge = np.maximum(surcharge - np.minimum(grace[index][option], 1e300), 0)
            use_costs[dedicated] = np.where(in_assignment, _ALWAYS, cost[index][option] + surcharge)

    ranked = [
        *use_costs.values(),
        *(
            option_costs[each]
            for each in decomposition.classes
            if not (each.dedicated_carriers or each.is_hub)
        ),
    ]
    most, whole_room = len(decomposition.network.carriers) + stations + extra, room
    if _threshold(ranked, room, all_up_to) < room:
        room = _threshold(ranked, room, most)
    # Where a resource is not priced, many cost alike. Those nearest to the assignment then fill the list.
    tied = {
        key: (each >= room) & (each <= room + _TIE * abs(relaxed.bound)) & (room < whole_room)
        for key, each in use_costs.items()
    }
    spare = most - sum(int((each < room).sum()) for each in ranked)
    farthest = _threshold([remoteness[key][each] for key, each in tied.items()], np.inf, max(spare, 0))
    for station_class in decomposition.classes:
        for dedicated in station_class.dedicated_carriers:
            near = tied[dedicated] & (remoteness[dedicated] < farthest)
            uses[dedicated] = take(uses[dedicated], (use_costs[dedicated] < room) | near)
        kept = (option_costs[station_class] < room) | bool(station_class.dedicated_carriers)
        _keep_sound(pricer, node, station_class, options, uses, kept)
    return Candidates(options, uses, relaxed.bound + room)


def _uses(
    pricer: Pricer,
    node: Node,
    station_class: StationClass,
    dedicated: DedicatedCarrier,
    charge: DedicatedCharge,
    options: Options,
) -> tuple[Uses, Array]:
    """The MODCODs that go with each option, and how much more each costs than that option's best."""
    chain = dedicated.chain_of_kit[options.kit]
    own = dedicated.sender is station_class and not station_class.is_hub
    viable = np.isfinite(charge.each[options.station, chain]) & charge.usage.viable[options.station, chain]
    if own:
        viable &= charge.usage.hpa[options.station, chain] <= options.hpa[:, None]
    uses = Uses(*np.nonzero(viable))
    entry = uses.entry(options, dedicated)
    surcharge = charge.each[entry] - charge.best[entry[0], entry[1], options.hpa[uses.option] * own]
    if own and _takes_cheapest_hpa(pricer, station_class):
        # A lower bound on the load may understate the HPA, so only an exact entry rules one out.
        exact = np.flatnonzero(np.all([each.shares.exact[entry] for each in charge.usage.required], axis=0))
        cheapest = _is_cheapest(pricer, node, station_class, dedicated, options, take(uses, exact))
        surcharge[exact[~cheapest]] = np.inf
    return uses, surcharge


def _takes_cheapest_hpa(pricer: Pricer, station_class: StationClass) -> bool:
    limited = station_class.stations[0].group in pricer.decomposition.network.kit_limits
    return (
        station_class.carriers_sent == 1
        and not limited
        and not any(hpa and hpa.breaks for hpa in station_class.kits.hpas)
    )


def _is_cheapest(
    pricer: Pricer,
    node: Node,
    station_class: StationClass,
    dedicated: DedicatedCarrier,
    options: Options,
    uses: Uses,
) -> Flags:
    chosen, kits = take(options, uses.option), pricer.usage.kits(node, station_class)
    entry = uses.entry(options, dedicated)
    load_w = pricer.usage.dedicated(node, dedicated).rating_w[entry]
    rows = chosen.station
    return chosen.hpa == cheapest_hpa(
        kits.hpa_price[rows], kits.hpa_allowed[rows], station_class.kits.ratings_w, load_w * SLACK
    )


def _keep_sound(
    pricer: Pricer,
    node: Node,
    station_class: StationClass,
    options: dict[StationClass, Options],
    uses: dict[DedicatedCarrier, Uses],
    kept: Flags,
) -> None:
    """Work the entries of a class's candidates exactly, and drop the candidates that then fail."""
    usage, offered = pricer.usage, options[station_class]
    for dedicated in station_class.dedicated_carriers:
        chosen = take(offered, uses[dedicated].option)
        entry = uses[dedicated].entry(offered, dedicated)
        for required in usage.dedicated(node, dedicated).required:
            required.shares.refine(*entry)
        found = usage.dedicated(node, dedicated)
        sound = found.viable[entry]
        if dedicated.sender is station_class and not station_class.is_hub:
            sound &= found.hpa[entry] <= chosen.hpa
        uses[dedicated] = take(uses[dedicated], sound)
        kept &= np.bincount(uses[dedicated].option, minlength=len(kept)) > 0
    index = offered.station, receiving_chain(station_class)[offered.kit]
    for reception in station_class.receptions:
        while True:
            each = usage.broadcast(node, reception.broadcast).receptions[reception]
            kept &= np.isfinite(each.level[index])
            if not each.required.shares.refine(index[0][kept], index[1][kept], each.modcod[index][kept]):
                break
    options[station_class], renumbered = take(offered, kept), np.cumsum(kept) - 1
    for dedicated in station_class.dedicated_carriers:
        left = take(uses[dedicated], kept[uses[dedicated].option])
        uses[dedicated] = Uses(renumbered[left.option], left.modcod)
