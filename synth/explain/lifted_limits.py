"""What each limit takes from a design, found by designing without it."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from linkwright.models.system.network import Goal, Network
from linkwright.synth.explain.binding import mask_headrooms_db
from linkwright.synth.formulation.constraints import CONSTRAINTS, Lifted
from linkwright.synth.formulation.objectives import unit_of
from linkwright.synth.optimise.optimum import Optimum, is_bisected, optimise, pressed, reaches, value_of
from linkwright.synth.optimise.variations import with_carriers
from linkwright.synth.results import phrases
from linkwright.synth.results.result import Binding, Result
from linkwright.synth.search.minimise import is_small
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.side_questions import from_scratch

_NEAR_DB = 10.0  # a mask further off than this is not worth a second design


def _is_worth_lifting(lifted: Lifted, result: Result) -> bool:
    if lifted.kind != "mask":
        return lifted.kind != "kits"  # which `Standardisation` prices
    transponder = lifted.network.transponders[lifted.subject]
    still_held = {"off-axis": transponder.off_axis_limit, "flux": transponder.flux_limit}
    carriers = [each for each in result.carriers.values() if each.transponder == lifted.subject]
    return any(
        room_db is not None and room_db < _NEAR_DB
        for mask, headrooms_db in mask_headrooms_db(carriers).items()
        if still_held[mask] is None
        for room_db in headrooms_db
    )


def _liftings(network: Network, goal: Goal) -> list[Lifted]:
    rules = (lifted for constraint in CONSTRAINTS.values() for lifted in constraint.lifted(network, goal))
    return list(rules) if is_small(network) else []


@dataclass(frozen=True)
class LiftedLimits:
    """`_begun` waits for the maximum of `_network` without a limit, by that limit's name."""

    _network: Network
    _goal: Goal
    _options: SolveOptions
    _begun: Mapping[str, Callable[[], tuple[float, bool]]] = field(default_factory=dict)

    def _best_without(self, lifted: Lifted, to_beat: float) -> tuple[float, bool]:
        """Its score, and whether one still better may have been left untried."""
        network, goal, options = lifted.network, lifted.goal, self._options
        if not is_bisected(network, goal):
            return optimise(network, goal, options).score, False
        begun = self._begun.get(lifted.subject) if network is self._network else None
        score, is_rough = begun() if begun else (math.inf, False)
        if score > to_beat and not reaches(to_beat, network, goal, options):
            return math.inf, False
        if not begun:
            score, is_rough = pressed(network, goal, options)
        return min(score, to_beat), is_rough

    def binding(self, network: Network, best: Optimum, result: Result) -> list[Binding]:
        """Parts come in steps, so a limit may rule out a better design and yet stand clear of this one."""
        options, objective = self._options, self._goal.objective
        found, to_beat = [], min(best.bound, best.score) * (1 - 1e-6)
        with options.for_at_most():
            for lifted in (
                each for each in _liftings(network, self._goal) if _is_worth_lifting(each, result)
            ):
                options.tell(f"Designing without {lifted.words}, to compare")
                score, is_rough = self._best_without(lifted, to_beat)
                if score <= to_beat < best.score and not options.spent:
                    value = phrases.amount(value_of(objective, score), unit_of(objective, network.currency))
                    words = f"Without {lifted.words}, {objective} could be {value}" + " or more" * is_rough
                    found.append(Binding(lifted.kind, lifted.subject, words))
        return found


@contextmanager
def lifted_limits(network: Network, goal: Goal, options: SolveOptions) -> Iterator[LiftedLimits]:
    """Around the search for the design. A maximum without its first limit may be sought side by side."""
    first = next((each for each in _liftings(network, goal) if each.kind == "limit"), None)
    if first is None or not is_bisected(network, goal):
        yield LiftedLimits(network, goal, options)
        return
    with from_scratch(partial(pressed, network, first.goal, options), options, is_long=True) as begun:
        yield LiftedLimits(network, goal, options, {first.subject: begun})


def pairing_worth(network: Network, goal: Goal, result: Result, options: SolveOptions) -> list[Binding]:
    """What the pairs save, or cost, against the best design with every carrier side by side."""
    paired = [each for each in network.carriers.values() if each.paired_with]
    if not paired or options.spent or result.objective is None or result.objective.value is None:
        return []
    options.tell("Designing with the carriers side by side, to compare")
    apart = optimise(
        with_carriers(network, [replace(each, paired_with=None) for each in paired]), goal, options
    )
    objective, unit, subject = goal.objective, result.objective.unit, paired[0].name
    if apart.design is None:
        words = "Side by side there is no design: only pairing makes one"
        return [Binding("pairing", subject, words)] * apart.is_impossible
    value = value_of(objective, apart.score)
    words = f"Side by side, {objective} would be {phrases.amount(value, unit)}"
    if objective.name.endswith("cost") or objective.name == "bandwidth":
        saving = value - result.objective.value
        words += f": pairing {'saves' if saving >= 0 else 'adds'} {phrases.amount(abs(saving), unit)}"
    return [Binding("pairing", subject, words)] * (not options.spent)
