"""An assignment settled into a design that meets every constraint."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

import numpy as np

from linkwright.models.budget import cost
from linkwright.models.budget.operation import ROUNDING_ALLOWANCE
from linkwright.models.maths.arrays import Array
from linkwright.models.system.network import Carrier, Network, Power, Station
from linkwright.synth.candidates.decomposition import DedicatedCarrier, StationClass
from linkwright.synth.candidates.kits import Item, Kits
from linkwright.synth.candidates.pairs import Pair
from linkwright.synth.formulation.assignments import (
    SLACK,
    Activities,
    Assignment,
    activities_of,
    cheapest_hpa,
    level_needed,
    loads_w,
    tier_at,
)
from linkwright.synth.formulation.broadcasts import Figure
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import Usage, bursts_of


@dataclass(frozen=True)
class Solution:
    """An assignment that meets every constraint, with its objective's value."""

    value: float
    usage: Usage
    node: Node
    assignment: Assignment
    activities: Activities
    # Kept here, since the exact tables may be dropped as the search goes on.
    shares: dict[DedicatedCarrier | Pair, Array]


class Appraiser:
    """The objective's value, with the least lease that covers a use. It takes one design, or many at once."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._objective = scope, scope.measure(0)
        self._checked = [row for constraint, row in scope.rows() if not constraint.fitted]

    def _least_amounts(self, used: Mapping[Key, Figure], peaks: Mapping[Key, Figure]) -> dict[Key, Figure]:
        decomposition = self._scope.usage.decomposition
        pooled = [(kind, pool) for pool in decomposition.pools for kind in ("allocated", "share")]
        amounts: dict[Key, Figure] = {
            key: np.maximum(used[key], peaks[key]) if key in peaks else used[key] for key in pooled
        }
        for burst, key in bursts_of(decomposition.broadcasts).items():
            amounts[key] = np.maximum(amounts[key], used[burst])
        for name, channel in decomposition.channels.items():
            allocated_hz, share = (
                sum(amounts[key] for key in self._scope.each_pool(kind, name))
                for kind in ("allocated", "share")
            )
            equivalent_hz = np.minimum(
                share * channel.hertz_per_share, channel.transponder.bandwidth_hz or np.inf
            )
            amounts["leased", name] = cost.leased_hz(channel.transponder, allocated_hz, equivalent_hz)
        return amounts | {("more baud", each): 0.0 for each in decomposition.broadcasts}

    def value(self, used: Mapping[Key, Figure], peaks: Mapping[Key, Figure]) -> Array:
        """Infinite where a row is broken."""
        amounts = self._least_amounts(used, peaks)
        broken = reduce(or_, (row.value(used, amounts) > row.ceiling * SLACK for row in self._checked), False)
        return np.where(broken, np.inf, self._objective.value(used, amounts))


def settle(usage: Usage, node: Node, assignment: Assignment) -> Solution | None:
    """Give an exact assignment in a concrete node the power, HPAs and prices that it really takes."""
    decomposition = usage.decomposition
    point = Node({key: left for key, left in node.sets.items() if key[0] not in ("in use", "barred")}, {})
    for hub in decomposition.hubs:
        point = point.with_set(("hpa", hub), tuple(range(len(hub.kits.hpas))))
    for broadcast in decomposition.broadcasts:
        level = level_needed(usage.broadcast(node, broadcast), assignment)
        point = point.with_span(("level", broadcast), level, np.nextafter(level, np.inf))
    activities = activities_of(usage, point, assignment, least_sizes=True)
    for station_class in decomposition.classes:
        if station_class.carriers_sent and station_class.kits.hpas != [None]:
            load_w = loads_w(usage, point, assignment, activities, station_class)
            kits = usage.kits(point, station_class)
            cheapest = cheapest_hpa(kits.hpa_price, kits.hpa_allowed, station_class.kits.ratings_w, load_w)
            if (cheapest < 0).any():
                return None
            # A common kit or a price break may be the reason for a larger HPA.
            keep = station_class.kits.ratings_w[assignment.hpa[station_class]] * SLACK >= load_w
            limited = station_class.stations[0].group in decomposition.network.kit_limits
            keep &= bool(decomposition.tiers) or limited
            hpa = np.where(keep, assignment.hpa[station_class], cheapest)
            assignment = replace(assignment, hpa=assignment.hpa | {station_class: hpa})
    if decomposition.tiers:
        activities = activities_of(usage, point, assignment)
        for part, counts in decomposition.tiers.items():
            point = point.with_set(("tier", part), (tier_at(counts, activities.used["count", part]),))
    activities = activities_of(usage, point, assignment, least_sizes=True)
    value = float(Appraiser(Scope(usage, point, activities)).value(activities.used, activities.peaks))
    if value == math.inf:
        return None
    fits = all(
        size <= usage.broadcast(point, each).most_size * SLACK for each, size in activities.sizes.items()
    )
    if not (fits and _within_kit_limits(usage, node, assignment)):
        return None
    shares: dict[DedicatedCarrier | Pair, Array] = {}
    for station_class in decomposition.classes:
        for dedicated in station_class.dedicated_carriers:
            found, entry = usage.dedicated(point, dedicated), assignment.entry(station_class, dedicated)
            shares[dedicated] = found.share[entry]
            if dedicated.pair and found.lead_share is not None:
                shares[dedicated.pair] = found.lead_share[entry]
    return Solution(value, usage, point, assignment, activities, shares)


def _within_kit_limits(usage: Usage, node: Node, assignment: Assignment) -> bool:
    limits = usage.decomposition.network.kit_limits
    kinds: dict[str | None, set[object]] = defaultdict(set)
    for each in usage.decomposition.classes:
        if (group := each.stations[0].group) in limits:
            chosen = set(zip(_kits_of(each, node, assignment), assignment.hpa[each].tolist(), strict=True))
            kinds[group] |= {each.kits.with_hpa(kit, hpa) for kit, hpa in chosen}
    return all(len(kinds[group]) <= most for group, most in limits.items())


def _kits_of(station_class: StationClass, node: Node, assignment: Assignment) -> Sequence[int]:
    """In a concrete node."""
    return node.sets["kit", station_class] if station_class.is_hub else assignment.kit[station_class].tolist()


def with_kit(station: Station, kits: Kits, kit: int, hpa: int) -> Station:
    """The station with only that kit and HPA left to it."""
    dish, tracks = kits.antennas[kits.antenna[kit]]
    return replace(
        station,
        dishes=_only(dish),
        trackings=(tracks,) if station.trackings else (),
        lnbs=_only(kits.lnbs[kits.lnb[kit]]),
        hpas=_only(kits.hpas[hpa]),
        upcs_db=(kits.upcs_db[kits.upc[kit]],),
        hpa_stated=True,
    )


def with_share(network: Network, carrier: Carrier, share: float) -> Carrier:
    """The carrier with its power fixed, unless the file has fixed it."""
    if carrier.power is not None or carrier.has_no_path:
        return carrier
    share = float(share) * ROUNDING_ALLOWANCE
    if network.transponders[carrier.transponder].amplifier:
        return replace(carrier, power=Power(input_backoff_db=max(-10 * math.log10(share), 0.0)))
    return replace(carrier, power=Power(share=share))


def design_of(solution: Solution) -> Network:
    """The network with every choice of the solution fixed."""
    usage, node, assignment = solution.usage, solution.node, solution.assignment
    network = usage.decomposition.network
    stations, carriers = dict(network.stations), dict(network.carriers)

    for station_class in usage.decomposition.classes:
        kits = station_class.kits
        chosen = _kits_of(station_class, node, assignment)
        for station, kit, hpa in zip(
            station_class.stations, chosen, assignment.hpa[station_class], strict=True
        ):
            stations[station.name] = with_kit(station, kits, kit, hpa)
        for dedicated in station_class.dedicated_carriers:
            for row, (carrier, modcod_index) in enumerate(
                zip(dedicated.carriers, assignment.modcod[dedicated], strict=True)
            ):
                if carrier.acm:
                    carrier = _at_symbol_rate(carrier, dedicated.modes.symbol_rate_baud[row, modcod_index])
                elif carrier.modcods:
                    carrier = replace(carrier, modcods=(dedicated.modcods[modcod_index],))
                carriers[carrier.name] = with_share(network, carrier, solution.shares[dedicated][row])
    for pair in usage.decomposition.pairs:
        lead = network.carriers[pair.lead.name]
        chosen_modcods = (pair.modcods[node.sets["modcod", pair][0]],) if lead.modcods else ()
        carriers[lead.name] = with_share(
            network, replace(lead, modcods=chosen_modcods), solution.shares[pair][0]
        )
    for broadcast, size in solution.activities.sizes.items():
        carrier = broadcast.carrier
        if carrier.acm:
            carrier = _at_symbol_rate(carrier, size)
            size *= solution.activities.levels[broadcast]
        elif carrier.modcods:
            (number,) = node.sets[usage.decomposition.modcod_key(broadcast)]
            carrier = replace(carrier, modcods=(broadcast.modcods[number],))
        carriers[carrier.name] = with_share(network, carrier, size)
    return replace(network, stations=stations, carriers=carriers)


def _at_symbol_rate(carrier: Carrier, baud: float) -> Carrier:
    return replace(carrier, least_symbol_rate_baud=float(baud), most_symbol_rate_baud=float(baud))


def _only(part: Item | None) -> tuple[Item, ...]:
    return () if part is None else (part,)
