"""The best design for any objective, with ties broken.

Every objective is turned into a positive score to be made small: a sum, a diameter, 1 ÷ rate, the
margin as a ratio below 1, or the outage. Gaps are taken on that score.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from linkwright.models.budget.forward import work_budget
from linkwright.models.maths.arrays import from_db, to_db
from linkwright.models.propagation.joint_fades import LEAST_PERCENT
from linkwright.models.system.network import MAXIMISED, Goal, Network, Quantity
from linkwright.synth.formulation.node import hub_kits_in
from linkwright.synth.formulation.objectives import BANDWIDTH, COST, measured
from linkwright.synth.formulation.solutions import Solution
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.any_size import is_found, least
from linkwright.synth.optimise.bracket import Bracket
from linkwright.synth.search.minimise import Least, Question, is_small, is_solved_to_the_end
from linkwright.synth.search.options import DEFAULT_GAP, SolveOptions

TIE = 1 + 1e-7
_NODES_FOR_A_TIE, _WORK_FOR_A_TIE, _MORE_FOR_A_STATION = 2000, 10_000, 30
_WORK_FOR_CHEAPER_PARTS, _PATIENCE_FOR_A_TIE = 1000, 1200
_FIRST_EASED_GAP, _MOST_EASED_GAP = 0.01, 0.05
_LEAST_RATE_BIT_S, _MOST_RATE_BIT_S = 1.0, 1e12  # between which each rate is looked for
_MOST_MARGIN_DB = 100.0
_TIME_FOR_THE_CHEAPEST = 0.2  # of the time limit
_ABOVE_A_KNOWN_COST = 1.01
_WORK_FOR_A_COMPARISON = 1000.0
_FINER_FOR_A_COMPARISON = 5  # times than the gap, so that the default one gives four true digits


@dataclass(frozen=True)
class Optimum:
    """`bound` is infinite where it is proven that no design exists."""

    design: Network | None
    score: float
    bound: float
    solution: Solution | None = None
    unlimited: bool = False  # the hardest requirement that is tried has a design
    cost_gap: float = 0.0  # by which a design that scores as well may be cheaper

    @property
    def is_impossible(self) -> bool:
        return self.design is None and math.isinf(self.bound)

    @property
    def gap(self) -> float:
        return max(1 - self.bound / self.score, 0.0) if self.score else 0.0


def value_of(objective: Quantity, score: float) -> float:
    """A score in the objective's own unit."""
    if objective.name == "rate":
        return 1 / score if score else math.inf
    if objective.name == "availability":
        return 100 - score
    if objective.name in ("margin", "satellite_eirp"):
        return float(0.0 - to_db(score) if objective.name == "margin" else to_db(score))
    return score


def optimise(
    network: Network, goal: Goal, options: SolveOptions, guess: float = 0.0, *, polishes: bool = True
) -> Optimum:
    """The best design for any objective, with its bound.

    A dish or a maximum takes many searches. A good `guess` at a maximum's score saves some. Unless it
    `polishes`, a maximum is not taken past the gap.
    """
    if goal.objective.name == "dish":
        return _smallest_dish(network, goal, options)
    if goal.objective.name in MAXIMISED:
        return _greatest(network, goal, options, guess, polishes=polishes)
    found = least(network, Question(goal.objective, goal.limits), options)
    if found.design is None:
        return Optimum(None, math.inf, found.bound)
    with options.keeping_back(0.0):
        best, cost_gap = _untied(network, goal, found, options)
    return Optimum(best.design, found.value, found.bound, found.solution, cost_gap=cost_gap)


def optimise_in_time(network: Network, goal: Goal, options: SolveOptions) -> Optimum:
    """For an answer that is shown even if time runs out. Until its tie is broken, it has the dearest kits."""
    minds_cost = goal.objective == COST or COST in goal.limits
    with options.keeping_back(0.0 if minds_cost else _TIME_FOR_THE_CHEAPEST):
        return optimise(network, goal, options)


def tie_breakers(network: Network, goal: Goal) -> list[Quantity]:
    """Ties go to the cheaper design; and where bandwidth is free, then to the narrower."""
    priced = all(
        network.transponders[each.transponder].lease_per_hz_month for each in network.carriers.values()
    )
    return [each for each in ([COST] if priced else [COST, BANDWIDTH]) if each != goal.objective]


def _gap_left(value: float, search: Least) -> float:
    """After a search for less than `value`."""
    value = min(value, search.value)
    return max(1 - search.bound / value, 0.0) if value else 0.0


def _cheaper_parts(network: Network, found: Least, question: Question, options: SolveOptions) -> Least:
    """With its hub kits and MODCODs. Where cost has not counted, its other parts may be far too dear."""
    if not (question.measure == COST and COST not in question.limits and found.design and found.solution):
        return Least(None, math.inf, 0.0)
    hub_kits = hub_kits_in(found.solution.usage.decomposition, [found.solution.node])
    with options.for_at_most(_WORK_FOR_CHEAPER_PARTS):
        held = vary.with_modcods_of(network, found.design)
        return least(held, replace(question, hub_kits=hub_kits, within=None), options)


def _eased_gap(options: SolveOptions, started_work: float) -> float:
    """The longer a tie takes, the more it must stand to gain."""
    patience = (options.work - started_work) / _PATIENCE_FOR_A_TIE
    return min(_FIRST_EASED_GAP * patience**2, _MOST_EASED_GAP) if patience >= 1 else 0.0


def _tie_broken(network: Network, found: Least, question: Question, options: SolveOptions) -> Least:
    """In a large network a tie with what was found is not worth a second proof."""
    if is_small(network):
        return least(network, question, options)
    if options.gap > DEFAULT_GAP:
        question = replace(question, eased_gap=partial(_eased_gap, options, options.work))
    with options.for_at_most(_WORK_FOR_A_TIE + _MORE_FOR_A_STATION * len(network.stations)):
        like = _cheaper_parts(network, found, question, options)
        to_beat = min(like.value, question.incumbent_value)
        rest = least(
            network, replace(question, incumbent_value=to_beat, most_nodes=_NODES_FOR_A_TIE), options
        )
    return rest if rest.design else replace(like, bound=rest.bound, hub_kits=question.hub_kits)


def _untied(network: Network, goal: Goal, found: Least, options: SolveOptions) -> tuple[Least, float]:
    """With the gap that is left on its cost."""
    order = [goal.objective, *tie_breakers(network, goal)]
    limits, cost_gap = dict(goal.limits), float(goal.objective != COST)
    for settled, measure in pairwise(order):
        if found.design is None or options.spent:
            break
        budget = work_budget(found.design)
        limits[settled] = min(measured(settled, budget) * TIE, limits.get(settled, math.inf))
        to_beat = measured(measure, budget)
        question = Question(measure, limits, to_beat, hub_kits=found.hub_kits)
        better = _tie_broken(network, found, question, options)
        found = found if better.design is None else better
        cost_gap = _gap_left(to_beat, better) if measure == COST else cost_gap
    return found, cost_gap


def _cheapest(bracket: Bracket, easiest: float) -> Optimum:
    network = None if bracket.found is None else bracket.asked(bracket.score)
    if bracket.found is None or bracket.found.design is None or network is None:
        return Optimum(None, math.inf, math.inf if bracket.proven >= easiest else bracket.proven)
    limits, options = bracket.limits, bracket.options
    if COST in limits:
        # A design within the limit may be hard to find a second time.
        to_beat = known = bracket.found.value
    else:
        # This one is found again if none is cheaper, since the result may export the model of its cost.
        known = measured(COST, work_budget(bracket.found.design))
        to_beat = _ABOVE_A_KNOWN_COST * known / (1 - options.gap) or math.inf
    with options.keeping_back(0.0):
        question = Question(
            COST, limits, to_beat, hub_kits=bracket.hub_kits, within=bracket.left_at(bracket.score)
        )
        cheaper = _tie_broken(network, bracket.found, question, options)
        best, _ = _untied(network, Goal(COST, limits), cheaper if cheaper.design else bracket.found, options)
    cost_gap = _gap_left(known, cheaper)
    return Optimum(best.design, bracket.score, bracket.proven, best.solution, cost_gap=cost_gap)


def _smallest_dish(network: Network, goal: Goal, options: SolveOptions) -> Optimum:
    stations = network.dish_stations(goal.objective)
    bracket = Bracket(lambda most_m: vary.with_largest_dish(network, stations, most_m), goal.limits, options)
    choices = [
        [each.dish_range.low, each.dish_range.high] if each.dish_range else [d.size for d in each.dishes]
        for each in stations
    ]
    sizes_m = sorted({size for each in choices for size in each if size >= max(map(min, choices))})
    if any(each.dish_range for each in stations):
        bracket.bisect(sizes_m[0], sizes_m[-1], options.gap / 10)
        bracket.proven = max(bracket.proven, sizes_m[0]) if bracket.found else bracket.proven
    elif bracket.admits(sizes_m[-1]):
        bisect_left(sizes_m, True, key=bracket.admits)
        bracket.proven = min(size for size in sizes_m if size > bracket.proven)
    best = _cheapest(bracket, sizes_m[-1])
    if best.design is None:
        return best
    return replace(best, score=max(best.design.stations[each.name].dishes[0].size for each in stations))


def requirement_scale(
    network: Network, quantity: Quantity
) -> tuple[Callable[[Network, float], Network], float, float]:
    """How to ask a network for a score of rate, margin or availability; the hardest and the easiest one.

    A stated margin or end-to-end availability stays a requirement.
    """
    carriers = vary.carriers_of(network, quantity)
    if quantity.name == "rate":
        stated = 1 / vary.stated_rate_bit_s(network, quantity)
        rates_bit_s = [each.sold_bit_s or 0.0 for each in vary.rated_carriers(network, quantity)]
        return (
            lambda each, score: vary.with_rates_scaled(each, quantity, stated / score),
            stated * max(rates_bit_s) / _MOST_RATE_BIT_S,
            stated * max(min(rates_bit_s) / _LEAST_RATE_BIT_S, 1.0),
        )
    if quantity.name == "margin":
        return (
            lambda each, score: vary.with_margins(
                each, quantity, lambda own: max(own, value_of(quantity, score))
            ),
            float(from_db(-_MOST_MARGIN_DB)),
            float(from_db(-min(carrier.margin_db for carrier in carriers))),
        )
    outages = [link.outage_percent or vary.MOST_OUTAGE_PERCENT for each in carriers for link in each.links]
    return (
        lambda each, score: vary.with_outage(each, quantity, score, only_tighter=True),
        LEAST_PERCENT,
        max(outages),
    )


def no_worse_than(network: Network, goal: Goal, score: float) -> tuple[Network, Mapping[Quantity, float]]:
    """A network and limits whose designs are those that score as well."""
    objective = goal.objective
    if objective.name in MAXIMISED:
        return requirement_scale(network, objective)[0](network, score), goal.limits
    if objective.name == "dish":
        capped = vary.with_largest_dish(network, network.dish_stations(objective), score)
        return capped or network, goal.limits
    if objective == COST:
        return network, goal.limits
    return network, {**goal.limits, objective: min(score * TIE, goal.limits.get(objective, math.inf))}


def least_demanding(network: Network, goal: Goal) -> Network:
    """A network that has a design if the problem has one, whatever its objective's value comes to."""
    if goal.objective.name not in MAXIMISED:
        return network
    ask, hardest, easiest = requirement_scale(network, goal.objective)
    if goal.objective.name == "rate":
        return _rates_between(network, goal.objective, hardest, easiest)
    return ask(network, easiest)


def _rates_between(network: Network, quantity: Quantity, harder: float, easier: float) -> Network:
    stated = 1 / vary.stated_rate_bit_s(network, quantity)
    return vary.with_rates_between(network, quantity, stated / easier, stated / harder)


def _lies_in_stretches(network: Network, objective: Quantity) -> bool:
    return objective.name == "rate" and bool(vary.eased_by_rate(network, objective))


def _bracketed(
    network: Network, goal: Goal, options: SolveOptions, gap: float, guess: float = 0.0
) -> Bracket:
    ask, hardest, easiest = requirement_scale(network, goal.objective)
    bracket = Bracket(lambda score: ask(network, score), goal.limits, options)
    if _lies_in_stretches(network, goal.objective):
        bracket.sweep(partial(_rates_between, network, goal.objective), hardest, easiest, gap)
    else:
        stated = 1 / vary.stated_rate_bit_s(network, goal.objective) if goal.objective.name == "rate" else 0.0
        bracket.bisect(hardest, easiest, gap, guess or stated)
    return bracket


def has_design(network: Network, goal: Goal, options: SolveOptions) -> bool:
    """True only where one has been found."""
    if _lies_in_stretches(network, goal.objective):
        return _bracketed(network, goal, options, gap=1e3).found is not None
    return is_found(least_demanding(network, goal), goal.limits, options)


def is_bisected(network: Network, goal: Goal) -> bool:
    """Whether it is a maximum where a design at one score is a design at every easier one."""
    return goal.objective.name in MAXIMISED and not _lies_in_stretches(network, goal.objective)


def reaches(score: float, network: Network, goal: Goal, options: SolveOptions) -> bool:
    """For a bisected maximum: whether a design is found that scores as well."""
    ask, hardest, easiest = requirement_scale(network, goal.objective)
    return score > hardest and is_found(ask(network, min(score, easiest)), goal.limits, options)


def pressed(network: Network, goal: Goal, options: SolveOptions) -> tuple[float, bool]:
    """A bisected maximum's best score within a little work, and whether a better one may be left untried.

    The last steps may take longer than a whole design, which a comparison is not worth.
    """
    finer = _FINER_FOR_A_COMPARISON if is_solved_to_the_end(network, options) else 1
    with options.for_at_most(_WORK_FOR_A_COMPARISON):
        return _bracketed(network, goal, options, options.gap / finer).score, options.spent


def _greatest(
    network: Network, goal: Goal, options: SolveOptions, guess: float, *, polishes: bool
) -> Optimum:
    ask, hardest, easiest = requirement_scale(network, goal.objective)
    best = _cheapest(_bracketed(network, goal, options, options.gap, guess), easiest)
    if best.score <= hardest:
        # No availability is stated above the range of the rain method. A rate or a margin has no such end.
        ends = goal.objective.name == "availability"
        best = replace(best, bound=hardest) if ends else replace(best, unlimited=True)
    if best.design is None:
        return best
    if polishes and is_solved_to_the_end(network, options) and 0 < best.bound < best.score:
        # The chosen kit is taken to its own limit, which is quick with nothing left to choose.
        held = vary.holding(network, best.design)
        last = Bracket(lambda score: ask(held, score), goal.limits, options)
        last.bisect(best.bound, best.score, 1e-6)
        polished = _cheapest(last, best.score)
        if polished.design is not None:
            best = replace(polished, bound=best.bound, cost_gap=best.cost_gap)
    return _as_stated(network, goal.objective, best)


def _as_stated(network: Network, objective: Quantity, best: Optimum) -> Optimum:
    """Margins go back to the file's, and a fixed symbol rate with no stated rate carries all that it can."""
    assert best.design is not None
    carriers = []
    for name, carrier in best.design.carriers.items():
        stated = network.carriers[name]
        fills = stated.rate_bit_s is None and stated.least_symbol_rate_baud == stated.most_symbol_rate_baud
        rate_bit_s = None if fills and not stated.acm else carrier.rate_bit_s
        # An adaptive carrier would spend any margin that is not demanded on a higher MODCOD.
        margin_db = carrier.margin_db if stated.acm else stated.margin_db
        carriers.append(replace(carrier, margin_db=margin_db, rate_bit_s=rate_bit_s))
    return replace(best, design=vary.with_carriers(best.design, carriers))
