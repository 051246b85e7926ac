"""The duals that give one node its best bound: pricing and the master LP, in turn."""

import math
from dataclasses import dataclass, replace

from linkwright.synth.bounds.master import Master, NoDuals, Proposal
from linkwright.synth.bounds.pricing import Duals, Pricer, RowDuals, SubproblemSolution
from linkwright.synth.bounds.sweep import Grids, Sweeper, Swept
from linkwright.synth.formulation.assignments import Activities, activities_of, is_viable, refine
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.resources import OBJECTIVE
from linkwright.synth.search.blending import blended, is_worth_blending
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.incumbent import Incumbent

_MOST_ROUNDS, _MOST_BLENDS = 40, 6
_WORTHWHILE_RISE = 0.05  # of what parts a bound from the cutoff, from working more entries out
# Among few stations, working this part of the picks takes as long as all, and moves the bound little.
_FEW_ENTRIES, _FEW_STATIONS = 0.5, 100
_FAIR_DUALS = 0.3  # of the same, which better duals may leave unclaimed in a node that survives
_PRECISE_DUALS = 0.01  # of the gap
_FIRST_REACH, _REACH_GROWS = 0.02, 3  # the rise that a step of the duals aims at, as a part of the bound
_KEPT_PROPOSALS = 30


@dataclass(frozen=True)
class Priced:
    """`value` is the bound at these duals alone. `relaxed` was priced in `point`, a part of the node."""

    bound: float
    value: float
    point: Node
    relaxed: SubproblemSolution
    duals: Duals
    grids: Grids
    proposals: tuple[Proposal, ...] = ()

    def applied_to(self, item: Open) -> Open:
        return replace(item, duals=self.duals, bound=self.bound, proposals=self.proposals, swept=None)


class Ascent:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.usage, self.options = incumbent, incumbent.usage, incumbent.options
        self.pricer = Pricer(self.usage)
        self.sweeper = Sweeper(self.pricer)
        self.master = Master(incumbent.ceiling if math.isfinite(incumbent.ceiling) else 0.0)
        self._work_of_pricing = 1 + len(self.usage.decomposition.network.stations) / 50
        self._few_entries = _FEW_ENTRIES * (len(self.usage.decomposition.network.stations) <= _FEW_STATIONS)
        self._typical: Activities | None = None
        self.blends = is_worth_blending(self.usage.decomposition)

    def _price(self, node: Node, duals: Duals, grids: Grids, swept: Swept | None) -> Priced | float:
        """Only the bound, where that prunes the node."""
        self.options.work += self._work_of_pricing
        cutoff = self.incumbent.cutoff
        if not grids:
            if isinstance(relaxed := self.pricer.price(node, duals, cutoff), float):
                return relaxed
            return Priced(relaxed.bound, relaxed.bound, node, relaxed, duals, grids)
        swept = swept or self.sweeper.sweep(node, duals, grids, cutoff)
        if swept is None or swept.bound >= cutoff:
            return math.inf if swept is None else swept.bound
        # The best cell may prove empty, or its HPA too small, and that refutes no other.
        for point, granted in ((swept.point, swept.granted), (node, replace(swept.granted, hpas={}))):
            if not isinstance(relaxed := self.pricer.price(point, duals, math.inf, granted), float):
                return Priced(swept.bound, swept.value, point, relaxed, duals, swept.grids)
        return math.inf

    def _price_exactly(
        self,
        node: Node,
        duals: Duals,
        grids: Grids,
        swept: Swept | None,
        *,
        precise: bool,
        again: bool = False,
    ) -> Priced | float:
        """In a node that has no design to offer yet, only while that raises the bound, and not `again`."""
        last = -math.inf
        while True:
            priced, swept = self._price(node, duals, grids, swept), None
            if isinstance(priced, float):
                return priced
            rise, last = priced.value - last, priced.value
            worthwhile = _WORTHWHILE_RISE * min(self.incumbent.cutoff - last, 0.05 * last)
            if not priced.point.is_concrete and (again or rise < worthwhile):
                return priced
            unless = 0.0 if priced.point.is_concrete else self._few_entries
            if not refine(
                self.usage, priced.point, priced.relaxed.assignment, roughly=not precise, unless=unless
            ):
                return priced

    def _near_enough(self, mix: float, *, precise: bool) -> float:
        """How far a bound may stay below the best mix. A node that must survive needs only fair duals."""
        gap = self.incumbent.gap
        if precise:
            return max(1e-7, _PRECISE_DUALS * gap) * mix
        return max(_FAIR_DUALS * min(self.incumbent.cutoff - mix, 0.05 * mix), 0.05 * gap * mix, 1e-9 * mix)

    def _blend(self, duals: Duals, bound: float) -> bool:
        """Whether the last mix gives a better design.

        One entry that proves too low would raise a broadcast carrier for all, so that remote picks again.
        """
        for tries_left in reversed(range(_MOST_BLENDS)):
            if (found := blended(self.pricer, duals, self.master.mixed())) is None:
                break
            self.options.work += self._work_of_pricing
            if self.incumbent.improvement(*found) is None:
                break
            if not (tries_left and refine(self.usage, *found, roughly=False)):
                return self.incumbent.consider(*found, bound, duals)
        return False

    def _duals_like(self, rows: RowDuals, node: Node) -> Duals | None:
        """Without pricing, since the picks of the node before will do to scale the LP."""
        # The rows of a carrier with two rates rest on its level, which may be out of reach.
        if self._typical is None or any(each.has_two_rates for each in self.usage.decomposition.broadcasts):
            return None
        self.master.start(Scope(self.usage, node, self._typical), 1.0)
        return self.master.duals_like(rows)

    def best_duals(self, item: Open, *, precise: bool = False, every_round: bool = False) -> Priced | float:
        """Only the bound, where that prunes the node. `every_round`'s assignment may be tried as a design."""
        node, duals, grids, swept, bound = item.node, item.duals, item.grids, item.swept, item.bound
        best, last_mix, reach = None, math.inf, _FIRST_REACH / _REACH_GROWS
        proposals = [each for each in item.proposals if each.lies_in(node)]
        # With no duals yet, the first round only sets up the LP, and the second has those of the last design.
        hint = None if duals.rows else item.hint or self.options.last_duals.get(self.usage.measures[0])
        if hint and item.hint and (known := self._duals_like(hint, node)) is not None:
            duals, hint = known, None
        for _ in range(_MOST_ROUNDS):
            again = best is not None and item.depth > 0
            priced = (
                self._price(node, duals, grids, swept)
                if hint
                else self._price_exactly(node, duals, grids, swept, precise=precise, again=again)
            )
            if isinstance(priced, float):
                return priced
            grids, swept, assignment = priced.grids, None, priced.relaxed.assignment
            bound, activities = max(bound, priced.bound), activities_of(self.usage, priced.point, assignment)
            if best is None:
                scale = self.incumbent.scale(priced.value, activities.used[OBJECTIVE])
                self.master.start(Scope(self.usage, node, activities), scale)
                self._typical = activities
                for each in proposals:
                    if each.exact or not precise:
                        self.master.add_proposal(each)
            proposals.append(Proposal(priced.point, assignment, activities, exact=precise and not hint))
            self.master.add_proposal(proposals[-1])
            if best is None or priced.value > best.value:
                best = priced
            if (every_round or best is priced) and not hint:
                self.incumbent.consider(priced.point, assignment, bound, duals)
            if bound >= self.incumbent.cutoff:
                return bound
            try:
                mix, new_duals = self.master.best_mix()
            except NoDuals as error:
                self.options.solver_errors.append(str(error))
                break
            if hint:
                duals, hint = self.master.duals_like(hint), None
                continue
            repeats = mix >= last_mix and (new_duals.of, new_duals.offset) == (duals.of, duals.offset)
            unclaimed = mix - (bound if grids else best.value)
            if self.incumbent.is_spent or repeats or unclaimed <= self._near_enough(mix, precise=precise):
                break
            # Few assignments give wild duals, so go only as far as promises a fair rise, and on if it came.
            reach *= _REACH_GROWS if best is priced else 1
            aim, promised = reach * abs(best.value), mix - best.value
            short_step = 0 < aim < promised and mix < last_mix
            duals, last_mix = best.duals.toward(new_duals, aim / promised) if short_step else new_duals, mix
        assert best is not None
        if not is_viable(self.usage, best.point, best.relaxed.assignment):
            # An entry has been worked exactly since it was priced, and is out of reach.
            if isinstance(anew := self._price_exactly(node, best.duals, grids, None, precise=precise), float):
                return anew
            best, grids, bound = anew, anew.grids, max(bound, anew.bound)
        if self.blends and self._blend(best.duals, bound) and bound >= self.incumbent.cutoff:
            return bound
        if item.depth == 0 and not item.hint and not self.incumbent.exists:
            best.relaxed.assignment.refuse_lumps()  # a design would too, when more work had gone to waste
        return replace(best, bound=bound, grids=grids, proposals=tuple(proposals[-_KEPT_PROPOSALS:]))
