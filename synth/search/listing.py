"""A node solved on a list of its likeliest candidates: by a mixed-integer model, or as a knapsack."""

import logging
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from linkwright.synth.bounds.pricing import Pricer, SubproblemSolution
from linkwright.synth.bounds.reduced_costs import Candidates, fix_by_reduced_cost
from linkwright.synth.formulation.assignments import activities_of
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.resources import OBJECTIVE
from linkwright.synth.knapsack.room import TooManyCases
from linkwright.synth.knapsack.star import Star, is_a_plain_star
from linkwright.synth.milp.matrix import OBJECTIVE_SIZE
from linkwright.synth.milp.restricted import Model, Outcome
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.incumbent import Incumbent

_WORK_OF_A_LIST, _WORK_OF_A_MILP_NODE, _CHOICES_PER_WORK = 10, 0.5, 1500
_KNAPSACK_CANDIDATES = 8000  # most of which its own prices drop at once
_FIRST_AIM = 0.02  # of a node's bound: how far above it a knapsack looks, and then twice as far each time
_PARTS_OF_THE_ROOM = 1.0, 0.3  # of that
_KNAPSACK_LEVELS = 1.03  # the ratio of a span's ends. A wider one has too many candidates
_CHOICES_PER_MILP_NODE, _MOST_CHOICES = 10, 25_000  # that a knapsack keeps at each site

_log = logging.getLogger("linkwright.search")


class Lister:
    """Each `relaxed` is the item's node as it was priced."""

    def __init__(self, pricer: Pricer, incumbent: Incumbent) -> None:
        self.pricer, self.incumbent, self.usage, self.options = (
            pricer,
            incumbent,
            pricer.usage,
            incumbent.options,
        )
        self.is_a_plain_star = is_a_plain_star(self.usage)

    def _listed(
        self, item: Open, relaxed: SubproblemSolution, cutoff: float, extra: int, all_up_to: int
    ) -> tuple[Scope | None, Candidates, float]:
        """With a bound on the designs that take any other. A list that makes no design has no scope."""
        node = item.node
        typical = activities_of(self.usage, node, relaxed.assignment)
        listed = fix_by_reduced_cost(self.pricer, node, relaxed, cutoff, extra, all_up_to)
        beyond = cutoff if math.isclose(listed.beyond, cutoff, rel_tol=1e-12) else listed.beyond
        levels = [self.usage.broadcast(node, each).level for each in typical.sizes]
        has_designs = listed.serves_everyone and np.isfinite(levels).all()
        return Scope(self.usage, node, typical) if has_designs else None, listed, beyond

    def _nodes_for(self, item: Open) -> int:
        affordable = (self.options.most_work - self.options.work) / _WORK_OF_A_MILP_NODE
        return math.ceil(min(item.milp_nodes, max(affordable, 1)))

    def by_model(
        self, item: Open, relaxed: SubproblemSolution, gap: float, all_up_to: int = 0
    ) -> tuple[Outcome, float]:
        """The MILP's outcome, and a bound on the designs that take any other candidate."""
        incumbent, options = self.incumbent, self.options
        scope, listed, beyond = self._listed(item, relaxed, incumbent.cutoff, item.extra, all_up_to)
        if scope is None:
            return Outcome(math.inf, None, finished=True), beyond
        scale = incumbent.scale(item.bound, scope.typical.used[OBJECTIVE]) / OBJECTIVE_SIZE
        model = Model(scope, listed, scale, stalled=item.stalled)
        seconds = max(incumbent.seconds_left, 0.1)
        outcome = model.solve(
            gap, seconds, self._nodes_for(item), incumbent.cutoff, lambda: options.interrupted
        )
        _log.debug("MILP over %d candidates: bound %.9g", listed.size, outcome.bound)
        options.work += _WORK_OF_A_LIST + listed.size / 5 + _WORK_OF_A_MILP_NODE * outcome.nodes
        return outcome, beyond

    def awaits_a_knapsack(self, node: Node) -> bool:
        """Whether it is a plain star's, with the hub's kit chosen."""
        return self.is_a_plain_star and all(
            len(left) == 1 for (kind, _), left in node.sets.items() if kind == "kit"
        )

    def suits_a_knapsack(self, item: Open) -> bool:
        """A node that one has left open gets a wider one only where the model too has run out of nodes."""
        spans = (item.node.span(("level", each)) for each in self.usage.decomposition.broadcasts)
        return (
            self.awaits_a_knapsack(item.node)
            and all(
                len(item.node.sets.get(("modcod", each), ())) < 2
                for each in self.usage.decomposition.broadcasts
            )
            and self.incumbent.cutoff < math.inf
            and (item.stalled or not item.had_a_knapsack)
            and all(high <= _KNAPSACK_LEVELS * low for low, high in spans)
        )

    def _packed_below(self, aim: float, item: Open, relaxed: SubproblemSolution) -> Iterator[float]:
        """Bounds on the node, each as soon as it is known."""
        incumbent = self.incumbent
        scope, listed, beyond = self._listed(item, relaxed, aim, max(item.extra, _KNAPSACK_CANDIDATES), 0)
        if scope is None:
            yield beyond
            return
        self.options.work += _WORK_OF_A_LIST
        star, width = Star(scope, listed), min(_CHOICES_PER_MILP_NODE * self._nodes_for(item), _MOST_CHOICES)
        for by_bursts in (False, True):
            found = star.weigh(
                item.duals, aim, incumbent.gap / 2, width, known=item.bound, by_bursts=by_bursts
            )
            _log.debug("Knapsack over %d candidates: bound %.9g", listed.size, found.bound)
            self.options.work += found.tried / _CHOICES_PER_WORK
            bound = min(found.bound, beyond)
            if found.assignment:
                incumbent.consider(found.point, found.assignment, max(item.bound, bound), item.duals)
            yield bound
            if not found.hides_a_burst or found.bound >= (aim := min(aim, incumbent.cutoff)):
                return

    def by_knapsack(self, item: Open, relaxed: SubproblemSolution) -> Open:
        """The item with its new bound. Its best design is offered to the incumbent.

        Cases multiply with the room above the bound, so less of it is looked at where they are too many.
        """
        bound = max(item.bound, relaxed.bound)
        for part in _PARTS_OF_THE_ROOM:
            far = min(self.incumbent.cutoff, bound * (1 + _FIRST_AIM * 2**item.empty_knapsacks))
            with suppress(TooManyCases):
                for found in self._packed_below(far - (1 - part) * (far - bound), item, relaxed):
                    bound = max(bound, found)
                break
        if bound >= far > item.bound:
            return replace(item, bound=bound, empty_knapsacks=item.empty_knapsacks + 1)
        return replace(item, bound=bound, had_a_knapsack=True)
