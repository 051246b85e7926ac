"""What each limit takes from a design, found by designing without it."""

from dataclasses import replace

from linkwright.models.system.network import Goal, Network
from linkwright.synth.explain.binding import mask_headrooms_db
from linkwright.synth.formulation.constraints import CONSTRAINTS, Lifted
from linkwright.synth.formulation.objectives import unit_of
from linkwright.synth.optimise.optimum import Optimum, better_than, optimise, value_of
from linkwright.synth.optimise.variations import with_carriers
from linkwright.synth.results import phrases
from linkwright.synth.results.result import Binding, Result
from linkwright.synth.search.minimise import is_small
from linkwright.synth.search.options import SolveOptions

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


def limits_that_bind(
    network: Network, goal: Goal, best: Optimum, result: Result, options: SolveOptions
) -> list[Binding]:
    """Parts come in steps, so a limit may rule out a better design and yet stand well clear of this one."""
    found, objective, to_beat = [], goal.objective, min(best.bound, best.score) * (1 - 1e-6)
    with options.for_at_most():
        rules = (lifted for constraint in CONSTRAINTS.values() for lifted in constraint.lifted(network, goal))
        for lifted in (each for each in rules if is_small(network) and _is_worth_lifting(each, result)):
            options.tell(f"Designing without {lifted.words}, to compare")
            score, is_rough = better_than(to_beat, lifted.network, lifted.goal, options)
            if score <= to_beat < best.score and not options.spent:
                value = phrases.amount(value_of(objective, score), unit_of(objective, network.currency))
                words = f"Without {lifted.words}, {objective} could be {value}" + " or more" * is_rough
                found.append(Binding(lifted.kind, lifted.subject, words))
    return found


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
