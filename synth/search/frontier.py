"""The nodes that wait to be visited, and whose turn is next."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, count

from linkwright.synth.bounds.master import Proposal
from linkwright.synth.bounds.pricing import Duals, RowDuals
from linkwright.synth.bounds.sweep import Grids, Swept
from linkwright.synth.formulation.node import Decision, Node

FIRST_CANDIDATES, _FIRST_MILP_NODES = 60, 100
_MORE_MILP_NODES, _MORE_CANDIDATES = 5, 8  # times as many, at each retry
_PATIENCE = 1e-3
_MOST_IDLE_SPLITS = 4
_DIVE_EVERY = 40  # nodes; so that a search cut short has a good design to show
_RISE_PER_SPLIT = 0.007  # that a dive puts up with before it tries elsewhere


@dataclass(frozen=True)
class Open:
    """`extra` and `milp_nodes` size its next mixed-integer model."""

    node: Node
    duals: Duals
    bound: float
    grids: Grids = field(default_factory=dict)
    depth: int = 0
    idle_splits: tuple[Decision, ...] = ()  # those of the last ones that left the bound as it was
    extra: int = field(default_factory=lambda: FIRST_CANDIDATES)
    milp_nodes: int = _FIRST_MILP_NODES
    had_rough_milp: bool = False
    stalled: bool = False  # its last one ran out of nodes
    had_a_knapsack: bool = False  # that could not see as far as it looked
    empty_knapsacks: int = 0  # that could, and saw no design
    proposals: tuple[Proposal, ...] = ()  # of its ancestors, as far as they lie in it
    swept: Swept | None = None  # at `duals`, which then need not be done again
    hint: RowDuals = field(default_factory=dict)  # its duals in an earlier search
    hurried: "Open | None" = None  # the ancestor that was split out of turn, to reach a first design

    def child(self, node: Node, bound: float, grids: Grids) -> "Open":
        """A part of it, which starts from its duals and picks."""
        bound, depth = max(self.bound, bound), self.depth + 1
        return Open(node, self.duals, bound, grids, depth, proposals=self.proposals, hurried=self.hurried)

    def retried(self, *, with_more_candidates: bool) -> "Open":
        """The same node, for a larger mixed-integer model."""
        extra = self.extra * (_MORE_CANDIDATES if with_more_candidates else 1)
        return replace(self, extra=extra, milp_nodes=min(_MORE_MILP_NODES * self.milp_nodes, 10**9))

    @property
    def is_stuck(self) -> bool:
        """Whether split after split has left the bound as it was."""
        return len(self.idle_splits) >= _MOST_IDLE_SPLITS

    @property
    def has_flat_levels(self) -> bool:
        """Where the bound is alike at many levels, cutting them finer would go on for ever."""
        return self.is_stuck and self.idle_splits.count("level") > 1

    @property
    def rank(self) -> float:
        """A large MILP waits for the nodes just above it, whose designs may make it needless."""
        retries = math.log(self.milp_nodes / _FIRST_MILP_NODES, _MORE_MILP_NODES)
        return self.bound * (1 + _PATIENCE * retries**2)


class Frontier:
    """Deep nodes go first in the hurry for a design. Then the lowest bound does, with some dives."""

    def __init__(self, items: Iterable[Open]) -> None:
        """The first is dived into."""
        others = iter(items)
        self._dive = next(others, None)
        self._waiting: list[tuple[float, int, Open]] = []
        self._tickets, self._is_proving = count(), False
        self._diving, self._since_dive = True, 0
        for each in others:
            self._push(each)

    def __len__(self) -> int:
        return len(self._waiting) + (self._dive is not None)

    def __iter__(self) -> Iterator[Open]:
        return chain(filter(None, [self._dive]), (item for *_, item in self._waiting))

    @property
    def bound(self) -> float:
        return min((item.bound for item in self), default=math.inf)

    @property
    def next_rank(self) -> float:
        return self._waiting[0][2].rank if self._waiting else math.inf

    def _push(self, item: Open) -> None:
        depth = 0 if self._is_proving or item.stalled else item.depth
        rank = item.rank * (1 - _RISE_PER_SPLIT) ** depth
        heapq.heappush(self._waiting, (rank, -next(self._tickets), item))

    def pop(self) -> Open:
        if self._dive is None:
            self._diving = self._since_dive >= _DIVE_EVERY
        self._since_dive = 0 if self._diving else self._since_dive + 1
        item, self._dive = self._dive or heapq.heappop(self._waiting)[2], None
        return item

    def _turn_to_the_proof(self, more: list[Open]) -> None:
        """Splits made out of turn are undone, since each of their parts would repeat the same proof."""
        waiting = [item for *_, item in sorted(self._waiting, reverse=True)]
        self._waiting, self._is_proving = [], True
        for item in {id(each): each for each in (item.hurried or item for item in waiting + more)}.values():
            self._push(item)

    def add(self, children: list[Open], parent: Open, dive_below: float | None) -> None:
        """`dive_below` is the bound up to which a dive goes on, or None in the hurry for a design."""
        if dive_below is not None and not self._is_proving:
            self._turn_to_the_proof([each for each in children if each.hurried])
            children = [each for each in children if not each.hurried]
        # Of two equal bounds, the larger kit's is the less likely to rise.
        children = sorted(children, key=lambda child: -child.bound)
        if children and self._diving and children[-1].depth > parent.depth:
            # The part that is like an earlier design is followed to its end, whatever the others' bounds.
            limit = dive_below if dive_below is not None else math.inf if self.next_rank == 0 else 0.0
            self._dive = children.pop() if children[-1].bound < limit else None
        for child in children:
            self._push(child)
