"""What each limit takes from a design, found by designing without it."""

from dataclasses import replace

from linkwright.models.system.network import Goal, Network
from linkwright.synth.explain.binding import mask_headrooms_db
from linkwright.synth.formulation.constraints import CONSTRAINTS, Lifted
from linkwright.synth.formulation.objectives import COST, unit_of
from linkwright.synth.optimise.any_size import least
from linkwright.synth.optimise.optimum import Optimum, no_worse_than, optimise, value_of
from linkwright.synth.optimise.variations import with_carriers
from linkwright.synth.results import phrases
from linkwright.synth.results.result import Binding, Result
from linkwright.synth.search.minimise import is_small
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.tree import Question

_NEAR_DB = 10.0  # a mask further off than this is not worth a second design
_LEAST_WORK_FOR_KITS = 2500.0  # or as much as the run has taken so far


def _is_worth_lifting(lifted: Lifted, result: Result) -> bool:
    if lifted.kind != "mask":
        return lifted.kind != "kits"  # which `standardisation_cost` prices
    transponder = lifted.network.transponders[lifted.subject]
    still_held = {"off-axis": transponder.off_axis_limit, "flux": transponder.flux_limit}
    carriers = [each for each in result.carriers.values() if each.transponder == lifted.subject]
    return any(
        room_db is not None and room_db < _NEAR_DB
        for mask, headrooms_db in mask_headrooms_db(carriers).items()
        if still_held[mask] is None
        for room_db in headrooms_db
    )


def limits_that_bind(
    network: Network, goal: Goal, best: Optimum, result: Result, options: SolveOptions
) -> list[Binding]:
    """Parts come in steps, so a limit may rule out a better design and yet stand well clear of this one."""
    found, objective = [], goal.objective
    with options.for_at_most():
        rules = (lifted for constraint in CONSTRAINTS.values() for lifted in constraint.lifted(network, goal))
        for lifted in (each for each in rules if is_small(network) and _is_worth_lifting(each, result)):
            options.tell(f"Designing without {lifted.words}, to compare")
            free = optimise(lifted.network, lifted.goal, options, best.score)
            if free.score < min(best.bound, best.score) * (1 - 1e-6) and not options.spent:
                value = phrases.amount(value_of(objective, free.score), unit_of(objective, network.currency))
                found.append(
                    Binding(
                        lifted.kind, lifted.subject, f"Without {lifted.words}, {objective} could be {value}"
                    )
                )
    return found


def standardisation_cost(
    network: Network, goal: Goal, best: Optimum, cost: float, options: SolveOptions
) -> tuple[float | None, list[Binding]]:
    """What the limits on `kits` add to the total, for the same value of the objective.

    Where that takes long, there is no figure, but a line with its proven range.
    """
    if not network.kit_limits or options.spent:
        return None, []
    options.tell("Designing with any number of kits, to compare")
    unlimited, limits = no_worse_than(replace(network, kit_limits={}), goal, best.score)
    with options.for_at_most(max(options.work, _LEAST_WORK_FOR_KITS)):
        cheaper = least(unlimited, Question(COST, limits, cost), options)
        cut_short = options.spent
    savings = [max(cost - each, 0.0) for each in (cheaper.value, cheaper.bound)]
    if not cut_short:
        return savings[0], []
    low, high = (phrases.amount(each, network.currency) for each in savings)
    words = f"The limit on different kits costs between {low} and {high}"
    return None, [Binding("limit", "kits", words)] * (not options.spent)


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
