"""Branch and bound over the shared decisions, with Lagrangian bounds and a MILP on what they leave."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial

from linkwright.models.system.network import Quantity
from linkwright.synth.bounds.bursts import with_least_bursts
from linkwright.synth.bounds.lease_steps import within_whole_steps
from linkwright.synth.bounds.one_link import OneLink, lone_remote
from linkwright.synth.bounds.outright import Cheapest
from linkwright.synth.bounds.pricing import Duals, SubproblemSolution
from linkwright.synth.bounds.reduced_costs import without_dear_hub_parts
from linkwright.synth.bounds.small_mesh import SmallMesh, TooManyMixes, is_a_small_mesh
from linkwright.synth.bounds.sweep import Grids
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.formulation.assignments import (
    SLACK,
    Assignment,
    activities_of,
    refine,
)
from linkwright.synth.formulation.node import (
    Decision,
    HubKits,
    Node,
    parted_around,
    within_kit_limits,
)
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.formulation.solutions import Solution
from linkwright.synth.search.ascent import Ascent, Priced
from linkwright.synth.search.branching import Split, Splitter
from linkwright.synth.search.frontier import Frontier, Open
from linkwright.synth.search.incumbent import Incumbent
from linkwright.synth.search.listing import Lister
from linkwright.synth.search.options import SEARCHING, SolveOptions
from linkwright.synth.search.unrefuted import Unrefuted

SMALL_NETWORK_STATIONS = 8
_LONG_LIST, _FEW_CANDIDATES, _MOST_CANDIDATES = 480, 600, 30_000
_LAST_RESORT_CANDIDATES = 200_000  # where no split is left. More might not fit in memory
_ROUND_EVERY = 8
_WORTH_A_SPLIT = 0.3  # of what parts a bound from the cutoff, which a split must promise to uncover
_LEAST_ROOM = 1e-3  # of the bound. Against less, even an idle split would look worth while
_WORTH_A_MILP = 0.015  # by which a part of a node must promise to beat the cutoff, to be tried early
_ROUNDING_GAP = 0.003
_FRUITLESS, _FRUITLESS_IN_A_MESH = 3, 100  # MILPs. In a mesh, one over many kits is seldom worth its time
_IN_FOCUS = 1.15  # times a node's bound: the cells below it are the ones to cut finer
_NARROW_LEVELS = 1.03  # the ratio of a span's ends within which plain pricing is nearly as good as a sweep
_MOST_IDLE_SPLITS_OF_A_WIDE_SPAN = 8  # before it is left to a MILP, which is slow on one
_IDLE_RISE = 0.01  # of what parts a bound from the cutoff
_AFTER_AN_IDLE_SPLIT = 0.1  # the part of its promise that the next split of its kind keeps
_WHILE_IT_WAITS = 0.01  # the same, of one that is better left till later
_MOST_REFUTED_IN_A_HURRY = 3  # nodes of a star with its hub's kit chosen
_KITS_WAIT_UNTIL = 1.1  # the ratio of a level's ends. Any longer, and it may be cut into slivers in vain
_LEFT_TO_A_KNAPSACK: tuple[Decision, ...] = "burst", "lease", "option", "pool"
_LEVELS_LEFT_TO_A_KNAPSACK = 1.01  # the ratio of a span's ends. Each part would repeat the splits of kits
_MAY_TIE = 1 + 1e-4  # well above what may part the search's figure from the budget's

_log = logging.getLogger("linkwright.search")


@dataclass(frozen=True)
class Question:
    measure: Quantity
    limits: Mapping[Quantity, float]
    incumbent_value: float = math.inf  # only a better design is of interest
    first_only: bool = False  # any design will do
    most_nodes: float = math.inf
    eased_gap: Callable[[], float] = lambda: 0.0  # asked at each node. It will do if it is the wider
    hub_kits: HubKits = field(default_factory=dict)  # it is known that no design has any other
    within: Unrefuted | None = None  # the same, of any other node

    @property
    def weighs_money(self) -> bool:
        return any(each.name.endswith("cost") for each in (self.measure, *self.limits))


@dataclass(frozen=True)
class Found:
    """No design is worth less than `bound`. It is infinite where it is proven that none exists."""

    solution: Solution | None
    bound: float
    unrefuted: list[Open]  # they hold every design that ties with `solution`; if any would do, every one


class Search:
    def __init__(
        self, decomposition: Decomposition, question: Question, options: SolveOptions, gap: float
    ) -> None:
        self.question, self.options, self.gap = question, options, gap
        self.usage = Usage(decomposition, question.measure, question.limits)
        self.incumbent = Incumbent(self.usage, options, gap)
        self.ascent = Ascent(self.incumbent)
        self.pricer, self.sweeper = self.ascent.pricer, self.ascent.sweeper
        self.lister = Lister(self.pricer, self.incumbent)
        self.small = len(decomposition.network.stations) <= SMALL_NETWORK_STATIONS
        remote = lone_remote(decomposition) if self.small else None
        self.one_link = remote and OneLink(self.usage, remote)
        self.mesh = SmallMesh(self.usage) if self.small and is_a_small_mesh(decomposition) else None
        self.closed_bound = math.inf  # the least over the nodes that are done with
        self.lowest = 0.0  # the least bound among the nodes whose turn it is
        self.visits = self.fruitless_milps = self.refuted_kits = self._next_rounding = 0
        self._rounded: set[tuple[int, ...]] = set()

    @property
    def cutoff(self) -> float:
        return self.incumbent.cutoff

    @property
    def _is_answered(self) -> bool:
        return self.question.first_only and self.incumbent.best is not None

    @property
    def _has_a_mark(self) -> bool:
        """A design to beat, or a limit that any design within will answer. A first one is seldom near."""
        question = self.question
        has_a_limit = question.first_only and question.measure in question.limits
        return self.incumbent.exists or (has_a_limit and self.options.last_design is not None)

    @property
    def _kits_wait(self) -> bool:
        """Where they cost nothing and the first has failed, one proof may do for all of a hub's kits."""
        return self.question.first_only and not self.question.weighs_money and self.refuted_kits > 0

    @property
    def _is_in_a_hurry(self) -> bool:
        """For a first design, while that promises to come soon.

        Where any design within a limit will do, the few that are near it lie at the lowest bounds.
        """
        return not (self._has_a_mark or self._kits_wait) and self.refuted_kits < _MOST_REFUTED_IN_A_HURRY

    def _first_nodes(self) -> list[Open]:
        question, decomposition = self.question, self.usage.decomposition
        if question.within and (items := question.within.carried_to(self.usage)):
            return items
        like = self.options.last_design or self.options.sample_design
        return [Open(each, Duals(), 0.0) for each in parted_around(decomposition, like, question.hub_kits)]

    def run(self) -> Found:
        question, incumbent, decomposition = self.question, self.incumbent, self.usage.decomposition
        incumbent.value = min(question.incumbent_value, incumbent.ceiling)
        frontier, closed = Frontier(self._first_nodes()), list[Open]()
        while frontier and not incumbent.is_spent and self.visits < question.most_nodes:
            incumbent.gap = max(self.gap, question.eased_gap())
            item = frontier.pop()
            incumbent.elsewhere, self.lowest = self._bound(frontier), min(item.bound, frontier.next_rank)
            closed_before, self.closed_bound = self.closed_bound, math.inf
            children = self._visit(item)
            if not children and [len(item.node.sets["kit", hub]) for hub in decomposition.hubs] == [1]:
                self.refuted_kits += 1
            if self._is_answered:
                self.closed_bound, children = item.bound, []
            closed.append(Open(item.node, item.duals, self.closed_bound, hint=item.hint))
            self.closed_bound = min(self.closed_bound, closed_before)
            frontier.add(children, item, self._dive_below())
            self._report(item, children, frontier)
            if self._is_answered:
                break
        bound = self._bound(frontier)
        self.usage.forget()
        best = "no design" if incumbent.best is None else f"best {incumbent.best.value:.9g}"
        _log.info(
            "Least %s: %s, bound %.9g, after %d nodes", self.usage.measures[0], best, bound, self.visits
        )
        # Against a value of 0, a bound's rounding alone would rule a node out.
        wanted = incumbent.ceiling if question.first_only else (incumbent.value * _MAY_TIE or math.inf)
        unrefuted = [item for item in (*reversed(closed), *frontier) if item.bound < wanted]
        return Found(incumbent.best, math.inf if bound >= incumbent.ceiling else bound, unrefuted)

    def _dive_below(self) -> float | None:
        """The part that is like a sample's design is followed while it promises a gain, to prune the rest."""
        if self._is_in_a_hurry:
            return None
        if self.lowest == 0 and not self.incumbent.exists:
            return math.inf
        if self.lowest == 0 and self.options.sample_design and self.incumbent.best:
            return self.cutoff
        return (self.lowest + self.incumbent.value) / 2

    def _report(self, item: Open, children: list[Open], frontier: Frontier) -> None:
        best, options = self.incumbent.best, self.options
        counts = len(children), len(frontier)
        _log.debug("Node %d: bound %.9g, %d children, %d waiting", self.visits, item.bound, *counts)
        if options.watch is not None and best is not None:
            options.watch(best, self._bound(frontier))
        if options.progress is not None:
            # A part that has no bound yet leaves no gap to tell.
            bound = self._bound(frontier)
            gap = f", gap {100 * (1 - bound / best.value):.3f} %" if best is not None and bound > 0 else ""
            options.tell(f"{SEARCHING}: node {self.visits}{gap}")

    def _bound(self, frontier: Frontier) -> float:
        return min(self.incumbent.value, self.closed_bound, self.incumbent.lease.rounded_up(frontier.bound))

    def _close(self, bound: float) -> list[Open]:
        self.closed_bound = min(self.closed_bound, self.incumbent.lease.rounded_up(bound))
        return []

    def _trimmed(self, item: Open, node: Node, bound_of_the_rest: float) -> Open:
        self._close(bound_of_the_rest)
        return replace(item, node=node)

    def _visit(self, item: Open) -> list[Open]:
        self.visits += 1
        if item.bound >= self.cutoff:
            return self._close(item.bound)
        if (node := within_kit_limits(item.node, self.usage.decomposition)) is None:
            return []
        node, closed = within_whole_steps(self.usage, node, self.cutoff)
        if (node := node and with_least_bursts(self.usage, node)) is None:
            return self._close(closed)
        item = self._trimmed(item, node, closed)
        if self.one_link:
            return self._visit_outright(item, self.one_link.cheapest)
        has_fair_duals = item.depth or not (self.mesh and self.mesh.needs_duals)
        if self.mesh and has_fair_duals and not self.mesh.overflows and self.mesh.suits(item.node):
            # Here duals only thin out the mixes, so the parent's will do until too many are left.
            if isinstance(priced := self.pricer.price(item.node, item.duals, self.cutoff), float):
                return self._close(priced)
            with suppress(TooManyMixes):
                return self._visit_outright(item, partial(self.mesh.cheapest, priced, item.duals))
        if grids := self.sweeper.grids(item.node, item.grids):
            return self._visit_cells(item, grids)
        return self._visit_whole(item, was_swept=False)

    def _visit_cells(self, item: Open, grids: Grids) -> list[Open]:
        found = self.ascent.best_duals(replace(item, grids=grids))
        if isinstance(found, float):
            return self._close(found)
        item = replace(found.applied_to(item), grids=found.grids)
        if self._is_answered:
            return [item]
        item = self._trimmed(item, *self.sweeper.trimmed(item.node, found.grids, self.cutoff))
        if parts := self.sweeper.zoomed(item.node, found.grids, found.bound * _IN_FOCUS):
            return self._without_pricing(item, parts)
        splits = self._in_turn(item, self._splitter(item, found.point, found.relaxed.assignment, found.grids))
        if item.has_flat_levels:
            splits.sort(key=lambda split: split.decision == "level")
        if self._is_in_a_hurry:
            item, splits = self._kits_first(item, splits)
        self._round(item, found.relaxed.assignment)
        if self._time_for_a_knapsack(item, splits):
            return self._visit_whole(item, was_swept=True)
        if not self.ascent.blends:
            self._try_best_cells(item, found)
        spans = (item.node.span(("level", broadcast)) for broadcast in grids)
        wide = not self.small and any(high > _NARROW_LEVELS * low for low, high in spans)
        wide = wide and len(item.idle_splits) < _MOST_IDLE_SPLITS_OF_A_WIDE_SPAN
        if splits and (wide or not self._time_for_milp(item, splits)):
            return self._children(item, splits[0])
        return self._visit_whole(item, was_swept=True)

    def _visit_whole(self, item: Open, *, was_swept: bool) -> list[Open]:
        has_packed = False
        # Among many remotes, only precise duals put the right few on a MILP's list. A knapsack's is long.
        needs_fair_duals = not was_swept or self.lister.suits_a_knapsack(item)
        for precise in (False,) if self.small else (False, True) if needs_fair_duals else (True,):
            found = self.ascent.best_duals(replace(item, grids={}), precise=precise)
            if isinstance(found, float):
                return self._close(found)
            item, relaxed = found.applied_to(item), found.relaxed
            if self._is_answered:
                return [item]
            if self.mesh and self.mesh.suits(item.node):
                with suppress(TooManyMixes):
                    return self._visit_outright(item, partial(self.mesh.cheapest, relaxed, item.duals))
            priced_in = item.node
            item = self._trimmed(item, *without_dear_hub_parts(priced_in, relaxed, self.cutoff))
            splits = self._in_turn(item, self._splitter(item, priced_in, relaxed.assignment, {}))
            self._round(item, relaxed.assignment)
            if not has_packed and (has_packed := self._time_for_a_knapsack(item, splits)):
                packed = self.lister.by_knapsack(replace(item, node=priced_in), relaxed)
                looks_farther = packed.empty_knapsacks > item.empty_knapsacks
                item = replace(packed, node=item.node)
                if item.bound >= self.cutoff or self._is_answered:
                    return self._close(item.bound)
                if looks_farther:
                    return [item]
            if splits and not self._time_for_milp(item, splits):
                return self._children(item, splits[0])
            if item.node is not priced_in:
                return [item]  # a MILP's candidates must come from the node's own pricing
        return self._solve_milp(item, relaxed, splits)

    def _in_turn(self, item: Open, splitter: Splitter) -> list[Split]:
        """A kind of split that has just left the bound as it was gives way to the others."""
        idle = () if self._is_in_a_hurry else item.idle_splits
        waiting: tuple[Decision, ...] = ()
        levels = [item.node.span(("level", each)) for each in self.usage.decomposition.broadcasts]
        if self._kits_wait and not any(high < _KITS_WAIT_UNTIL * low for low, high in levels):
            waiting += ("kit",)
        if not self.small and self._has_a_mark and self.lister.is_a_plain_star:
            if self.lister.awaits_a_knapsack(item.node):
                waiting += _LEFT_TO_A_KNAPSACK
            if all(high <= _LEVELS_LEFT_TO_A_KNAPSACK * low for low, high in levels):
                waiting += ("level",)

        def promise(split: Split) -> float:
            part = _WHILE_IT_WAITS if split.decision in waiting else 1.0
            return part * split.slack * _AFTER_AN_IDLE_SPLIT ** idle.count(split.decision)

        splits = splitter.splits(self.ascent.master)
        if self.incumbent.lease.step_hz and COST not in self.usage.measures:
            splits = [each for each in splits if each.decision != "lease"]
        return sorted(splits, key=promise, reverse=True)

    def _kits_first(self, item: Open, splits: list[Split]) -> tuple[Open, list[Split]]:
        """A design needs one kit at each hub, and the cells offer the rest."""
        ordered = sorted(splits, key=lambda split: split.decision != "kit")
        if splits and (ordered[0] is not splits[0] or self.question.first_only) and not item.hurried:
            item = replace(item, hurried=item)
        return item, ordered

    def _visit_outright(self, item: Open, cheapest: Callable[[Node, float], Cheapest]) -> list[Open]:
        item, assignment = self._weighed(item, cheapest)
        if assignment is None or item.node.is_concrete:
            return self._close(item.bound)
        splits = self._splitter(item, item.node, assignment, {}).splits()
        return self._children(item, next(each for each in splits if not each.milp_settles_it))

    def _weighed(
        self, item: Open, cheapest: Callable[[Node, float], Cheapest]
    ) -> tuple[Open, Assignment | None]:
        """With its least choice, if that beats the cutoff. Only in a concrete node is that worked exactly."""
        node, refined = item.node, False
        while True:
            try:
                found = cheapest(node, self.cutoff)
            except TooManyMixes as overflow:
                self.options.work += overflow.work
                raise
            self.options.work += found.work
            item = replace(item, bound=max(item.bound, found.bound))
            if (assignment := found.assignment) is None:
                return item, None
            if node.is_concrete:
                if not refine(self.usage, node, assignment, roughly=False):
                    self.incumbent.consider(node, assignment, item.bound, item.duals)
                    return item, assignment
            elif refined or not (refined := refine(self.usage, node, assignment, roughly=True)):
                return item, assignment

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
                found = self.ascent.best_duals(part, every_round=True)
                if not isinstance(found, float) and self._is_far_below(found.value):
                    self._try_hub_kits(part, found)

    def _try_hub_kits(self, part: Open, found: Priced) -> None:
        if self.mesh and self.mesh.suits(part.node):
            with suppress(TooManyMixes):
                self._weighed(part, partial(self.mesh.cheapest, found.relaxed, found.duals))
                return
        self._balance(replace(part, duals=found.duals))

    def _try_best_cells(self, item: Open, found: Priced) -> None:
        if found.point.is_concrete and self.visits >= self._next_rounding and self._is_far_below(found.value):
            self._next_rounding = self.visits + _ROUND_EVERY
            with self._aside(item):
                self._balance(replace(item, node=found.point, grids={}))

    @contextmanager
    def _aside(self, item: Open) -> Iterator[None]:
        """For work on a part of the node. A design from that may settle in the rest of it."""
        kept = self.incumbent.elsewhere
        self.incumbent.elsewhere = min(self.incumbent.elsewhere, item.bound)
        yield
        self.incumbent.elsewhere = kept

    def _is_far_below(self, value: float) -> bool:
        return value * (1 + _WORTH_A_MILP) < self.cutoff

    def _balance(self, part: Open) -> None:
        """At any duals, like carriers all lean to bandwidth or all to power. A MILP mixes the two."""
        if not isinstance(found := self.ascent.best_duals(part, precise=True, every_round=True), float):
            outcome, _ = self.lister.by_model(part, found.relaxed, max(self.gap, _ROUNDING_GAP))
            if outcome.assignment:
                self.incumbent.consider(part.node, outcome.assignment, found.bound, found.duals)

    def _splitter(self, item: Open, point: Node, assignment: Assignment, swept: Grids) -> Splitter:
        activities = activities_of(self.usage, point, assignment)
        return Splitter(
            self.usage, item.node, assignment, activities, item.duals, self.incumbent.scale(item.bound), swept
        )

    def _time_for_a_knapsack(self, item: Open, splits: list[Split]) -> bool:
        """It settles all that is left to its node but the price tiers."""
        waits = self.small or any(each.decision == "tier" for each in splits[:1])
        return not waits and self.lister.suits_a_knapsack(item)

    def _time_for_milp(self, item: Open, splits: list[Split]) -> bool:
        if not item.node.is_concrete:
            # Where whole numbers keep defeating the bound, one MILP may rule out many hubs at once.
            is_mesh = len(self.usage.decomposition.hubs) > 1
            return self.small and self.fruitless_milps >= (_FRUITLESS_IN_A_MESH if is_mesh else _FRUITLESS)
        if item.is_stuck or (self.small and all(split.milp_settles_it for split in splits)):
            return True
        if self.small and self.fruitless_milps >= _FRUITLESS and not self.incumbent.exists:
            return True
        # Splitting cannot close the gap, so the fault lies with the remotes' whole numbers.
        room = max(self.cutoff - item.bound, _LEAST_ROOM * item.bound)
        return splits[0].slack < _WORTH_A_SPLIT * min(room, 0.02 * item.bound)

    def _without_pricing(self, item: Open, nodes: list[Node]) -> list[Open]:
        """Each has the bounds of its own cells."""
        children = []
        for node in nodes:
            grids = self.sweeper.grids(node, item.grids)
            bound = max((float(each.bounds.min()) for each in grids.values()), default=0.0)
            children.append(item.child(node, bound, grids))
        return children

    def _children(self, item: Open, split: Split) -> list[Open]:
        children = []
        for node in split.nodes:
            swept = None
            if self.one_link:
                bound, grids = self.one_link.cheapest(node, self.cutoff).bound, item.grids
            elif grids := self.sweeper.grids(node, item.grids):
                swept = self.sweeper.sweep(node, item.duals, grids, self.cutoff)
                bound, grids = (math.inf, grids) if swept is None else (swept.bound, swept.grids)
            else:
                relaxed = self.pricer.price(node, item.duals, self.cutoff)
                bound = relaxed if isinstance(relaxed, float) else relaxed.bound
            if bound >= self.cutoff:
                self._close(bound)
            else:
                idle = (*item.idle_splits, split.decision) if self._barely_rises(item.bound, bound) else ()
                children.append(replace(item.child(node, bound, grids), idle_splits=idle, swept=swept))
        return children

    def _barely_rises(self, bound: float, risen: float) -> bool:
        room = self.cutoff - bound if self.incumbent.exists else 0.0
        return risen <= max(bound * SLACK, bound + _IDLE_RISE * room)

    def _solve_milp(self, item: Open, relaxed: SubproblemSolution, splits: list[Split]) -> list[Open]:
        # Far above the lowest bound, a node is worth a design but not yet a proof, once.
        rough = item.bound and not item.had_rough_milp
        gap = max(self.gap / 2, 0.1 * (1 - self.lowest / item.bound) if rough else 0.0)
        node = item.node
        outcome, beyond = self.lister.by_model(item, relaxed, gap, 0 if self.small else _FEW_CANDIDATES)
        bound, assignment, finished = outcome.bound, outcome.assignment, outcome.finished
        item = replace(item, bound=max(item.bound, min(bound, beyond)), stalled=not finished)
        if not (assignment and self.incumbent.consider(node, assignment, item.bound, item.duals)):
            self.fruitless_milps += 1
        if item.bound >= self.cutoff:
            return self._close(item.bound)
        if gap > self.gap:
            return [replace(item, had_rough_milp=True)]
        cut_short = beyond < bound or not finished
        of_levels = [split for split in splits if split.decision == "level"]
        # A long list has not settled it, and the MILP's own bound is weak across a span of levels.
        if cut_short and of_levels and not self.small and item.extra >= _LONG_LIST:
            return self._children(item, of_levels[0])
        # Where no listed candidate beats the cutoff, the rest seldom do, and a split would only put that off.
        if cut_short and item.extra < _MOST_CANDIDATES and (self.small or not splits or bound >= self.cutoff):
            return [item.retried(with_more_candidates=beyond < bound)]
        if not splits and (not finished or (beyond < bound and item.extra < _LAST_RESORT_CANDIDATES)):
            return [item.retried(with_more_candidates=finished)]
        if assignment and not cut_short:
            splitter = self._splitter(item, node, assignment, {})
            unsettled = [split for split in splitter.splits() if not split.milp_settles_it]
            splits = unsettled or list(splitter.lease_steps(outcome.amounts)) or splits
        return self._children(item, splits[0]) if splits else self._close(item.bound)
