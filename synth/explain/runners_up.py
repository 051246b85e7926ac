"""The next choices either side of the recommended ones, and what each would cost or why it fails."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TypeVar

from linkwright.models.budget.forward import work_budget
from linkwright.models.link import acm
from linkwright.models.system.network import MAXIMISED, Goal, Network
from linkwright.synth.explain.shortfalls import shortfalls
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.optimum import Optimum, least_demanding, optimise, value_of
from linkwright.synth.results.errors import confirm_bound
from linkwright.synth.results.result import RunnerUp
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.side_questions import answers, fits_a_fork

Choice = TypeVar("Choice")
_Change = tuple[str, tuple[str, object], Callable[[Network], Network]]

_MOST_RUNNERS_UP, _MOST_STATIONS_AFRESH, _MOST_LINKS_AFRESH = 8, 3, 4


def runners_up(
    network: Network, goal: Goal, best: Optimum, cost: float, options: SolveOptions
) -> tuple[RunnerUp, ...]:
    """Everything else is chosen afresh where that is quick, and held as it is elsewhere."""
    assert best.design is not None
    afresh = (
        len(network.stations) <= _MOST_STATIONS_AFRESH
        and sum(len(each.links) for each in network.carriers.values()) <= _MOST_LINKS_AFRESH
        and not vary.has_any_size(network)
        and not any(each.paired_with for each in network.carriers.values())
        and goal.objective.name not in MAXIMISED
    )
    base = network if afresh else vary.holding(network, best.design)

    def runner_up(
        words: str, forced: tuple[str, object], change: Callable[[Network], Network]
    ) -> RunnerUp | None:
        changed, options.last_design = change(base), best.design
        other = None if options.spent else optimise(changed, goal, options, best.score, polishes=False)
        if other is None or not _is_settled(other, options):
            return None
        if other.design is None:
            return RunnerUp(words, afresh, None, None, _failure(changed, goal), forced)
        confirm_bound(best.bound, other.score, f"The runner-up with a {words}")
        total = other.score if goal.objective == COST else work_budget(other.design).cost.total
        return RunnerUp(words, afresh, value_of(goal.objective, other.score), total - cost, None, forced)

    changes = islice(_changes(network, best.design), _MOST_RUNNERS_UP)
    questions = [(f"Trying a runner-up: {each[0]}", partial(runner_up, *each)) for each in changes]
    with options.for_at_most():
        # Each step toward a maximum has tables of its own. Any other runner-up shares the design's.
        if goal.objective.name in MAXIMISED:
            found = list(filter(None, answers(questions, options, fits_a_fork(network))))
        else:
            found = []
            for words, question in questions:
                options.tell(words)
                if (answer := question()) is None:
                    break
                found.append(answer)
    return tuple(sorted(found, key=lambda each: (each.failure is not None, each.extra_cost)))


def _is_settled(found: Optimum, options: SolveOptions) -> bool:
    return not options.spent and (found.design is not None or found.is_impossible)


def _either_side(offered: Sequence[Choice], now: Choice, size: Callable[[Choice], float]) -> list[Choice]:
    below = sorted((each for each in offered if size(each) < size(now)), key=size)
    above = sorted((each for each in offered if size(each) > size(now)), key=size)
    return below[-1:] + above[:1]


def _changes(network: Network, design: Network) -> Iterator[_Change]:
    for name, station in network.stations.items():
        if station.group is None and station.dishes:
            for dish in _either_side(station.dishes, design.stations[name].dishes[0], lambda each: each.size):
                yield (
                    f"{dish.diameter_m:.4g} m dish at {name}",
                    (name, dish),
                    partial(vary.with_station, name=name, dishes=(dish,)),
                )
    for name, carrier in network.carriers.items():
        if carrier.group is None and carrier.modcods and not carrier.acm:
            rungs, now = acm.ladder(carrier), design.carriers[name].modcods[0]
            for modcod in _either_side(rungs, now, lambda each: each.efficiency):
                yield (
                    f"{modcod.name} on {name}",
                    (name, modcod),
                    partial(vary.with_carrier, name=name, modcods=(modcod,)),
                )


def _failure(network: Network, goal: Goal) -> str:
    if failing := shortfalls(least_demanding(network, goal)):
        return str(failing[0].fault)
    limits = ", or pass a limit" if goal.limits else ""
    return f"each link closes alone, but together they overfill the transponder or an HPA{limits}"
