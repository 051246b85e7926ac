"""`design`: search, work the answer forward through the budget, and explain it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from linkwright.models.budget.figures import Budget, Fault
from linkwright.models.budget.forward import work_budget
from linkwright.models.maths.arrays import from_db
from linkwright.models.system.network import MAXIMISED, Goal, Network
from linkwright.problems.files.problem import Problem
from linkwright.synth.design.assembly import result_of, unserved_faults
from linkwright.synth.design.checking import kits_over_limit
from linkwright.synth.design.in_the_field import field_shortfall
from linkwright.synth.explain import binding, diagnosis
from linkwright.synth.explain.lifted_limits import LiftedLimits, lifted_limits, pairing_worth
from linkwright.synth.explain.remedies import remedies
from linkwright.synth.explain.runners_up import runners_up
from linkwright.synth.explain.sensitivity import sensitivity
from linkwright.synth.explain.shortfalls import Shortfall, shortfalls
from linkwright.synth.explain.standardisation import Standardisation, standardisation
from linkwright.synth.formulation.objectives import COST, measured, unit_of
from linkwright.synth.milp.exporting import Record
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.optimum import Optimum, least_demanding, optimise_in_time, value_of
from linkwright.synth.results import phrases
from linkwright.synth.results.errors import DesignFault, confirm_bound
from linkwright.synth.results.result import Objective, Reasons, Result
from linkwright.synth.search.minimise import EXACT_GAP
from linkwright.synth.search.options import SEARCHING, SolveOptions

_NO_DESIGN = Optimum(None, math.inf, math.inf)
_AGREEMENT = 1e-5  # between the search's figure and the budget's


@dataclass(frozen=True)
class Solved:
    """`network` is the problem's, less any sites that were skipped."""

    result: Result
    network: Network
    best: Optimum
    failing: Sequence[Shortfall] = ()


def design(
    problem: Problem,
    options: SolveOptions,
    *,
    with_sensitivity: bool = False,
    verify: bool = False,
    constrain: Callable[[Any], object] | None = None,
    on_solved: Callable[[Result], None] = lambda _: None,
) -> Result:
    """With the reasons that take further solving. `on_solved` is given the result before those."""
    with options.stopping_on_interrupt():
        if constrain is not None:
            result = _constrained(problem, options, constrain, asked_more=with_sensitivity or verify)
            with field_shortfall(result, problem) as warned:
                return warned(result)
        with (
            standardisation(problem.network, problem.goal, options) as kits,
            lifted_limits(problem.network, problem.goal, options) as limits,
        ):
            found = solve(problem, options)
            on_solved(found.result)
            with field_shortfall(found.result, problem) as warned:
                result = warned(_explained(found, problem, options, kits, limits, with_sensitivity))
        if not verify:
            return result
        from linkwright.synth.design.whole_designs import disagreement_or_doubt

        doubt = "some sites cannot be served" if problem.unserved and not problem.skip_unserved else None
        if doubt := doubt or disagreement_or_doubt(found.network, problem.goal, found.best, options):
            return replace(result, warnings=(*result.warnings, f"The result is not verified: {doubt}."))
        return replace(result, verified=True)


def announce(result: Result, options: SolveOptions) -> None:
    """Each status from here on opens with the answer, since the reasons may take longer than it did."""
    objective, tell = result.objective, options.progress
    opening = ""
    if objective is not None and objective.value is not None:
        opening = f"{objective.name} {phrases.amount(objective.value, objective.unit)}, {result.status}. "
    if tell is not None:
        # A side question's gap would be taken for the answer's.
        options.progress = lambda said: None if said.startswith(SEARCHING) else tell(opening + said)


def whole_model(problem: Problem) -> Any:
    """The problem as an unsolved Pyomo model."""
    from linkwright.synth.design.whole_designs import whole_model_of

    problem.check_for_design()
    require_hpas(problem)
    return whole_model_of(problem)[0].pyomo


def _constrained(
    problem: Problem, options: SolveOptions, constrain: Callable[[Any], object], *, asked_more: bool
) -> Result:
    """The search knows nothing of the user's constraints, so it gives no runners-up, and checks nothing."""
    from linkwright.synth.design.whole_designs import best_under, whole_model_of

    problem.check_for_design()
    require_hpas(problem)
    whole, unserved = whole_model_of(problem)
    best = best_under(whole, constrain, options)
    if best.design is None:
        free = solve(problem, options).result
        if not free.closes:
            return free
        why = (
            "designs exist, but none keeps them"
            if best.is_impossible
            else "no design that keeps them was found in time"
        )
        return result_of(
            problem,
            "infeasible" if best.is_impossible else "unknown",
            None,
            None,
            objective=_objective(problem.goal, problem.network),
            faults=(Fault("the added constraints", why, kind="constraints"),),
            unserved=unserved,
        )
    result = outcome(problem, whole.network, problem.goal, best, options, unserved)
    skipped = "Sensitivity and verification take the search, which cannot hold added constraints."
    return replace(
        result,
        warnings=result.warnings + (skipped,) * asked_more,
        _solution=replace(result._solution, whole=whole),
    )


def solve(problem: Problem, options: SolveOptions) -> Solved:
    """The best design with its budget, or else the reasons why there is none."""
    problem.check_for_design()
    require_hpas(problem)
    network, goal = problem.network, problem.goal
    is_refused = problem.unserved and not problem.skip_unserved
    best = _NO_DESIGN if is_refused else optimise_in_time(network, goal, options)
    failing, unserved = [], {}
    if best.is_impossible:
        failing = shortfalls(least_demanding(network, goal))
        unserved = diagnosis.unservable_sites(network, failing)
        if unserved and problem.skip_unserved and (rest := vary.without_sites(network, unserved)):
            network, best = rest, optimise_in_time(rest, goal, options)
    if best.design is not None:
        return Solved(outcome(problem, network, goal, best, options, unserved), network, best)
    if options.interrupted:
        raise KeyboardInterrupt
    faults = tuple(each.fault for each in failing if not {each.receiver, each.carrier.sender} & set(unserved))
    if not best.is_impossible:
        reason = "no design was found, nor is it proven that there is none"
        faults = (
            Fault("search", reason + ". The time ran out: raise --time-limit" * options.spent, kind="search"),
        )
    elif problem.skip_unserved and unserved and network is problem.network:
        faults += unserved_faults(unserved)
    elif not faults and (problem.skip_unserved or not (unserved or problem.unserved)):
        faults = diagnosis.why_none(least_demanding(network, goal), goal, options)
    status = "infeasible" if best.is_impossible else "unknown"
    blank = _objective(goal, network)
    result = result_of(problem, status, None, None, objective=blank, faults=faults, unserved=unserved)
    return Solved(result, network, best, [each for each in failing if each.carrier.name in network.carriers])


def _objective(goal: Goal, network: Network) -> Objective:
    sense = "maximise" if goal.objective.name in MAXIMISED else "minimise"
    return Objective(str(goal.objective), unit_of(goal.objective, network.currency), sense, None, None, None)


def require_hpas(problem: Problem) -> None:
    """Raise if a sender has no HPA to choose from, or if the objective is a dish and there is none."""
    senders = {carrier.sender for carrier in problem.network.carriers.values()}
    for name, station in problem.network.stations.items():
        has_gain = station.dishes or station.dish_range or station.transmit_gain_dbi is not None
        if name in senders and has_gain and not (station.hpas or station.hpa_range):
            remedy = "Give its power, such as `hpa: 20 W`, or list HPAs in `catalogue`."
            raise problem.error(f"stations.{name}.hpa", f"the catalogue has no HPA for this band. {remedy}")
    objective = problem.goal.objective
    if objective.name == "dish" and not problem.network.dish_stations(objective):
        raise problem.error("minimise", "no station here has a dish. Leave a `dish` open, or minimise cost.")


def outcome(
    problem: Problem,
    network: Network,
    goal: Goal,
    best: Optimum,
    options: SolveOptions,
    unserved: dict[str, str],
) -> Result:
    """The result for an optimum of `network` and `goal`, which may vary from the problem's own."""
    assert best.design is not None
    quantity, objective = goal.objective, _objective(goal, network)
    budget = work_budget(best.design)
    best = replace(best, score=_confirmed_score(budget, network, goal, best))
    bound = value_of(quantity, min(best.bound, best.score))
    objective = replace(
        objective,
        value=value_of(quantity, best.score),
        bound=bound if math.isfinite(bound) else None,
        gap=best.gap,
    )
    status = "optimal" if _is_closed(best.gap, options) else "feasible"
    result = result_of(problem, status, best.design, budget, objective=objective, unserved=unserved)
    return replace(
        result,
        warnings=(
            *result.warnings,
            *_warnings(network, goal, budget),
            *_unproven(goal, best, status, options),
        ),
        reasons=Reasons(binding=binding.binding(network, goal, budget)),
        _solution=Record(network, goal, best.solution),
    )


def _is_closed(gap: float, options: SolveOptions) -> bool:
    return gap <= max(options.gap, 3 * EXACT_GAP) * (1 + 1e-3)


def _confirmed_score(budget: Budget, network: Network, goal: Goal, best: Optimum) -> float:
    """The objective as the forward budget has it, once that agrees with the search."""
    quantity, score = goal.objective, best.score
    assert best.design is not None
    wrong = [*map(str, budget.faults), *(each.rstrip(".") for each in kits_over_limit(best.design))]
    wrong += [
        f"the limit on {measure} is passed"
        for measure, most in goal.limits.items()
        if measured(measure, budget) > most * (1 + _AGREEMENT)
    ]
    if quantity.name == "rate":
        # Spare symbols may carry more in clear sky than is asked, but the other rates do not rise with that.
        rates = [
            (worked.rate_bit_s or 0.0)
            if each.rate_bit_s
            else min(worked.clear_sky_rate_bit_s or 0.0, asked.clear_sky_rate_bit_s or 0.0)
            for each in vary.rated_carriers(network, quantity)
            for worked, asked in [(budget.carriers[each.name], best.design.carriers[each.name])]
        ]
        score = 1 / vary.rate_bit_s(quantity, rates)
    elif quantity.name == "margin":
        # A clear-sky MODCOD keeps only the margin that is demanded, whatever is left in the fade.
        margins_db = (
            min(link.margin_db, link.required_margin_db) if each.clear_sky_rate_bit_s else link.margin_db
            for each in vary.carriers_of(network, quantity)
            for link in budget.carriers[each.name].links.values()
        )
        score = float(from_db(-min(margins_db)))
    elif quantity.name not in ("dish", "availability"):
        score = measured(quantity, budget)
    confirm_bound(best.bound, score, "The chosen design")
    if score > best.score * (1 + _AGREEMENT):
        wrong.append(f"its {quantity} is {score:.8g}, and the search has {best.score:.8g}")
    if wrong:
        raise DesignFault(f"The chosen design fails its own budget: {'; '.join(wrong[:5])}.")
    return score


def _warnings(network: Network, goal: Goal, budget: Budget) -> Iterator[str]:
    for name, used in budget.transponders.items():
        if goal.objective == COST and not network.transponders[name].lease_per_hz_month:
            yield (
                f"Transponder {name} has no lease price, so its bandwidth and power cost nothing and "
                "are spent freely. Add `lease` to weigh them."
            )
        full = used.bandwidth_hz and used.leased_hz > 0.9 * network.transponders[name].free_hz
        if full and goal.objective != COST and not network.transponders[name].amplifier:
            yield (
                f"Going for {goal.objective} fills transponder {name}: {used.leased_hz / 1e6:.4g} MHz is "
                "leased. Set `limits` on bandwidth or cost if that is too much."
            )
    if goal.objective.name == "rate":
        scaled = {each.name for each in vary.rated_carriers(network, goal.objective)}
        left_out = [each for each in vary.carriers_of(network, goal.objective) if each.name not in scaled]
        for name in dict.fromkeys(each.group or each.name for each in left_out):
            yield (
                f"{name} states no rate, so it is not scaled with the others, and has only the cheapest "
                f"MODCOD. Give it a `rate`, or write `maximise: rate.{name}`."
            )


def _unproven(goal: Goal, best: Optimum, status: str, options: SolveOptions) -> Iterator[str]:
    if errors := options.solver_errors:
        yield (
            f"HiGHS failed on {len(errors)} of the linear models that guide the search ({errors[0]}). "
            "No bound rests on them, so the result holds."
        )
    if best.unlimited:
        yield (
            f"Nothing in the file limits {goal.objective}: this is only the most that was tried. "
            "Give the transponder's eirp and bandwidth, or set `limits`."
        )
    elif status == "feasible":
        why, remedy = (
            ("was interrupted", "") if options.interrupted else ("stopped", " Raise --time-limit to go on.")
        )
        yield f"The search {why} before it had proved this design best. The bound still holds.{remedy}"
    if not _is_closed(best.cost_gap, options):
        by = f", by up to {math.ceil(1000 * best.cost_gap) / 10:g} %" * (best.cost_gap < 1)
        yield (
            f"A design with the same {goal.objective} may be cheaper{by}: the search for one was cut short. "
            "To go on, require that value and minimise cost."
        )


def _explained(
    found: Solved,
    problem: Problem,
    options: SolveOptions,
    kits: Standardisation,
    limits: LiftedLimits,
    with_sensitivity: bool,
) -> Result:
    result, network, goal = found.result, found.network, problem.goal
    if found.best.design is None or result.cost is None:
        if not found.best.is_impossible or (problem.unserved and not problem.skip_unserved):
            return result
        failing = [each.carrier for each in found.failing]
        changes = remedies(problem, network, failing, options, lambda changed: solve(changed, options).result)
        return _with_reasons(result, Reasons(remedies=changes), options)
    lifted = (
        *pairing_worth(network, goal, result, options),
        *limits.binding(network, found.best, result),
    )
    others = runners_up(network, goal, found.best, result.cost.total, options)
    cost_gap = found.best.gap if goal.objective == COST else found.best.cost_gap
    doubt = 0.0 if _is_closed(cost_gap, options) else cost_gap * result.cost.total
    kits_cost, kits_range = kits.cost(network, found.best.score, result.cost.total, doubt)
    more = replace(
        result.reasons,
        binding=(*lifted, *result.reasons.binding, *kits_range),
        runners_up=others,
        standardisation_cost=kits_cost,
        sensitivity=sensitivity(network, goal, found.best.design, options) if with_sensitivity else None,
    )
    return _with_reasons(result, more, options)


def _with_reasons(result: Result, reasons: Reasons, options: SolveOptions) -> Result:
    late = "Not every reason was worked out." + " Raise --time-limit." * (not options.interrupted)
    return replace(result, reasons=reasons, warnings=result.warnings + (late,) * options.spent)
