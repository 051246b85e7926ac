"""The smallest single changes that give a design where there is none.

A change is found on the network in memory. It is then written as overrides, and the problem with those
overrides is read and designed afresh, so that what is shown is what `--set` gives.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from linkwright.models.system.network import Carrier, Goal, Network, Quantity, Station
from linkwright.problems.files import changes
from linkwright.problems.files.problem import Problem
from linkwright.problems.values.errors import InputError, listed
from linkwright.synth.candidates.kits import union_of
from linkwright.synth.formulation.objectives import unit_of
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.any_size import least
from linkwright.synth.optimise.optimum import has_design, least_demanding
from linkwright.synth.results import phrases
from linkwright.synth.results.result import Remedy, Result
from linkwright.synth.search.minimise import Question, is_small
from linkwright.synth.search.options import SIDE_QUESTION_WORK, SolveOptions
from linkwright.synth.search.side_questions import answers, fits_a_fork

_OUTAGES_PERCENT = sorted({*vary.USUAL_OUTAGES_PERCENT, *(tenths / 10 for tenths in range(1, 51))})
_ROUND_DIGITS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
_RATE_REACH = 1000.0
_TRYING = "No design exists. Trying single changes"
_UNPROVEN = ", in a design that is not proven best"
_WORK_OF_ONE = SIDE_QUESTION_WORK / 3  # so that one slow proof leaves room for other remedies
_MOST_UPC_DB = 10
_MOST_MORE_KITS = 8
_PART_WORDS = {"dishes": "a {:.4g} m dish", "hpas": "a {:.4g} W HPA", "lnbs": "a {:.4g} K LNB"}


@dataclass(frozen=True)
class _Ladder:
    """Ever larger steps of one change. Where `nested`, a design at one step is a design at the next."""

    steps: Sequence[Any]
    changed: Callable[[Any], tuple[Network, Goal]]
    words: Callable[[Any], str]
    nested: bool = True
    written: Callable[[Any], tuple[Network, Goal]] | None = None  # where that is less than `changed` tries
    finer: Callable[[Any], Sequence[Any]] = lambda _: ()  # smaller steps, tried in turn once one works
    last_is_dear: bool = False  # its tables are many times the first step's, which is therefore tried first


def remedies(
    problem: Problem,
    network: Network,
    failing: Sequence[Carrier],
    options: SolveOptions,
    solve: Callable[[Problem], Result],
) -> tuple[Remedy, ...]:
    """`failing` are the carriers that do not close even alone."""
    options.tell(_TRYING)
    names, goal = {each.group or each.name for each in failing or network.carriers.values()}, problem.goal
    subject = names.pop() if len(names) == 1 else None
    suspects = vary.carriers_of(network, Quantity("rate", subject))
    ladders = [
        *_limits(network, goal, options),
        *_availability(network, goal, Quantity("availability", subject)),
        *_parts(problem, network, goal, suspects),
        *_rate(network, goal, Quantity("rate", subject)),
        *_margin(network, goal, Quantity("margin", subject)),
        *_modcods(problem, network, goal, suspects),
        *_kits(network, goal),
    ]

    def remedy(ladder: _Ladder) -> Remedy | None:
        if (step := _first_that_works(ladder, options)) is None or options.spent:
            return None
        if overrides := changes.overrides_for(problem, network, *(ladder.written or ladder.changed)(step)):
            options.forget()
            with suppress(InputError), options.for_at_most(_WORK_OF_ONE):
                result = solve(problem.changed(overrides))
                if result.closes and result.cost is not None:
                    words = ladder.words(step) + _tracking_chosen(network, result)
                    return Remedy(
                        words + _UNPROVEN * (result.status == "feasible"), result.cost.total, overrides
                    )
        return None

    with options.for_at_most():
        found = answers(
            [(_TRYING, partial(remedy, each)) for each in ladders],
            options,
            fits_a_fork(network) and not is_small(network),
        )
    return tuple(filter(None, found))


def _tracking_chosen(network: Network, result: Result) -> str:
    """The smallest change leaves nothing to spare, so its design may buy tracking for a tenth of a dB."""
    tracking = (network.stations.get(name) for name, each in result.stations.items() if each.tracking)
    names = dict.fromkeys(each.group or each.name for each in tracking if each and len(each.trackings) > 1)
    return f", with tracking at {listed(names, most=3)}" if names else ""


def _first_that_works(ladder: _Ladder, options: SolveOptions) -> Any:
    def works(step: Any) -> bool:
        return not options.spent and has_design(*ladder.changed(step), options)

    if not ladder.nested:
        found = next(filter(works, ladder.steps), None)
        return None if found is None else next(filter(works, ladder.finer(found)), found)
    steps = ladder.steps
    if ladder.last_is_dear and steps:
        if works(steps[0]):
            return steps[0]
        steps = steps[1:]
    if not steps or not works(steps[-1]):
        return None
    return steps[bisect_left(steps, True, hi=len(steps) - 1, key=works)]


def _on(quantity: Quantity, network: Network) -> str:
    if len({each.group or each.name for each in network.carriers.values()}) == 1:
        return ""
    return f" on {quantity.subject or 'every carrier'}"


def _availability(network: Network, goal: Goal, quantity: Quantity) -> Iterator[_Ladder]:
    if stated := vary.outages_percent(network, quantity):
        was = phrases.availability(min(stated))
        yield _Ladder(
            [percent for percent in _OUTAGES_PERCENT if percent > min(stated) * 1.001],
            lambda percent: (vary.with_outages(network, quantity, partial(max, percent)), goal),
            lambda percent: f"{phrases.availability(percent)} in place of {was}{_on(quantity, network)}",
        )


def _round_values(low: float, high: float, digits: Sequence[int]) -> list[float]:
    """Those strictly between."""
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
    values = (float(f"{two}e{power}") for power in powers for two in digits)
    return [value for value in values if low < value < high]


def _rate(network: Network, goal: Goal, quantity: Quantity) -> Iterator[_Ladder]:
    rates = {each.sold_bit_s for each in vary.carriers_of(network, quantity) if each.sold_bit_s}
    tied = any(each.rate_is_tied for each in vary.carriers_of(network, quantity))
    if not rates or tied or goal.objective.name == "rate":
        return
    whole = max(rates) if len(rates) == 1 else 100.0

    def words(value: float) -> str:
        if len(rates) > 1:
            return f"{value:g} % of each rate{_on(quantity, network) if quantity.subject else ''}"
        now, was = (phrases.with_prefix(each, "bit/s") for each in (value, whole))
        return f"{now} in place of {was}{_on(quantity, network)}"

    nested = not vary.eased_by_rate(network, quantity)
    if nested:
        values = _round_values(whole / _RATE_REACH, whole, range(10, 100))
    else:
        values = _round_values(whole / _RATE_REACH, whole * _RATE_REACH, _ROUND_DIGITS)

    def nearest_first(values: Sequence[float]) -> list[float]:
        return sorted(set(values) - {whole}, key=lambda value: (abs(math.log(value / whole)), value))

    def finer(found: float) -> list[float]:
        failed = [each for each in values if min(found, whole) < each < max(found, whole)]
        last = min([whole, *failed], key=lambda each: abs(each - found))
        return nearest_first(_round_values(min(found, last), max(found, last), range(10, 100)))

    yield _Ladder(
        nearest_first(values),
        lambda value: (vary.with_rates_scaled(network, quantity, value / whole), goal),
        words,
        nested,
        finer=finer,
    )


def _margin(network: Network, goal: Goal, quantity: Quantity) -> Iterator[_Ladder]:
    margins_db = {each.margin_db for each in vary.carriers_of(network, quantity)}
    most_db, capped = max(margins_db), "at most " * (len(margins_db) > 1)
    yield _Ladder(
        [tenths / 10 for tenths in reversed(range(math.ceil(10 * most_db - 1e-6)))],
        lambda margin_db: (vary.with_margins(network, quantity, partial(min, margin_db)), goal),
        lambda margin_db: (
            f"a margin of {capped}{margin_db:g} dB in place of {most_db:g} dB{_on(quantity, network)}"
        ),
    )


def _opened(problem: Problem, path: str) -> Network | None:
    """The network with one entry of the file left out, if it can be."""
    with suppress(InputError):
        opened = problem.changed({path: None})
        opened.check_for_design()
        return opened.network
    return None


def _merit(kind: str, part: Any) -> float:
    return -part.size if kind == "lnbs" else part.size


def _best_merit(station: Station, kind: str) -> float:
    span = getattr(station, vary.RANGE_OF_KIND.get(kind, ""), None)
    return (
        span.high if span else max((_merit(kind, part) for part in getattr(station, kind)), default=math.inf)
    )


def _parts(problem: Problem, network: Network, goal: Goal, suspects: list[Carrier]) -> Iterator[_Ladder]:
    senders = {each.sender for each in suspects}
    used = senders | {link.receiver for each in suspects for link in each.links}
    for name in dict.fromkeys(each.group or key for key, each in network.stations.items() if key in used):
        stations = vary.stations_of(network, Quantity("dish", name))
        for kind, key in changes.KEY_OF_PARTS.items():
            if opened := _opened(problem, f"stations.{name}.{key}"):
                yield _other_parts(network, goal, opened, name, kind)
        if any(each.name in senders for each in stations):
            yield _other_upc(network, goal, name)


def _other_parts(network: Network, goal: Goal, opened: Network, name: str, kind: str) -> _Ladder:
    """Each step adds a size to the choice: the better ones, and then the smaller dishes.

    A smaller dish can close where a larger one is mispointed. One station is given the last size alone.
    """
    stations = vary.stations_of(network, Quantity("dish", name))
    alone, best = stations[0].group is None, {each.name: _best_merit(each, kind) for each in stations}
    # A site that states its own part keeps it in `opened`, so the choice is what any of them may have.
    catalogue = union_of(getattr(each, kind) for each in vary.stations_of(opened, Quantity("dish", name)))
    others = {
        each.name: [
            part
            for part in catalogue
            if part not in getattr(each, kind)
            and (_merit(kind, part) > best[each.name] or (alone and kind == "dishes"))
        ]
        for each in stations
    }
    merits = {_merit(kind, part) for parts in others.values() for part in parts}
    least_best = min(best.values())
    steps = sorted(merits, key=lambda merit: (merit <= least_best, abs(merit - least_best)))

    def offering(added: Sequence[float], *, with_stated: bool) -> tuple[Network, Goal]:
        offered = []
        for each in stations:
            if more := tuple(part for part in others[each.name] if _merit(kind, part) in added):
                entries: dict[str, Any] = {kind: getattr(each, kind) * with_stated + more}
                if kind in vary.RANGE_OF_KIND:
                    entries[vary.RANGE_OF_KIND[kind]] = None
                offered.append(replace(each, **entries))
        return vary.with_stations(network, offered), goal

    return _Ladder(
        steps,
        lambda merit: offering(steps[: steps.index(merit) + 1], with_stated=True),
        lambda merit: f"{'up to ' * (not alone)}{_PART_WORDS[kind].format(abs(merit))} at {name}",
        written=(lambda merit: offering([merit], with_stated=False)) if alone else None,
    )


def _other_upc(network: Network, goal: Goal, name: str) -> _Ladder:
    """More range takes a larger HPA, so less may be the cure. Each step adds the next nearest range."""
    stations = vary.stations_of(network, Quantity("dish", name))
    alone, stated_db = stations[0].group is None, min(max(each.upcs_db) for each in stations)
    others_db = {float(n) for n in range(_MOST_UPC_DB + 1) if any(n not in each.upcs_db for each in stations)}
    steps = sorted(others_db, key=lambda range_db: (abs(range_db - stated_db), -range_db))

    def offering(ranges_db: Sequence[float], *, with_stated: bool) -> tuple[Network, Goal]:
        wider = [
            replace(each, upcs_db=tuple(sorted({*(each.upcs_db * with_stated), *ranges_db})))
            for each in stations
        ]
        return vary.with_stations(network, wider), goal

    def tried(range_db: float) -> tuple[Network, Goal]:
        return offering(steps[: steps.index(range_db) + 1], with_stated=True)

    def words(range_db: float) -> str:
        if not alone:
            ranges_db = [*steps[: steps.index(range_db) + 1], stated_db]
            return (
                f"a choice of {min(ranges_db):g} to {max(ranges_db):g} dB of uplink power control at {name}"
            )
        amount = f"{range_db:g} dB of" if range_db else "no"
        was = f", in place of {stated_db:g} dB" if stated_db else ""
        return f"{amount} uplink power control at {name}{was}"

    written = (lambda range_db: offering([range_db], with_stated=False)) if alone else None
    return _Ladder(steps, tried, words, written=written, last_is_dear=not alone)


def _modcods(problem: Problem, network: Network, goal: Goal, suspects: list[Carrier]) -> Iterator[_Ladder]:
    def changed(carriers: list[Carrier]) -> tuple[Network, Goal]:
        return vary.with_carriers(network, carriers), goal

    for name in dict.fromkeys(each.group or each.name for each in suspects):
        if opened := _opened(problem, f"carriers.{name}.modcod"):
            own = vary.carriers_of(network, Quantity("rate", name))
            wider = [replace(each, modcods=opened.carriers[each.name].modcods) for each in own]
            if wider != own:
                yield _Ladder([wider], changed, partial("the MODCOD of {} left open".format, name))


def _limits(network: Network, goal: Goal, options: SolveOptions) -> Iterator[_Ladder]:
    def changed(limit: tuple[Quantity, float]) -> tuple[Network, Goal]:
        return network, replace(goal, limits={**goal.limits, limit[0]: limit[1]})

    def words(limit: tuple[Quantity, float]) -> str:
        return f"a limit on {limit[0]} of {phrases.amount(limit[1], unit_of(limit[0], network.currency))}"

    for measure in goal.limits:
        others = {key: most for key, most in goal.limits.items() if key != measure}
        with options.for_at_most(SIDE_QUESTION_WORK / 4):
            needed = least(least_demanding(network, goal), Question(measure, others), options).value
        if 0 < needed < math.inf:
            power = math.floor(math.log10(needed)) - 2
            yield _Ladder([(measure, float(f"{math.ceil(needed / 10**power)}e{power}"))], changed, words)


def _kits(network: Network, goal: Goal) -> Iterator[_Ladder]:
    for group, most in network.kit_limits.items():
        yield _Ladder(
            [{group: count} for count in range(most + 1, most + 1 + _MOST_MORE_KITS)],
            lambda limit: (replace(network, kit_limits={**network.kit_limits, **limit}), goal),
            lambda limit: "".join(f"{count} kits across {name}" for name, count in limit.items()),
        )
