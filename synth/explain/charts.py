"""Works out a result's exhibits: margin against share of the year, and cost by dish and MODCOD."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkwright.models.budget.operation import operations
from linkwright.models.budget.weakest import strength
from linkwright.models.link import availability
from linkwright.models.link.channel import channels_of
from linkwright.models.maths.arrays import take, to_db
from linkwright.models.propagation.joint_fades import LEAST_PERCENT
from linkwright.models.system.network import Carrier, Network, Station
from linkwright.synth.candidates.decomposition import Decomposition, fits_its_band
from linkwright.synth.formulation.assignments import Assignment, refine
from linkwright.synth.formulation.ceilings import share_ceilings
from linkwright.synth.formulation.node import Node, whole_node
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.formulation.solutions import settle
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.any_size import on_a_grid
from linkwright.synth.results.chart_data import ChoiceMap, Exhibits, Failure, MarginCurve
from linkwright.synth.results.result import Result, Study

_MOST_CURVES, _MOST_MAPS, _CURVE_POINTS = 6, 2, 40
_MOST_DISHES, _MOST_MODCODS = 20, 30


def exhibits_for(subject: Result | Study) -> Exhibits:
    """The data for a design's charts. Empty for a study, or where there is no design."""
    if isinstance(subject, Study) or subject._design is None:
        return Exhibits()
    curves = tuple(_margin_curves(subject, subject._design))
    return Exhibits(curves, tuple(_choice_maps(subject, subject._design)) if subject.objective else ())


def _weakest_links(result: Result) -> set[tuple[str, str]]:
    """One for each of the file's carriers that has an availability."""
    by_carrier = defaultdict(list)
    for name, carrier in result.carriers.items():
        for receiver, link in carrier.links.items():
            if link.availability_percent is not None:
                by_carrier[carrier.group or name].append((name, receiver))
    return {
        min(links, key=lambda link: strength(result.carriers[link[0]], link[1]))
        for links in list(by_carrier.values())[:_MOST_CURVES]
    }


def _margin_curves(result: Result, design: Network) -> Iterator[MarginCurve]:
    wanted = _weakest_links(result)
    for channel in channels_of(design).values() if wanted else ():
        for running in operations(channel):
            for row, (carrier, link) in enumerate(running.links.pairs):
                if (carrier.name, link.receiver) in wanted:
                    required = [link.outage_percent or LEAST_PERCENT]
                    percent = np.union1d(np.geomspace(LEAST_PERCENT, 20, _CURVE_POINTS), required)
                    rows = np.full(len(percent), row)
                    figures = running.cases[rows], running.baud[rows], running.share[rows]
                    noise = availability.noise_exceeded(running.links, *figures, percent)
                    margin_db = -to_db(noise) - running.mode.threshold_db[row]
                    yield MarginCurve(
                        carrier.name, link.receiver, tuple(percent.tolist()), tuple(margin_db.tolist())
                    )


def _choice_maps(result: Result, design: Network) -> Iterator[ChoiceMap]:
    """For each carrier with an open MODCOD or dish. Under ACM there is no one MODCOD to hold."""
    if any(carrier.acm for carrier in design.carriers.values()):
        return
    stated = vary.without_sites(result._problem.network, result.unserved)
    assert stated is not None
    # A maximised rate or availability is in the design, and not in the file.
    asked = [replace(each, power=stated.carriers[each.name].power) for each in design.carriers.values()]
    if any(each.paired_with for each in stated.carriers.values()):
        return  # one of a pair's MODCODs cannot be moved with the other held
    network = on_a_grid(stated)
    held, maps = vary.with_carriers(vary.holding(network, design), asked), 0
    for carrier in network.carriers.values():
        ends = [*(link.receiver for link in carrier.links), carrier.sender]
        stations = [network.stations[name] for name in ends if name and network.stations[name].group is None]
        stations = sorted((each for each in stations if each.dishes), key=lambda each: len(each.dishes) == 1)
        if carrier.group is None and stations and len(stations[0].dishes) * len(carrier.modcods) > 1:
            yield _Map(held, design, stations[0], carrier, result).worked()
            if (maps := maps + 1) == _MOST_MAPS:
                return


class _Map:
    def __init__(
        self, held: Network, design: Network, station: Station, carrier: Carrier, result: Result
    ) -> None:
        self.station, self.carrier, self.design = station.name, carrier.name, design
        (dish,), (modcod,) = design.stations[station.name].dishes, design.carriers[carrier.name].modcods
        mounts = held.stations[station.name].mounts
        offered = [each for each in station.dishes if mounts(each)[0] in station.mounts(each)]
        by_size = {each.size: each for each in [*sorted(offered, key=lambda d: -d.price), dish]}
        near = sorted(by_size.values(), key=lambda each: abs(np.log(each.size / dish.size)))[:_MOST_DISHES]
        self.dishes = sorted(near, key=lambda each: each.size)
        self.tracking = tuple(mounts(each)[0] for each in self.dishes)
        close = sorted(carrier.modcods, key=lambda each: abs(each.es_n0_db - modcod.es_n0_db))[:_MOST_MODCODS]
        self.modcods = sorted(close, key=lambda each: each.efficiency)
        opened = vary.with_station(held, station.name, dishes=tuple(self.dishes))
        self.decomposition = Decomposition(
            vary.with_carrier(opened, carrier.name, modcods=tuple(self.modcods))
        )
        self.usage = Usage(self.decomposition, COST, result._problem.goal.limits)

    def worked(self) -> ChoiceMap:
        cells = [
            [self._cell(dish, modcod_index) for modcod_index in range(len(self.modcods))]
            for dish in range(len(self.dishes))
        ]
        return ChoiceMap(
            self.station,
            self.carrier,
            tuple(dish.diameter_m for dish in self.dishes),
            tuple(modcod.name for modcod in self.modcods),
            tuple(tuple(None if isinstance(cell, Failure) else cell for cell in row) for row in cells),
            tuple(tuple(cell if isinstance(cell, Failure) else None for cell in row) for row in cells),
            self.tracking,
        )

    def _cell(self, dish: int, modcod_index: int) -> float | Failure:
        """The total cost, or why there is none."""
        node, assignment = self._assignment(dish, modcod_index)
        while refine(self.usage, node, assignment, roughly=False):
            pass
        if failure := next(self._failures(node, assignment), None):
            return failure
        solution = settle(self.usage, node, assignment)
        limit = ", or a limit is passed" if self.usage.limits or self.decomposition.network.kit_limits else ""
        return (
            solution.value
            if solution
            else Failure("together", f"together the carriers overfill the transponder or an HPA{limit}")
        )

    def _assignment(self, dish: int, modcod_index: int) -> tuple[Node, Assignment]:
        node, assignment = whole_node(self.decomposition), Assignment({}, {}, {})
        for station_class in self.decomposition.classes:
            kit = (
                np.array([dish])
                if station_class.name == self.station
                else station_class.kits.allowed.argmax(axis=1)
            )
            if station_class.is_hub:
                node, kit = node.with_set(("kit", station_class), (int(kit[0]),)), np.zeros(1, int)
            own = [self.design.stations[each.name].hpas for each in station_class.stations]
            # An HPA is kept only where a common kit or a price break may rest on it.
            numbers = [
                station_class.kits.hpas.index(h[0]) if h and h[0] in station_class.kits.hpas else 0
                for h in own
            ]
            assignment.kit[station_class], assignment.hpa[station_class] = kit, np.array(numbers)
            for dedicated in station_class.dedicated_carriers:
                modcods = [
                    self.modcods[modcod_index]
                    if each.name == self.carrier
                    else (each.modcods or dedicated.modcods)[0]
                    for each in dedicated.carriers
                ]
                assignment.modcod[dedicated] = np.array([dedicated.modcods.index(each) for each in modcods])
        for broadcast in self.decomposition.broadcasts:
            if broadcast.carrier.name == self.carrier:
                node = node.with_set(("modcod", broadcast), (modcod_index,))
        return node, assignment

    def _failures(self, node: Node, assignment: Assignment) -> Iterator[Failure]:
        for station_class in self.decomposition.classes:
            for dedicated in station_class.dedicated_carriers:
                found = self.usage.dedicated(node, dedicated)
                entry = assignment.entry(station_class, dedicated)
                for row in np.flatnonzero(~found.viable[entry])[:1]:
                    at = tuple(each[row] for each in entry)
                    name = dedicated.carriers[0].group or dedicated.carriers[0].name
                    if not dedicated.usable[row, at[2]]:
                        yield _too_wide(name)
                    sender = take(found.required[0].sender, np.s_[:, :, None])
                    ceilings = share_ceilings(
                        dedicated.tables, sender, dedicated.modes.symbol_rate_baud, dedicated.modes
                    )
                    most = {
                        key: np.broadcast_to(each, found.share.shape)[at] for key, each in ceilings.items()
                    }
                    yield _short_of_power(name, max(each.shares.share[at] for each in found.required), most)
        for broadcast in self.decomposition.broadcasts:
            (modcod_index,), name = (
                node.sets[self.decomposition.modcod_key(broadcast)],
                broadcast.carrier.name,
            )
            if not fits_its_band(broadcast.channel, [broadcast.carrier], broadcast.modes)[0, modcod_index]:
                yield _too_wide(name)
            for reception, each in self.usage.broadcast(node, broadcast).receptions.items():
                if np.isinf(each.level[assignment.received(reception)]).any():
                    sender = take(each.required.sender, np.s_[:1, :1, None])
                    ceilings = share_ceilings(
                        [reception.table], sender, broadcast.modes.symbol_rate_baud, broadcast.modes
                    )
                    shape = (len(reception.station_class.stations), 1, len(broadcast.modcods))
                    most = {
                        key: np.broadcast_to(cap, shape)[:, 0, modcod_index].min()
                        for key, cap in ceilings.items()
                    }
                    shares = each.required.shares.share[(*assignment.received(reception), modcod_index)]
                    yield _short_of_power(name, shares.max(), most)


def _too_wide(carrier: str) -> Failure:
    return Failure("too_wide", f"{carrier} is too wide for the transponder or the modem", carrier)


def _short_of_power(carrier: str, share: float, ceilings: dict[str, float]) -> Failure:
    if np.isinf(share):
        return Failure("no_power_closes", f"{carrier} does not close at any power", carrier)
    lowest = min(ceilings, key=ceilings.__getitem__)
    ceiling = lowest if share > ceilings[lowest] else "the largest HPA"
    return Failure("over_ceiling", f"{carrier} needs more than {ceiling} allows", carrier, ceiling)
