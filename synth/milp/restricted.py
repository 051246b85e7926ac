"""The mixed-integer model of one node, over the candidates that reduced-cost fixing has left."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

import numpy as np

from linkwright.models.maths.arrays import Floats, Indices, take
from linkwright.synth.bounds.reduced_costs import Candidates
from linkwright.synth.candidates.decomposition import (
    BroadcastCarrier,
    DedicatedCarrier,
    StationClass,
)
from linkwright.synth.formulation.assignments import SLACK, Assignment, entries, receiving_chain, used_by
from linkwright.synth.formulation.constraints import CONSTRAINTS, Row, Scope
from linkwright.synth.formulation.node import Key
from linkwright.synth.milp.matrix import DUAL_TOLERANCE, Matrix
from linkwright.synth.milp.tightening import tighten

# A finer lease step is left out of the model, which relaxes it, and is settled by branching.
_MOST_WHOLE_STEPS = 1e4
# Like carriers are counted where they take this part of a transponder, and are this many. Found by trial.
_NEARLY_FULL, _ENOUGH_TO_COUNT, _MOST_KINDS = 0.9, 5, 40


@dataclass(frozen=True)
class Outcome:
    """`bound` is on the candidates' designs. `amounts` are the continuous quantities of the assignment."""

    bound: float
    assignment: Assignment | None
    finished: bool
    nodes: int = 0
    amounts: dict[Key, float] = field(default_factory=dict)


class Model:
    """Exact in a concrete node, but for an adaptive carrier's level and open price tiers; else a bound."""

    def __init__(self, scope: Scope, listed: Candidates, scale: float, *, stalled: bool = False) -> None:
        """The objective is divided by `scale`, and each amount and row by its size.

        Where the node's last model `stalled`, this one also counts the stations that choose alike.
        """
        self.scope, self.usage, self.node, self.listed, self.scale = (
            scope,
            scope.usage,
            scope.node,
            listed,
            scale,
        )
        self.matrix = matrix = Matrix()
        self._steps = 0.0  # about how many whole steps the model's leases hold
        self._counted = 0  # what its counts add up to
        self._nearly_full = set(filter(self._is_nearly_full, self.usage.decomposition.channels))
        self._stalled = stalled
        self._step_columns: list[int] = []
        self._roomy_rows: list[int] = []  # those that hold the carriers within a lease or a transponder
        # Each activity, as a constant and as columns with their weights.
        self._constants: dict[Key, float] = defaultdict(float)
        self._activities: dict[Key, list[tuple[Indices, Floats]]] = defaultdict(list)
        # A kit is whole wherever its MODCODs are, and HiGHS is quicker for not branching on both.
        self._kits = {
            key: matrix.columns("kit", len(each.kit), whole=not key.dedicated_carriers)
            for key, each in listed.options.items()
        }
        self._modcods = {key: matrix.columns("modcod", len(each.option)) for key, each in listed.uses.items()}
        self._amounts = {
            key: matrix.columns(key[0], 1, amount.low / amount.size, math.inf, whole=False)
            for key, amount in scope.amounts.items()
        }
        for station_class in self.usage.decomposition.classes:
            self._add_class(station_class)
        for broadcast in self.usage.decomposition.broadcasts:
            self._add_broadcast(broadcast, scope.typical.sizes[broadcast])
        self._add_kit_limits()
        self._add_lease_steps()
        for constraint, row in scope.rows():
            # A design that just fills a ceiling is let in by this, and not by HiGHS's tolerance.
            room = row.ceiling + abs(row.ceiling) * (SLACK - 1) / 2 - self._constant_of(row)
            number = self._rows(constraint.name, 1, room / row.size)
            self._roomy_rows += [] if row.activities else number.tolist()
            for columns, weights in self._terms_of(row):
                matrix.add(number, columns, weights / row.size)
        objective = scope.objective()
        matrix.offset = self._constant_of(objective) / scale
        for columns, weights in self._terms_of(objective):
            matrix.add_cost(columns, weights / scale)

    def _rows(self, name: str, count: int, high: float = 0.0, low: float = -math.inf) -> Indices:
        return self.matrix.rows(CONSTRAINTS[name].name, count, high, low)

    def _row_for_each(self, name: str, groups: Indices) -> tuple[Indices, Indices]:
        """A row, at most zero, for each distinct group: those rows, and each entry's."""
        distinct, back = np.unique(groups, return_inverse=True)
        rows = self._rows(name, len(distinct))
        return rows, rows[back]

    def _constant_of(self, row: Row) -> float:
        return sum(weight * self._constants[key] for key, weight in row.activities.items())

    def _terms_of(self, row: Row) -> Iterable[tuple[Indices, Floats]]:
        for key, weight in row.activities.items():
            yield from ((columns, weight * amounts) for columns, amounts in self._activities[key])
        for key, weight in row.amounts.items():
            yield self._amounts[key], np.array([weight * self.scope.amounts[key].size])

    def _count(self, used: Iterable[tuple[Key, Floats]], columns: Indices) -> None:
        for key, amounts in used:
            self._activities[key].append((columns, amounts))

    def _add_class(self, station_class: StationClass) -> None:
        options, kits = self.listed.options[station_class], self._kits[station_class]
        found = self.usage.kits(self.node, station_class)
        self.matrix.add(self._rows("one_kit", len(station_class.stations), 1, 1)[options.station], kits, 1.0)
        self._count(options.used(found), kits)
        parts = station_class.kits.dish[options.kit], station_class.kits.lnb[options.kit], options.hpa
        self._count_alike(station_class, *parts)
        # One carrier's HPA is settled by which candidates are listed, and a hub's by a row of the scope.
        loads = None
        if not station_class.is_hub and station_class.carriers_sent > 1:
            loads = self._rows("hpa_covers_carriers", len(kits))
            self.matrix.add(loads, kits, -1.0)
        for dedicated in station_class.dedicated_carriers:
            self._add_dedicated(
                station_class, dedicated, loads if dedicated.sender is station_class else None
            )

    def _add_dedicated(
        self, station_class: StationClass, dedicated: DedicatedCarrier, loads: Indices | None
    ) -> None:
        uses, modcods, kits = self.listed.uses[dedicated], self._modcods[dedicated], self._kits[station_class]
        found, chosen = (
            self.usage.dedicated(self.node, dedicated),
            take(self.listed.options[station_class], uses.option),
        )
        entry = uses.entry(self.listed.options[station_class], dedicated)
        rows = self._rows("one_modcod", len(kits), 0, 0)
        self.matrix.add(rows, kits, -1.0)
        self.matrix.add(rows[uses.option], modcods, 1.0)
        is_tight = self._stalled or dedicated.carriers[0].transponder in self._nearly_full
        for key, amounts in used_by(found.terms, entry):
            if key[0] == "allocated" and is_tight:
                self._activities[key].append(self._by_kind(modcods, amounts, len(station_class.stations)))
            else:
                self._activities[key].append((modcods, amounts))
        if loads is not None:
            filled = found.rating_w[entry] / station_class.kits.ratings_w[chosen.hpa]
            self.matrix.add(loads[uses.option], modcods, filled)
        for key, amounts in found.bursts(dedicated).items():
            rows = self._rows("pool_covers_burst", len(station_class.stations))
            self.matrix.add(rows, self._amounts[key], -1.0)
            self.matrix.add(
                rows[chosen.station], modcods, entries(amounts, entry) / self.scope.amounts[key].size
            )

    def _is_nearly_full(self, transponder: str) -> bool:
        free_hz = self.usage.decomposition.channels[transponder].transponder.free_hz
        return bool(self.scope.typical_use("allocated", transponder) >= _NEARLY_FULL * free_hz)

    def _by_kind(self, picks: Indices, amounts: Floats, stations: int) -> tuple[Indices, Floats]:
        """The same sum, over how many stations take each amount.

        The total hangs on those counts. A branch on one station only moves the fraction to another.
        """
        distinct, kind = np.unique(amounts, return_inverse=True)
        if stations < _ENOUGH_TO_COUNT or not 1 < len(distinct) < _MOST_KINDS:
            return picks, amounts
        counts = self.matrix.columns("stations_alike", len(distinct), 0, stations)
        rows = self._rows("one_kit", len(counts), 0, 0)
        self.matrix.add(rows, counts, -1.0)
        self.matrix.add(rows[kind], picks, 1.0)
        self._counted += stations
        return counts, distinct

    def _count_alike(self, station_class: StationClass, *kinds: Indices) -> None:
        """Only to be branched on. In a nearly full transponder they would keep HiGHS from the widths."""
        for each in kinds if self._stalled and not self._nearly_full else ():
            self._by_kind(self._kits[station_class], each.astype(float), len(station_class.stations))

    def _add_broadcast(self, broadcast: BroadcastCarrier, unit: float) -> None:
        found = self.usage.broadcast(self.node, broadcast)
        span = found.least_size / unit, max(found.most_size, found.least_size) / unit
        size = self.matrix.columns("symbol_rate" if broadcast.carrier.acm else "share", 1, *span, whole=False)
        self._count(((key, np.array([amount * unit])) for key, amount in found.per_size.items()), size)
        for key, amount in found.fixed.items():
            self._constants[key] += amount
        if broadcast.carrier.acm:
            symbols = self._rows("symbols_cover_rate", 1)
            self.matrix.add(symbols, size, -1.0)
            self._count([(("baud", broadcast), np.array([unit]))], size)
        for reception, each in found.receptions.items():
            options, kits = self.listed.options[reception.station_class], self._kits[reception.station_class]
            index = options.station, receiving_chain(reception.station_class)[options.kit]
            if broadcast.carrier.acm:
                self.matrix.add(symbols, kits, each.baud[index] / unit)
                self._count_alike(reception.station_class, each.modcod[index])
                if broadcast.has_two_rates:
                    self._count([(("clear baud", broadcast), each.clear_baud[index])], kits)
                continue
            levels = np.maximum(each.level[index], found.least_size)
            weak = np.isin(options.station, options.station[levels > found.least_size])
            rows, own_row = self._row_for_each("link_closes", options.station[weak])
            self.matrix.add(rows, size, -1.0)
            self.matrix.add(own_row, kits[weak], levels[weak] / unit)

    def _kinds(self, station_class: StationClass, numbers: dict[Hashable, int]) -> Indices:
        """Each option's kit and HPA, as `numbers` has them. A hub numbers its own parts apart."""
        options, kits = self.listed.options[station_class], station_class.kits
        kit = self.node.sets["kit", station_class][0] if station_class.is_hub else options.kit
        distinct, back = np.unique(kit * len(kits.hpas) + options.hpa, return_inverse=True)
        kinds = (kits.with_hpa(*divmod(each, len(kits.hpas))) for each in distinct.tolist())
        return np.array([numbers.setdefault(each, len(numbers)) for each in kinds])[back]

    def _add_kit_limits(self) -> None:
        """A site that is a hub counts once its kit is chosen."""
        for group, most in self.usage.decomposition.network.kit_limits.items():
            classes = [
                each
                for each in self.listed.options
                if each.stations[0].group == group and len(self.node.sets.get(("kit", each), ())) < 2
            ]
            if not classes:
                continue
            numbers: dict[Hashable, int] = {}
            for option in self.node.options("in use", group):
                kits = next(each.kits for each in classes if not each.is_hub)
                numbers.setdefault(kits.with_hpa(*divmod(option, len(kits.hpas))), len(numbers))
            given = self.matrix.columns("kit_in_use", len(numbers), low=1.0)
            kinds = np.concatenate([self._kinds(each, numbers) for each in classes])
            in_use = np.r_[given, self.matrix.columns("kit_in_use", len(numbers) - len(given))]
            rows = self._rows("few_kits", len(kinds))
            self.matrix.add(rows, np.concatenate([self._kits[each] for each in classes]), 1.0)
            self.matrix.add(rows, in_use[kinds], -1.0)
            self.matrix.add(self._rows("few_kits", 1, most), in_use, 1.0)

    def _add_lease_steps(self) -> None:
        for name, channel in self.usage.decomposition.channels.items():
            step_hz, whole_hz = channel.transponder.lease_step_hz, channel.transponder.bandwidth_hz
            unit_hz = self.scope.amounts["leased", name].size
            if not step_hz or channel.amplifier or unit_hz > _MOST_WHOLE_STEPS * step_hz:
                continue
            self._steps += unit_hz / step_hz
            steps, row = (
                self.matrix.columns("lease_steps", 1, 0, math.inf),
                self._rows("lease_in_steps", 1, 0, 0),
            )
            self._step_columns += steps.tolist()
            self.matrix.add(row, np.r_[steps, self._amounts["leased", name]], [step_hz / unit_hz, -1.0])
            if whole_hz and (remainder := whole_hz / step_hz % 1) > 1e-9:
                last_part = self.matrix.columns("last_part_step", 1)
                self.matrix.add(row, last_part, remainder * step_hz / unit_hz)
                self.matrix.add(
                    self._rows("lease_in_steps", 1), np.r_[last_part, steps], [whole_hz // step_hz, -1.0]
                )

    @property
    def _doubt(self) -> float:
        """What HiGHS's bound may be too high by: its tolerance, over the reach of a design's variables."""
        network = self.usage.decomposition.network
        picks = 2 * (len(network.stations) + len(network.carriers) + self._counted)
        amounts = len(self._amounts) + len(self.usage.decomposition.broadcasts)
        return DUAL_TOLERANCE * (picks + 100 * amounts + self._steps) * self.scale

    def solve(
        self, gap: float, seconds: float, most_nodes: int, cutoff: float, stop: Callable[[], bool]
    ) -> Outcome:
        """Designs at or above `cutoff` are of no interest."""
        enough = (cutoff + 2 * self._doubt) / self.scale
        picks = np.concatenate([*self._kits.values(), *self._modcods.values()])
        steps, roomy = np.array(self._step_columns, int), np.array(self._roomy_rows, int)
        if not tighten(self.matrix, enough, picks, steps, roomy):
            return Outcome(cutoff, None, finished=True)
        solved = self.matrix.solve(gap, seconds, most_nodes, lambda bound: bound >= enough or stop())
        bound = min(solved.bound * self.scale - self._doubt, cutoff)
        if solved.values is None:
            return Outcome(bound, None, solved.finished, solved.nodes)
        taken, sizes = solved.values > 0.5, self.scope.amounts
        options = {key: take(self.listed.options[key], taken[each]) for key, each in self._kits.items()}
        assignment = Assignment(
            {key: each.kit for key, each in options.items()},
            {key: each.hpa for key, each in options.items()},
            {key: self.listed.uses[key].modcod[taken[each]] for key, each in self._modcods.items()},
        )
        amounts = {key: solved.values[each].item() * sizes[key].size for key, each in self._amounts.items()}
        return Outcome(bound, assignment, solved.finished, solved.nodes, amounts)
