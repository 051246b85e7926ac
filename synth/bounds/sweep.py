"""A bound for every MODCOD, or HPA, and level of a broadcast carrier, at one set of duals.

Pricing alone gives such a carrier the least bandwidth of any MODCOD and the least power of any level, while
its receivers have the most. Here each cell pays for what its receivers get.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, from_db
from linkwright.synth.bounds.cells import Cells
from linkwright.synth.bounds.p_median import Standardiser
from linkwright.synth.bounds.pricing import AsSwept, Duals, Pricer, SubproblemCosts
from linkwright.synth.bounds.receivers import (
    Symbols,
    cheapest_with_symbols,
    cheapest_within_reach,
    probes_by_level,
    probes_by_symbols,
)
from linkwright.synth.candidates.decomposition import BroadcastCarrier, Reception, StationClass
from linkwright.synth.formulation.assignments import SLACK, receiving_chain
from linkwright.synth.formulation.broadcasts import Broadcaster
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import Usage

Grids = Mapping[BroadcastCarrier, Cells]

_COLUMNS, _ADAPTIVE_COLUMNS = 512, 64
_NARROWEST = 1 + 1e-4  # span that is worth a sweep
_NARROWEST_SECOND = 1.3  # of a second carrier to the same receivers, whose sweep weakens the first's
_WORTH_A_ZOOM = 1.2  # the least ratio of a span's ends
_PROBES, _WORTH_A_PROBE = 20, 0.1  # how many, and up to what part above the least bound
_ONE_ROW = np.zeros(1, int)


@dataclass(frozen=True)
class Swept:
    """`value` is the node's bound at these duals alone, and `point` the node of the cells that set it."""

    grids: Grids
    value: float
    point: Node
    granted: AsSwept

    @property
    def bound(self) -> float:
        return max(float(each.bounds.min()) for each in self.grids.values())


def _columns(broadcast: BroadcastCarrier) -> int:
    return _ADAPTIVE_COLUMNS if broadcast.carrier.acm else _COLUMNS


def _row_key(carried: Broadcaster, broadcasts: Sequence[BroadcastCarrier]) -> Key | None:
    """The decision that its cells' rows stand for. ACM has no MODCOD to choose, so they can be HPAs."""
    if not carried.broadcast.carrier.acm:
        return carried.modcod_key
    hub = carried.broadcast.sender
    if hub is None or hub.receptions or sum(each.sender is hub for each in broadcasts) > 1:
        return None
    return "hpa", hub


class _Sheet:
    """One carrier's cells at one set of duals. `charges` cover it, its receivers and its sender."""

    def __init__(
        self, usage: Usage, node: Node, duals: Duals, broadcast: BroadcastCarrier, cells: Cells
    ) -> None:
        self.usage, self.broadcast, self.cells = usage, broadcast, cells
        carried, modes, lows = usage.broadcasters[broadcast], broadcast.modes, cells.edges[None, :-1]
        required = carried.required(node)
        sender, self._tables = (
            carried.sender(required),
            dict(zip(broadcast.receptions, required, strict=True)),
        )
        if broadcast.carrier.acm:
            self._sizing = carried.adaptive_sizing(sender, lows)
        else:
            rows = np.s_[0, cells.rows, None]
            level, backoff = np.maximum(lows, sender.least_share), from_db(modes.hpa_backoff_db[rows])
            self._sizing = carried.constant_sizing(sender, level, modes.symbol_rate_baud[rows], backoff)
        own, per_baud, per_clear_baud = duals.rates(broadcast, self._sizing)
        if broadcast.carrier.acm:
            self._rates = [np.ravel(rate) + np.zeros(lows.shape[1]) for rate in (per_baud, per_clear_baud)]
        ceilings = carried.ceilings(required)[_ONE_ROW if broadcast.carrier.acm else cells.rows, None]
        self.charges = np.where((lows > ceilings) | (lows >= cells.edges[1:]), np.inf, own)
        self._received: dict[Reception, Array] = {}
        self._for_symbols: dict[Reception, Array] = {}
        self._needed_size = np.zeros_like(lows)
        self._hpas: tuple[Indices, Indices] | None = None  # each cell's first and last, if it pays for one
        self._estimates: Array | None = None  # under a limit on kits, the charges of the probed cells
        self._sets: dict[str, tuple[Indices, Indices]] = {}

    def _symbols(self, reception: Reception) -> Symbols:
        table, cells = self._tables[reception], self.cells
        state = table.shares, table.shares.version, cells.span, cells.shift, cells.first, cells.bounds.shape
        return self.usage.memory.recall(reception, state, lambda: Symbols(reception, table, cells))

    def add_receivers(self, reception: Reception, costs: SubproblemCosts) -> None:
        chains = receiving_chain(reception.station_class)
        if self.broadcast.carrier.acm:
            symbols = self._symbols(reception)
            self._for_symbols[reception] = charges = symbols.charges(self._rates)
            self._needed_size = self._needed_size + symbols.least_baud
            paid = cheapest_with_symbols(costs.totals(), chains, charges)
        else:
            paid = cheapest_within_reach(
                costs.totals(), chains, self._tables[reception].shares.share, self.cells
            )
        self._received[reception] = paid
        self.charges += paid

    def _own_load_w(self) -> Array:
        """After the receivers: what each cell is sure to take of the sender's HPA."""
        load_w = self._sizing.certain(("load", self.broadcast.sender), self._needed_size)
        return np.broadcast_to(load_w, self.charges.shape)

    def least_load_w(self) -> float:
        return float(self._own_load_w().min(initial=np.inf, where=self.charges < np.inf))

    def add_sender(
        self, sender: StationClass, costs: SubproblemCosts, other_load_w: float, *, by_row: bool
    ) -> None:
        """It takes the cheapest HPA that may suffice or, `by_row`, that of each row."""
        by_hpa = np.append(costs.options()[0].min(axis=0), np.inf)
        first = np.searchsorted(sender.kits.ratings_w * SLACK, self._own_load_w() + other_load_w)
        if by_row:
            rows = self.cells.rows[:, None]
            first = np.where(rows >= first, rows, len(by_hpa) - 1)
        else:
            by_hpa = np.minimum.accumulate(by_hpa[::-1])[::-1]
        self.charges = self.charges + by_hpa[first]
        self._hpas = first, first if by_row else np.full_like(first, len(by_hpa))

    def add_kit_limit(
        self,
        group: str,
        standardiser: Standardiser,
        costs: dict[StationClass, SubproblemCosts],
        wanted: Flags,
        in_use: tuple[int, ...],
    ) -> None:
        """Raises the `wanted` cells, and any others that the same probes stand for."""
        by_class = {each.station_class: each for each in self.broadcast.receptions}
        receptions = [by_class[each] for each in costs]
        options = np.concatenate([each.options() for each in costs.values()])
        if self.broadcast.carrier.acm:
            charges = [(self._for_symbols[each], receiving_chain(each.station_class)) for each in receptions]
            probes = probes_by_symbols(charges, wanted, _PROBES)
        else:
            shares = [
                (self._tables[each].shares.share, receiving_chain(each.station_class)) for each in receptions
            ]
            row = int(np.where(wanted, self.charges, np.inf).min(axis=1).argmin())
            probes = probes_by_level(shares, self.cells, wanted, row, _PROBES)
        standard = standardiser.solve(options, probes.charges, rounds=1, in_use=in_use)
        totals = standard.bound + standard.alone
        alone = sum(self._received[each] for each in receptions)
        # Charges go below zero where a price break earns a dual, so 0 bounds no cell that has no probe.
        self.charges += np.maximum(np.append(totals, -np.inf)[probes.of_cell] - np.minimum(alone, 1e300), 0)
        # Only the highest cell that a probe stands for is really served so cheaply.
        lower = (np.diff(probes.of_cell, axis=1, append=-1) == 0) | (probes.of_cell == len(totals))
        self._estimates = np.where(lower, np.inf, self.charges)
        nearest = np.minimum(probes.of_cell, len(totals) - 1)
        self._sets[group] = standard.opened, np.broadcast_to(nearest, wanted.shape)

    def most_promising(self, alive: Flags) -> tuple[int, int, float]:
        """The row and column of the cell to try, and what it is thought to cost."""
        charges = np.where(alive, self.charges if self._estimates is None else self._estimates, np.inf)
        if charges.min() == np.inf:
            charges = np.where(alive, self.charges, np.inf)
        row, column = divmod(int(charges.argmin()), charges.shape[1])
        return row, column, float(charges[row, column])

    def sets(self, row: int, column: int) -> dict[str, Indices]:
        return {group: opened[of_cell[row, column]] for group, (opened, of_cell) in self._sets.items()}

    def hpas(self, row: int, column: int) -> dict[StationClass, Flags]:
        if (sender := self.broadcast.sender) is None or self._hpas is None:
            return {}
        numbers, (first, last) = np.arange(len(sender.kits.hpas)), self._hpas
        return {sender: (first[row, column] <= numbers) & (numbers <= last[row, column])}


class Sweeper:
    def __init__(self, pricer: Pricer) -> None:
        self.pricer, self.usage = pricer, pricer.usage
        self._narrowest: dict[Broadcaster, float] = {}  # for each carrier that may be swept
        hears: dict[StationClass, BroadcastCarrier] = {}  # the first of those
        for broadcast, carried in self.usage.broadcasters.items():
            receivers = [each.station_class for each in broadcast.receptions]
            if not (broadcast.carrier.acm and broadcast.carrier.power):
                self._narrowest[carried] = (
                    _NARROWEST if hears.keys().isdisjoint(receivers) else _NARROWEST_SECOND
                )
                hears = dict.fromkeys(receivers, broadcast) | hears
        self._limited: dict[tuple[str, BroadcastCarrier], Standardiser] = {}
        self._row_keys = {each: _row_key(each, list(self.usage.broadcasters)) for each in self._narrowest}
        self._needed: list[BroadcastCarrier] = []  # without whose cells a limited group has no bound
        for group, classes in pricer.limited_classes.items():
            heard, *others = {hears.get(each) for each in classes}
            if heard is None or others:
                self._narrowest = {}  # only pricing can bound this group
                continue
            self._needed.append(heard)
            for broadcast in self.usage.broadcasters:
                if {each.station_class for each in broadcast.receptions}.issuperset(classes):
                    self._limited[group, broadcast] = Standardiser(
                        self.usage.decomposition.network.kit_limits[group]
                    )

    def _rows(self, node: Node, carried: Broadcaster) -> Indices:
        return _ONE_ROW if (key := self._row_keys[carried]) is None else np.array(node.sets[key])

    def _narrowed(self, node: Node, carried: Broadcaster, rows: Indices, span: tuple[float, float]) -> Node:
        node, key = node.with_span(carried.level_key, *span), self._row_keys[carried]
        return node if key is None else node.with_set(key, tuple(rows.tolist()))

    def grids(self, node: Node, inherited: Grids) -> Grids:
        """For the carriers that still have a choice worth sweeping."""
        found = {}
        for carried, narrowest in self._narrowest.items():
            broadcast, rows, span = carried.broadcast, self._rows(node, carried), node.span(carried.level_key)
            if (len(rows) == 1 or broadcast.carrier.acm) and span[1] < span[0] * narrowest:
                continue
            if broadcast in inherited and not inherited[broadcast].end_below(span[0]):
                found[broadcast] = inherited[broadcast].within(rows, span, _columns(broadcast))
            elif ends := self._useful_levels(node, carried):
                found[broadcast] = Cells.over(rows, span, *ends, _columns(broadcast))
        return found if all(broadcast in found for broadcast in self._needed) else {}

    def _useful_levels(self, node: Node, carried: Broadcaster) -> tuple[float, float] | None:
        required, (low, high) = carried.required(node), node.span(carried.level_key)
        shares = [each.shares.share for each in required]
        low = max(low, *(each.min(axis=1).max(axis=0).min() for each in shares))
        most = max(each.max(initial=0.0, where=each < np.inf) for each in shares)
        high = min(high, most, carried.ceilings(required).max())
        return (low, high) if 0 < low < high else None

    def _part(
        self, node: Node, reception: Reception, costs: SubproblemCosts, grids: Grids
    ) -> SubproblemCosts:
        """Of its receivers' costs, which the swept carriers that they hear share out.

        Any parts that add up to 1 give a bound. By rate, each finds about the same dish worth its price.
        """
        receivers = reception.station_class
        carriers = {each: each.broadcast.carrier for each in receivers.receptions if each.broadcast in grids}
        rates = {key: each.sold_bit_s or 1.0 for key, each in carriers.items()}
        for other in (each for each in carriers if each is not reception):
            levels = (
                self.usage.broadcast(node, other.broadcast)
                .receptions[other]
                .level[:, receiving_chain(receivers)]
            )
            costs = replace(costs, by_kit=np.where(levels < np.inf, costs.by_kit, np.inf))
        return costs.scaled(rates[reception] / sum(rates.values()))

    def _sheets(self, node: Node, duals: Duals, grids: Grids, cutoff: float) -> tuple[float, list[_Sheet]]:
        """With the charges that no cell changes. There are none where the node has no design."""
        others = [each for each in self.usage.decomposition.broadcasts if each not in grids]
        if (shared := self.pricer.shared_charges(node, duals, others)) is None:
            return np.inf, []
        rest, subproblems = shared.fixed, shared.subproblems
        left, sheets = (
            dict(subproblems),
            {each: _Sheet(self.usage, node, duals, each, grids[each]) for each in grids},
        )
        parts: dict[Reception, SubproblemCosts] = {}
        for broadcast, sheet in sheets.items():
            for reception in broadcast.receptions:
                receivers = reception.station_class
                parts[reception] = self._part(node, reception, subproblems[receivers], grids)
                sheet.add_receivers(reception, parts[reception])
                left.pop(receivers, None)
        for broadcast, sheet in sheets.items():
            if (hub := broadcast.sender) in left:
                beside = (each for key, each in sheets.items() if key.sender is hub and each is not sheet)
                other_load_w = shared.loads_w.get(hub, 0.0) + sum(each.least_load_w() for each in beside)
                by_row = self._row_keys[self.usage.broadcasters[broadcast]] == ("hpa", hub)
                sheet.add_sender(hub, left.pop(hub), other_load_w, by_row=by_row)
        rest += sum(each.totals().min(axis=1).sum() for each in left.values())
        for (group, broadcast), standardiser in self._limited.items():
            if broadcast not in sheets:
                continue
            sheet, elsewhere = (
                sheets[broadcast],
                sum(each.charges.min() for each in sheets.values() if each.broadcast is not broadcast),
            )
            bounds = np.maximum(sheet.cells.bounds, sheet.charges + rest + elsewhere)
            if (least := bounds.min()) < cutoff:
                wanted = (bounds <= least + _WORTH_A_PROBE * abs(least)) & (bounds < cutoff)
                heard = {each.station_class: parts[each] for each in broadcast.receptions}
                costs = {each: heard[each] for each in self.pricer.limited_classes[group]}
                sheet.add_kit_limit(group, standardiser, costs, wanted, node.options("in use", group))
        return rest, list(sheets.values())

    def sweep(self, node: Node, duals: Duals, grids: Grids, cutoff: float) -> Swept | None:
        """None where the node has no design."""
        rest, sheets = self._sheets(node, duals, grids, cutoff)
        least = [float(each.charges.min()) for each in sheets]
        if (bound := rest + sum(least)) == np.inf:
            return None
        raised, point, value = {}, node, bound
        sets, hpas = dict[str, Indices](), dict[StationClass, Flags]()
        for sheet, own in zip(sheets, least, strict=True):
            raised[sheet.broadcast] = cells = sheet.cells.raised(sheet.charges + (bound - own))
            row, column, charge = sheet.most_promising(cells.bounds < cutoff)
            value += charge - own
            sets, hpas = sheet.sets(row, column) | sets, hpas | sheet.hpas(row, column)
            carried = self.usage.broadcasters[sheet.broadcast]
            span = float(cells.edges[column]), float(cells.edges[column + 1])
            if sheet.broadcast.carrier.acm:
                point = point.with_span(carried.level_key, *span)
            # Two carriers of one TDMA pool may not agree on its MODCOD.
            elif cells.rows[row] in self._rows(point, carried):
                point = self._narrowed(point, carried, cells.rows[row : row + 1], span)
        return Swept(raised, value, point, AsSwept(sets, hpas))

    def zoomed(self, node: Node, grids: Grids, focus: float) -> list[Node]:
        """The node in parts, where the cells below `focus` are few enough to be cut much finer alone."""
        for broadcast, cells in grids.items():
            key, (low, high) = ("level", broadcast), node.span(("level", broadcast))
            if cells.end_below(low):
                return [node]
            if cells.bounds.min() >= focus or not broadcast.carrier.acm:
                continue
            start, end = cells.alive(focus)[1]
            ends = np.searchsorted(cells.edges, [low, start, end, high])
            if start > 0 and end > _WORTH_A_ZOOM * start and 2 * (ends[2] - ends[1]) <= ends[3] - ends[0]:
                cuts = sorted({low, max(start, low), min(end, high), high})
                return [node.with_span(key, *span) for span in pairwise(cuts)]
        return []

    def trimmed(self, node: Node, grids: Grids, cutoff: float) -> tuple[Node, float]:
        """The node without the settings that are ruled out, and the least bound among those."""
        closed = np.inf
        for broadcast, cells in grids.items():
            rows, span, least = cells.alive(cutoff)
            carried = self.usage.broadcasters[broadcast]
            if len(kept := np.intersect1d(rows, self._rows(node, carried))):
                node, closed = self._narrowed(node, carried, kept, span), min(closed, least)
        return node, closed
