"""`trade`: the Pareto front of the objective against a second quantity, by the epsilon-constraint method.

Each point is the best design with the second quantity capped. The design just beyond that cap shows
whether the point is dominated, and is the front's next step. Both quantities are scores, to be made small.
"""

import math
from dataclasses import dataclass, replace
from itertools import count, pairwise

import numpy as np

from linkwright.models.budget.forward import work_budget
from linkwright.models.system.network import MAXIMISED, Goal, Network, Quantity
from linkwright.problems.files.problem import Problem
from linkwright.problems.resolve.goals import parse_quantity
from linkwright.problems.values.errors import BadValue, InputError
from linkwright.synth.design.designing import outcome, solve
from linkwright.synth.formulation.objectives import measured, unit_of
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.bracket import Bracket
from linkwright.synth.optimise.optimum import Optimum, has_design, optimise, requirement_scale, value_of
from linkwright.synth.results.result import FORMAT_VERSION, Point, Study
from linkwright.synth.search.minimise import is_small
from linkwright.synth.search.options import SIDE_QUESTION_WORK, SolveOptions

_MOST_POINTS, _MOST_POINTS_OF_A_CURVE, _SAMPLES = 100, 25, 16
_EXACT_STEP, _CONTINUOUS_STEP = 1e-6, 2e-3  # how far beyond a point the next one is looked for
_TIE = 1 + 2e-7
_JUMP = 1.01  # a rise in the objective that is a step, not a slope
_LEAST_RATE_SHARE = 0.1
_SLIDES_BY_STEP = 2  # along a level stretch, before its end is solved for
_LONGEST_STRETCH = 100.0


class _Stopped(Exception):
    """The time ran out, or the user interrupted."""


@dataclass(frozen=True)
class _Design:
    network: Network
    goal: Goal
    best: Optimum
    against: float

    @property
    def objective(self) -> float:
        return self.best.score


@dataclass
class _Step:
    """A point of the front, with the best design that is any better in the second quantity."""

    design: _Design
    beyond: _Design | None
    halved: bool = False  # the middle of the gap after it has been tried, and gave nothing new


def _capped(network: Network, goal: Goal, quantity: Quantity, score: float) -> tuple[Network | None, Goal]:
    if quantity.name == "dish":
        return vary.with_largest_dish(network, network.dish_stations(quantity), score), goal
    if quantity.name in MAXIMISED:
        ask, hardest, _ = requirement_scale(network, quantity)
        return ask(network, score) if score >= hardest * (1 - 1e-9) else None, goal
    most = min(score, goal.limits.get(quantity, math.inf))
    return network, replace(goal, limits={**goal.limits, quantity: most})


def _relaxed(network: Network, against: Quantity) -> tuple[Network, float, list[float]]:
    """The network with a requirement at its easiest, that score, and others that deserve a point."""
    if against.name == "availability":
        easiest = vary.with_outage(network, against, vary.MOST_OUTAGE_PERCENT)
        usual = [*vary.outages_percent(network, against)[:1], *vary.USUAL_OUTAGES_PERCENT]
        return easiest, vary.MOST_OUTAGE_PERCENT, usual
    if against.name == "margin":
        stated = requirement_scale(network, against)[2]
        easiest = vary.with_margins(network, against, lambda own_db: min(own_db, 0.0))
        return easiest, requirement_scale(easiest, against)[2], [stated]
    if against.name == "rate":
        stated = 1 / vary.stated_rate_bit_s(network, against)
        return network, stated / _LEAST_RATE_SHARE, [stated]
    return network, math.inf, []


class _Front:
    def __init__(self, network: Network, goal: Goal, against: Quantity, options: SolveOptions) -> None:
        self.network, self.easiest, self.wanted = _relaxed(network, against)
        self.goal, self.against, self.options = goal, against, options
        self.continuous = (
            vary.has_any_size(network) or against.name in MAXIMISED or goal.objective.name in MAXIMISED
        )
        self.stride = 1 - (_CONTINUOUS_STEP if self.continuous else _EXACT_STEP)
        self.steps: list[_Step] = []  # from the best objective to the best of the second quantity
        self.end = 0.0  # the best of the second quantity that any design is known to have

    def _optimum(self, network: Network | None, goal: Goal) -> Optimum | None:
        best = None if network is None else optimise(network, goal, self.options)
        if best is not None and self.options.spent:
            raise _Stopped
        return best if best is not None and best.design is not None else None

    def _within(self, score: float) -> _Design | None:
        self.options.tell(f"Trading against {self.against}: {len(self.steps)} points")
        network, goal = (
            (self.network, self.goal)
            if math.isinf(score)
            else _capped(self.network, self.goal, self.against, score)
        )
        # Past the end there is seldom a design, which a search that is led by the limit shows far sooner.
        if (
            network
            and score < self.end
            and not (has_design(network, goal, self.options) or self.options.spent)
        ):
            return None
        best = self._optimum(network, goal)
        if network is None or best is None or best.design is None:
            return None
        if self.against.name == "dish":
            stations = self.network.dish_stations(self.against)
            score = max(best.design.stations[each.name].dishes[0].size for each in stations)
        elif self.against.name not in MAXIMISED:
            score = measured(self.against, work_budget(best.design))
        return _Design(network, goal, best, score)

    def _beyond(self, design: _Design) -> _Design | None:
        return self._within(design.against * self.stride) if design.against > 0 else None

    def _best_against(self, most_objective: float | None) -> _Design | None:
        network: Network | None = self.network
        goal = replace(self.goal, objective=self.against)
        if most_objective is not None:
            network, goal = _capped(self.network, goal, self.goal.objective, most_objective)
        with self.options.for_at_most(math.inf if is_small(self.network) else SIDE_QUESTION_WORK):
            best = None if network is None else optimise(network, goal, self.options)
        if best is None or best.design is None:
            return None
        self.end = best.score if most_objective is None else self.end
        return self._within(best.score * (1 if self.against.name in ("dish", *MAXIMISED) else _TIE))

    def _stretched(self, design: _Design) -> _Design:
        """The same kit at the hardest requirement that it meets for the same objective."""
        assert design.best.design is not None
        held = vary.holding(self.network, design.best.design)
        capped, goal = _capped(held, self.goal, self.goal.objective, design.objective * _TIE)
        ask, hardest, _ = requirement_scale(self.network, self.against)
        bracket = Bracket(lambda score: capped and ask(capped, score), goal.limits, self.options)
        if design.against * self.stride < hardest or not bracket.admits(design.against * self.stride):
            return design
        bracket.bisect(max(hardest, design.against / _LONGEST_STRETCH), bracket.score, _CONTINUOUS_STEP / 4)
        best = self._optimum(ask(held, bracket.score), self.goal)
        if best is None:
            return design
        # A harder requirement has no better bound.
        return _Design(
            ask(self.network, bracket.score), self.goal, replace(best, bound=design.best.bound), bracket.score
        )

    def add(self, design: _Design | None) -> bool:
        """Slide a design to the end of any level stretch that it lies on. False if that point is known."""
        if design is None or any(self._covers(step.design, design) for step in self.steps):
            return False
        for slides in count():
            design = self._stretched(design) if self.against.name in MAXIMISED else design
            beyond = self._beyond(design)
            if beyond is None or not self._covers(beyond, design):
                break
            slid = self._best_against(design.objective * _TIE) if slides == _SLIDES_BY_STEP else None
            design = slid if slid is not None and self._covers(slid, beyond) else beyond
        kept = [step for step in self.steps if not self._covers(design, step.design)]
        self.steps = sorted([*kept, _Step(design, beyond)], key=lambda step: -step.design.against)
        return True

    def _covers(self, one: _Design, other: _Design) -> bool:
        near = one.against * math.sqrt(self.stride) <= other.against
        return near and one.objective <= other.objective * _TIE

    def gaps(self) -> list[tuple[float, _Step, _Step]]:
        """The neighbours that may have more points between them, each with its share of the whole front."""
        found = []
        for step, after in pairwise(self.steps):
            if step.beyond is not None and not self._covers(after.design, step.beyond):
                shares = [
                    _spread(getattr(step.design, axis), getattr(after.design, axis))
                    / _spread(getattr(self.steps[0].design, axis), getattr(self.steps[-1].design, axis))
                    for axis in ("against", "objective")
                ]
                found.append((max(shares[0], 0.5 * shares[1]), step, after))
        return sorted(found, key=lambda gap: -gap[0])

    def _is_a_slope(self, step: _Step) -> bool:
        assert step.beyond is not None
        near = step.beyond.against >= step.design.against * self.stride**3
        return self.continuous and near and step.beyond.objective < step.design.objective * _JUMP

    def trace(self, most_points: int, samples: int) -> None:
        if not self.add(self._within(self.easiest)):
            return
        self.add(self._best_against(None))
        for score in self.wanted:
            if len(self.steps) < most_points and self.steps[-1].design.against < score < self.easiest:
                self.add(self._within(score))
        tried: list[_Design] = []
        while len(self.steps) < most_points:
            for share, step, after in self.gaps():
                if share * samples > 1 and not step.halved:
                    step.halved = not self.add(self._within(self._middle(step, after)))
                    break
                if step.beyond and not self._is_a_slope(step) and not any(step.beyond is d for d in tried):
                    tried.append(step.beyond)
                    self.add(step.beyond)
                    break
            else:
                return

    def sample(self, points: int) -> None:
        """Where a higher rate may be the cheaper, no rate says anything of another. Each is solved alone."""
        best = self._optimum(self.network, replace(self.goal, objective=self.against))
        if best is None:
            return
        for score in np.geomspace(best.score, max(self.easiest, best.score / _LEAST_RATE_SHARE), points):
            design = self._within(float(score))
            if design is not None and not any(self._covers(step.design, design) for step in self.steps):
                self.steps.insert(0, _Step(design, None))

    def _middle(self, step: _Step, after: _Step) -> float:
        """For a requirement, a round figure."""
        low, high = after.design.against, step.design.against
        middle = math.sqrt(low * high) or high / 2
        roundings = {
            "availability": lambda digits: float(f"{middle:.{digits}g}"),
            "rate": lambda digits: 1 / float(f"{1 / middle:.{digits}g}"),
            "margin": lambda digits: 10 ** (-round(value_of(self.against, middle), digits - 1) / 10),
        }
        if self.against.name not in roundings:
            return middle
        rounded = map(roundings[self.against.name], range(1, 5))
        return next((each for each in rounded if _spread(each, middle) < _spread(low, high) / 4), middle)


def _spread(one: float, other: float) -> float:
    """On a log scale, on which nothing is a thousandth of the other figure."""
    low, high = sorted((one, other))
    return math.log(high / (low or high / 1000)) + 1e-15 if high else 1e-15


def _knee(designs: list[_Design], objective: Quantity, against: Quantity) -> int | None:
    """The point that stands furthest inside the straight line between the front's ends."""

    def scaled(quantity: Quantity, scores: list[float]) -> list[float]:
        values = [math.log(s) if quantity.name == "availability" else value_of(quantity, s) for s in scores]
        return [(value - values[0]) / (values[-1] - values[0]) for value in values]

    if len(designs) < 3:
        return None
    gained = scaled(against, [each.against for each in designs])
    paid = scaled(objective, [each.objective for each in designs])
    best = max(range(len(designs)), key=lambda number: gained[number] - paid[number])
    return best if gained[best] - paid[best] > 1e-9 else None


def _second_quantity(problem: Problem, text: str) -> Quantity:
    objective = problem.goal.objective
    try:
        against = parse_quantity(text, problem.network)
    except BadValue as error:
        raise InputError(f"--against: {error}") from None
    if against == objective:
        raise InputError(f"--against: {against} is the objective itself. Name another quantity.")
    if against.name in MAXIMISED:
        # The reader knows what a file must state for this to be asked of it.
        problem.changed({"maximise": str(against)})
    return against


def trade(problem: Problem, text: str, points: int | None, options: SolveOptions) -> Study:
    """The front between the problem's objective and the second quantity that `text` names."""
    against, goal = _second_quantity(problem, text), problem.goal
    if points is not None and (not isinstance(points, int) or points < 2):
        raise InputError(f"points: {points!r} is no count for a front. Give a whole number from 2 up.")
    with options.stopping_on_interrupt():
        stated = solve(problem, options)
        front = _Front(stated.network, goal, against, options)
        most_points = points or (
            _MOST_POINTS if is_small(stated.network) and not front.continuous else _MOST_POINTS_OF_A_CURVE
        )
        complete, sampled = True, against.name == "rate" and bool(vary.eased_by_rate(stated.network, against))
        try:
            if problem.skip_unserved or not problem.unserved:
                if sampled:
                    front.sample(most_points)
                else:
                    front.trace(most_points, points or _SAMPLES)
        except _Stopped:
            complete = False

    designs = [step.design for step in front.steps]
    knee = _knee(designs, goal.objective, against)
    unserved = stated.result.unserved if problem.skip_unserved else {}
    found = [
        Point(
            {str(against): value_of(against, each.against)},
            outcome(problem, each.network, each.goal, each.best, options, unserved),
            knee=number == knee,
        )
        for number, each in enumerate(designs)
    ]
    warnings = list(found[0].result.warnings) if found else [str(fault) for fault in stated.result.faults]
    if sampled:
        warnings.append(
            "A higher rate thins the power out, and so may pass a mask that a lower one fails. Each point is "
            "the best design at its own rate, but one between two points may be cheaper than the lower."
        )
    if not complete:
        warnings.append(
            "The front is unfinished, though each point is on it. Raise --time-limit for the rest."
        )
    elif front.gaps():
        warnings.append(
            "The front has more points between these. Each one shown is on it; see more with --points."
        )
    found.sort(key=lambda point: point.values[str(against)])
    units = {str(against): unit_of(against, problem.network.currency)}
    return Study(FORMAT_VERSION, "trade", problem.name, tuple(found), units, tuple(warnings), complete)
