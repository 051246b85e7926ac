"""Branch and bound over the shared decisions, with Lagrangian bounds and a MILP on what they leave."""

import logging
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from linkwright.models.system.network import Quantity
from linkwright.synth.bounds.master import Master, NoDuals
from linkwright.synth.bounds.pricing import Duals, Pricer, SubproblemSolution
from linkwright.synth.bounds.reduced_costs import fix_by_reduced_cost
from linkwright.synth.bounds.sweep import Grids, Sweeper, Swept
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.formulation.assignments import (
    SLACK,
    Assignment,
    activities_of,
    closes_exactly,
    is_viable,
    refine,
)
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Node, parted_around
from linkwright.synth.formulation.objectives import weight_per_leased_hz, weight_per_share
from linkwright.synth.formulation.resources import OBJECTIVE, Usage
from linkwright.synth.formulation.solutions import Solution, settle
from linkwright.synth.milp.matrix import OBJECTIVE_SIZE
from linkwright.synth.milp.restricted import Model, Outcome
from linkwright.synth.results.errors import confirm_bound
from linkwright.synth.search.branching import Split, Splitter
from linkwright.synth.search.frontier import Frontier, Open
from linkwright.synth.search.options import SEARCHING, SolveOptions

SMALL_NETWORK_STATIONS = 8
_MOST_CANDIDATES = 30_000
_MOST_PRICING_ROUNDS = 40
_WORTHWHILE_RISE = 0.05  # of what parts a bound from the cutoff, from working more entries out
_FAIR_DUALS = 0.3  # of the same, which better duals may leave unclaimed in a node that survives
_FIRST_REACH, _REACH_GROWS = 0.02, 3  # the rise that a step of the duals aims at, as a part of the bound
_ROUND_EVERY = 8
_MOST_IDLE_SPLITS = 4
_WORTH_A_MILP = 0.015  # by which a part of a node must promise to beat the cutoff, to be tried early
_ROUNDING_GAP = 0.003
_FRUITLESS, _FRUITLESS_IN_A_MESH = 3, 100  # MILPs. In a mesh, one over many kits is seldom worth its time
_IN_FOCUS = 1.15  # times a node's bound: the cells below it are the ones to cut finer
_NARROW_LEVELS = 1.03  # the ratio of a span's ends within which plain pricing is nearly as good as a sweep
_PRECISE_DUALS = 0.01  # of the gap
_WORK_OF_A_MILP_NODE = 0.5

_log = logging.getLogger("linkwright.search")


@dataclass(frozen=True)
class Found:
    """No design is worth less than `bound`. It is infinite where it is proven that none exists."""

    solution: Solution | None
    bound: float


@dataclass(frozen=True)
class _Priced:
    """`value` is the bound at these duals alone. `relaxed` was priced in `point`, a part of the node."""

    bound: float
    value: float
    point: Node
    relaxed: SubproblemSolution
    duals: Duals
    grids: Grids


class Search:
    def __init__(
        self,
        decomposition: Decomposition,
        objective: Quantity,
        limits: Mapping[Quantity, float],
        options: SolveOptions,
        gap: float,
    ) -> None:
        self.usage, self.options, self.gap = Usage(decomposition, objective, limits), options, gap
        self.pricer = Pricer(self.usage)
        self.sweeper = Sweeper(self.pricer)
        self.small = len(decomposition.network.stations) <= SMALL_NETWORK_STATIONS
        self.work_of_pricing = 1 + len(decomposition.network.stations) / 50
        self.objective_ceiling = self._objective_ceiling()
        self.master = Master(self.objective_ceiling if math.isfinite(self.objective_ceiling) else 0.0)
        self.best: Solution | None = None
        self.incumbent_value = self.objective_ceiling
        self.closed_bound = math.inf  # the least over the nodes that are done with
        self.lowest = 0.0  # the least bound among the nodes whose turn it is
        self.elsewhere = 0.0  # the least over all nodes but the one in hand
        self.tried: list[SubproblemSolution] = []  # a small network's last node, at each set of duals
        self.visits = self.fruitless_milps = self._next_rounding = 0
        self._rounded: set[tuple[int, ...]] = set()

    def _objective_ceiling(self) -> float:
        """A value that no design reaches; infinite if there is no ceiling to work it from."""
        usage, objective = self.usage, self.usage.measures[0]
        total = 0.0
        for station_class in usage.decomposition.classes:
            if objective.name.endswith("cost"):
                total += usage.dearest(station_class)
            elif objective.name == "hpa_power" and station_class.carriers_sent:
                sites = sum(station.count for station in station_class.stations)
                total += station_class.kits.ratings_w[-1] * sites
        for channel in usage.decomposition.channels.values():
            if weight := weight_per_leased_hz(objective, channel):
                total += weight * (channel.transponder.bandwidth_hz or math.inf)
            if weight := weight_per_share(objective, channel):
                total += weight * (1 if channel.power_is_finite else math.inf)
        ceilings = [
            most
            for measure, most in zip(usage.measures[1:], usage.limits, strict=True)
            if measure == objective
        ]
        return float(min([total * 1.001 or 1.0, *(most * SLACK**2 + 1e-300 for most in ceilings)]))

    @property
    def has_incumbent(self) -> bool:
        """Of this search's finding, or given to it to beat."""
        return self.incumbent_value < self.objective_ceiling

    @property
    def cutoff(self) -> float:
        """The bound at which a node is pruned."""
        if self.has_incumbent:
            return self.incumbent_value * (1 - self.gap)
        return self.objective_ceiling

    @property
    def seconds_left(self) -> float:
        return (
            self.options.seconds_left if self.has_incumbent else self.options.seconds_left_for_a_first_design
        )

    @property
    def is_spent(self) -> bool:
        return self.seconds_left <= 0 or self.options.work >= self.options.most_work

    def run(
        self, *, incumbent_value: float = math.inf, first_only: bool = False, most_nodes: float = math.inf
    ) -> Found:
        """With `incumbent_value`, only a better design is looked for."""
        self.incumbent_value = min(incumbent_value, self.objective_ceiling)
        like = self.options.last_design or self.options.sample_design
        first, *rest = (Open(each, Duals(), 0.0) for each in parted_around(self.usage.decomposition, like))
        frontier = Frontier(first, rest)
        while frontier and not (
            self.is_spent or self.visits >= most_nodes or (first_only and self.best is not None)
        ):
            item = frontier.pop()
            self.elsewhere, self.lowest = self._bound(frontier), min(item.bound, frontier.next_rank)
            children = self._visit(item)
            dive_below = (self.lowest + self.incumbent_value) / 2 if self.has_incumbent else None
            frontier.add(children, item, dive_below)
            _log.debug(
                "Node %d: bound %.9g, %d children, %d waiting",
                self.visits,
                item.bound,
                len(children),
                len(frontier),
            )
            if self.options.watch is not None and self.best is not None:
                self.options.watch(self.best, self._bound(frontier))
            if self.options.progress is not None:
                self.options.tell(self._state(self.visits, self._bound(frontier)))
        bound = self._bound(frontier)
        self.usage.forget()
        best = "no design" if self.best is None else f"best {self.best.value:.9g}"
        _log.info(
            "Least %s: %s, bound %.9g, after %d nodes", self.usage.measures[0], best, bound, self.visits
        )
        return Found(self.best, math.inf if bound >= self.objective_ceiling else bound)

    def _bound(self, frontier: Frontier) -> float:
        return min(self.incumbent_value, self.closed_bound, frontier.bound)

    def _state(self, visited: int, bound: float) -> str:
        if self.best is None:
            return f"{SEARCHING}: node {visited}"
        gap = 1 - bound / self.best.value if self.best.value else 0.0
        return f"{SEARCHING}: node {visited}, gap {100 * gap:.3f} %"

    def _close(self, bound: float) -> list[Open]:
        self.closed_bound = min(self.closed_bound, bound)
        return []

    def _consider(self, node: Node, assignment: Assignment, bound: float, duals: Duals) -> bool:
        """`bound` is the node's. Once settled, the assignment may turn out to lie in another one."""
        solution = settle(self.usage, node, assignment) if node.is_concrete else None
        if (
            solution
            and solution.value < self.incumbent_value
            and refine(self.usage, node, assignment, roughly=False)
        ):
            node = node.with_open_levels()  # since an exact entry may lie just above its cell
            closes = closes_exactly(self.usage, node, assignment)
            solution = settle(self.usage, node, assignment) if closes else None
        if solution is None or solution.value >= self.incumbent_value:
            return False
        confirm_bound(min(bound, self.elsewhere), solution.value, "A design")
        self.best, self.incumbent_value = solution, solution.value
        self.options.last_duals[self.usage.measures[0]] = duals.rows
        _log.debug("New incumbent: %.9g", solution.value)
        return True

    def _price(self, node: Node, duals: Duals, grids: Grids, swept: Swept | None = None) -> _Priced | float:
        """Only the bound, where that prunes the node."""
        self.options.work += self.work_of_pricing
        if not grids:
            relaxed = self.pricer.price(node, duals, self.cutoff)
            return (
                relaxed
                if isinstance(relaxed, float)
                else _Priced(relaxed.bound, relaxed.bound, node, relaxed, duals, grids)
            )
        swept = swept or self.sweeper.sweep(node, duals, grids, self.cutoff)
        if swept is None or swept.bound >= self.cutoff:
            return math.inf if swept is None else swept.bound
        for point in (swept.point, node):
            if not isinstance(relaxed := self.pricer.price(point, duals, math.inf, swept.sets), float):
                return _Priced(swept.bound, swept.value, point, relaxed, duals, swept.grids)
        return math.inf

    def _price_exactly(
        self, node: Node, duals: Duals, grids: Grids, precise: bool, swept: Swept | None = None
    ) -> _Priced | float:
        """In a node that has no design to offer yet, only for as long as that raises the bound."""
        last = -math.inf
        while True:
            priced, swept = self._price(node, duals, grids, swept), None
            if isinstance(priced, float):
                return priced
            rise, last = priced.value - last, priced.value
            if not priced.point.is_concrete and rise < _WORTHWHILE_RISE * min(
                self.cutoff - last, 0.05 * last
            ):
                return priced
            if not refine(self.usage, priced.point, priced.relaxed.assignment, roughly=not precise):
                return priced

    def _best_duals(self, item: Open, *, precise: bool = False, every_round: bool = False) -> _Priced | float:
        """Only the bound, where that prunes the node."""
        duals, grids, best, bound = item.duals, item.grids, None, item.bound
        last_mix, reach, self.tried = math.inf, _FIRST_REACH / _REACH_GROWS, []
        # With no duals yet, the first round only sets up the LP, and the second has those of the last design.
        hint = None if duals.rows else self.options.last_duals.get(self.usage.measures[0])
        swept = item.swept
        for _ in range(_MOST_PRICING_ROUNDS):
            priced = (
                self._price(item.node, duals, grids, swept)
                if hint
                else self._price_exactly(item.node, duals, grids, precise, swept)
            )
            swept = None
            if isinstance(priced, float):
                return priced
            grids, bound, assignment = priced.grids, max(bound, priced.bound), priced.relaxed.assignment
            activities = activities_of(self.usage, priced.point, assignment)
            self.tried += [priced.relaxed] * self.small
            if best is None:
                scope = Scope(self.usage, item.node, activities)
                self.master.start(scope, self._scale(priced.value, activities.used[OBJECTIVE]))
            if best is None or priced.value > best.value:
                best = priced
            if (every_round or best is priced) and not hint:
                self._consider(priced.point, assignment, bound, duals)
            if bound >= self.cutoff:
                return bound
            try:
                mix, new_duals = self.master.add_assignment(activities)
            except NoDuals as error:
                self.options.solver_errors.append(str(error))
                break
            if hint:
                duals, hint = self.master.duals_like(hint), None
                continue
            if self.is_spent:
                break
            # Once the node cannot be pruned, its duals need only be fair.
            fair = _FAIR_DUALS * min(self.cutoff - mix, 0.05 * mix)
            enough = (
                max(1e-7, _PRECISE_DUALS * self.gap) * mix
                if precise
                else max(fair, 0.05 * self.gap * mix, 1e-9 * mix)
            )
            repeats = mix >= last_mix and (new_duals.of, new_duals.offset) == (duals.of, duals.offset)
            if mix - (bound if grids else best.value) <= enough or repeats:
                break
            # Few assignments give wild duals, so go only as far as promises a fair rise, and on if it came.
            reach *= _REACH_GROWS if best is priced else 1
            aim, promised = reach * abs(best.value), mix - best.value
            short_step = 0 < aim < promised and mix < last_mix
            duals, last_mix = best.duals.toward(new_duals, aim / promised) if short_step else new_duals, mix
        assert best is not None
        if not is_viable(self.usage, best.point, best.relaxed.assignment):
            # An entry has been worked exactly since it was priced, and is out of reach.
            if isinstance(again := self._price_exactly(item.node, best.duals, grids, precise), float):
                return again
            best, grids = again, again.grids
        return replace(best, bound=bound, grids=grids)

    def _scale(self, *hints: float) -> float:
        if self.has_incumbent and self.incumbent_value > 0:
            return self.incumbent_value
        if max(hints) > 0:
            return min(max(hints), self.objective_ceiling)
        return self.objective_ceiling if math.isfinite(self.objective_ceiling) else 1.0

    def _visit(self, item: Open) -> list[Open]:
        self.visits += 1
        if item.bound >= self.cutoff:
            return self._close(item.bound)
        if grids := self.sweeper.grids(item.node, item.grids):
            found = self._best_duals(replace(item, grids=grids))
            if isinstance(found, float):
                return self._close(found)
            node, closed = self.sweeper.trimmed(item.node, found.grids, self.cutoff)
            self._close(closed)
            item = replace(
                item, node=node, duals=found.duals, bound=found.bound, grids=found.grids, swept=None
            )
            if parts := self.sweeper.zoomed(node, found.grids, found.bound * _IN_FOCUS):
                return self._without_pricing(item, parts)
            splits = self._splitter(item, found.point, found.relaxed.assignment, found.grids).splits(
                self.master.amounts()
            )
            if self._is_stuck(item):
                splits.sort(key=lambda split: split.parts_levels)
            if not self.has_incumbent:
                # A design needs one kit at each hub, and the cells offer the rest.
                splits.sort(key=lambda split: not split.parts_kits)
            self._round(item, found.relaxed.assignment)
            self._try_best_cells(item, found)
            spans = (node.span(("level", broadcast)) for broadcast in grids)
            wide = not self.small and any(high > _NARROW_LEVELS * low for low, high in spans)
            if splits and (wide or not self._time_for_milp(item, splits)):
                return self._children(item, splits[0])
        # Among many remotes, only precise duals put the right few on the candidate list.
        for precise in (False,) if self.small else (True,) if grids else (False, True):
            found = self._best_duals(replace(item, grids={}), precise=precise)
            if isinstance(found, float):
                return self._close(found)
            item, relaxed = replace(item, duals=found.duals, bound=found.bound), found.relaxed
            splits = self._splitter(item, item.node, relaxed.assignment, {}).splits(self.master.amounts())
            self._round(item, relaxed.assignment)
            if splits and not self._time_for_milp(item, splits):
                return self._children(item, splits[0])
        return self._solve_milp(item, relaxed, splits)

    def _round(self, item: Open, assignment: Assignment) -> None:
        """In a mesh, try the kits that the hubs chose: a dive would fix them only one at a time."""
        hubs = [hub for hub in self.usage.decomposition.hubs if not hub.is_merged]
        kits = tuple(int(assignment.kit[hub][0]) for hub in hubs)
        if (
            len(hubs) < 2
            or item.node.is_concrete
            or kits in self._rounded
            or self.visits < self._next_rounding
        ):
            return
        self._rounded.add(kits)
        self._next_rounding = self.visits + _ROUND_EVERY
        node = item.node
        for hub, kit in zip(hubs, kits, strict=True):
            node = node.with_set(("kit", hub), (kit,))
        if node.is_concrete:
            with self._aside(item):
                part = replace(item, node=node, grids={})
                found = self._best_duals(part, every_round=True)
                if not isinstance(found, float) and self._is_far_below(found.value):
                    self._balance(replace(part, duals=found.duals))

    def _try_best_cells(self, item: Open, found: _Priced) -> None:
        if found.point.is_concrete and self.visits >= self._next_rounding and self._is_far_below(found.value):
            self._next_rounding = self.visits + _ROUND_EVERY
            with self._aside(item):
                self._balance(replace(item, node=found.point, grids={}))

    @contextmanager
    def _aside(self, item: Open) -> Iterator[None]:
        """For work on a part of the node. A design from that may settle in the rest of it."""
        kept = self.tried, self.elsewhere
        self.elsewhere = min(self.elsewhere, item.bound)
        yield
        self.tried, self.elsewhere = kept

    def _is_far_below(self, value: float) -> bool:
        return value * (1 + _WORTH_A_MILP) < self.cutoff

    def _balance(self, part: Open) -> None:
        """At any duals, like carriers all lean to bandwidth or all to power. A MILP mixes the two."""
        if not isinstance(found := self._best_duals(part, precise=True, every_round=True), float):
            outcome, _ = self._restricted(part, found.relaxed, max(self.gap, _ROUNDING_GAP))
            if outcome.assignment:
                self._consider(part.node, outcome.assignment, found.bound, found.duals)

    def _splitter(self, item: Open, point: Node, assignment: Assignment, swept: Grids) -> Splitter:
        activities = activities_of(self.usage, point, assignment)
        return Splitter(
            self.usage, item.node, assignment, activities, item.duals, self._scale(item.bound), swept
        )

    def _is_stuck(self, item: Open) -> bool:
        """Where the bound is alike at many levels, cutting them finer would go on almost for ever."""
        return self.small and item.idle_splits >= _MOST_IDLE_SPLITS

    def _time_for_milp(self, item: Open, splits: list[Split]) -> bool:
        if not item.node.is_concrete:
            # Where whole numbers keep defeating the bound, one MILP may rule out many hubs at once.
            is_mesh = len(self.usage.decomposition.hubs) > 1
            return self.small and self.fruitless_milps >= (_FRUITLESS_IN_A_MESH if is_mesh else _FRUITLESS)
        if self._is_stuck(item) or (self.small and all(split.milp_settles_it for split in splits)):
            return True
        # Splitting cannot close the gap, so the fault lies with the remotes' whole numbers.
        return splits[0].slack < 0.1 * min(self.cutoff - item.bound, 0.02 * item.bound)

    def _without_pricing(self, item: Open, nodes: list[Node]) -> list[Open]:
        """Each has the bounds of its own cells."""
        children = []
        for node in nodes:
            grids = self.sweeper.grids(node, item.grids)
            bound = max([item.bound, *(float(each.bounds.min()) for each in grids.values())])
            children.append(Open(node, item.duals, bound, grids, item.depth + 1))
        return children

    def _children(self, item: Open, split: Split) -> list[Open]:
        children = []
        for node in split.nodes:
            swept = None
            if grids := self.sweeper.grids(node, item.grids):
                swept = self.sweeper.sweep(node, item.duals, grids, self.cutoff)
                bound, grids = (math.inf, grids) if swept is None else (swept.bound, swept.grids)
            else:
                relaxed = self.pricer.price(node, item.duals, self.cutoff)
                bound = relaxed if isinstance(relaxed, float) else relaxed.bound
            if bound >= self.cutoff:
                self._close(bound)
            else:
                idle = item.idle_splits + 1 if bound <= item.bound * SLACK else 0
                bound = max(item.bound, bound)
                children.append(Open(node, item.duals, bound, grids, item.depth + 1, idle, swept=swept))
        return children

    def _restricted(self, item: Open, relaxed: SubproblemSolution, gap: float) -> tuple[Outcome, float]:
        """The MILP on the likeliest candidates, and a bound on the designs that take any other."""
        node, typical = item.node, activities_of(self.usage, item.node, relaxed.assignment)
        candidates = fix_by_reduced_cost(self.pricer, node, relaxed, self.cutoff, item.extra, self.tried)
        beyond = (
            self.cutoff if math.isclose(candidates.beyond, self.cutoff, rel_tol=1e-12) else candidates.beyond
        )
        if not candidates.serves_everyone or not all(
            np.isfinite(self.usage.broadcast(node, each).level) for each in typical.sizes
        ):
            return Outcome(math.inf, None, finished=True), beyond
        scale = self._scale(item.bound, typical.used[OBJECTIVE]) / OBJECTIVE_SIZE
        model = Model(Scope(self.usage, node, typical), candidates, scale)
        seconds = max(self.seconds_left, 0.1)
        affordable = (self.options.most_work - self.options.work) / _WORK_OF_A_MILP_NODE
        nodes = math.ceil(min(item.milp_nodes, max(affordable, 1)))
        outcome = model.solve(gap, seconds, nodes, self.cutoff, lambda: self.options.interrupted)
        _log.debug("MILP over %d candidates: bound %.9g", candidates.size, outcome.bound)
        self.options.work += 10 + candidates.size / 5 + _WORK_OF_A_MILP_NODE * outcome.nodes
        return outcome, beyond

    def _solve_milp(self, item: Open, relaxed: SubproblemSolution, splits: list[Split]) -> list[Open]:
        # Far above the lowest bound, a node is worth a design but not yet a proof, once.
        rough = item.bound and not item.had_rough_milp
        gap = max(self.gap / 2, 0.1 * (1 - self.lowest / item.bound) if rough else 0.0)
        node, (outcome, beyond) = item.node, self._restricted(item, relaxed, gap)
        bound, assignment, finished = outcome.bound, outcome.assignment, outcome.finished
        item = replace(item, bound=max(item.bound, min(bound, beyond)))
        if not (assignment and self._consider(node, assignment, item.bound, item.duals)):
            self.fruitless_milps += 1
        if item.bound >= self.cutoff:
            return self._close(item.bound)
        if gap > self.gap:
            return [replace(item, had_rough_milp=True)]
        cut_short = beyond < bound or not finished
        if cut_short and item.extra < _MOST_CANDIDATES and (self.small or not splits):
            extra = item.extra * (8 if beyond < bound else 1)
            return [replace(item, extra=extra, milp_nodes=min(5 * item.milp_nodes, 10**9))]
        if assignment and not cut_short:
            splitter = self._splitter(item, node, assignment, {})
            unsettled = [split for split in splitter.splits({}) if not split.milp_settles_it]
            splits = unsettled or list(splitter.lease_steps(outcome.amounts)) or splits
        return self._children(item, splits[0]) if splits else self._close(item.bound)
