"""How a design that was made for an ideal link would fare under field practice."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from linkwright.models.budget.faults import link_name
from linkwright.models.budget.figures import Budget
from linkwright.models.budget.forward import work_budget
from linkwright.models.system import practice
from linkwright.models.system.network import Carrier, Network, Station
from linkwright.problems.files.problem import Problem
from linkwright.problems.values.errors import InputError, listed
from linkwright.synth.results.result import Practice, Result
from linkwright.synth.search.side_questions import alongside, fits_a_fork

_LONG_CHECK_STATIONS = 100
_REMEDY = 'Write "practice: field" to design for the field, or "practice: ideal" to silence this.'
_BROKEN_BY_KIND = {
    "off_axis": "the off-axis limit",
    "flux": "the flux limit",
    "hpa": "the HPA's headroom",
    "pair": "the ratios of a pair",
    "tdma": "one MODCOD for a TDMA group",
    "symbol_rate": "room for pilots in the symbol rate",
    "bandwidth": "the transponder's bandwidth",
    "power": "the transponder's power",
}


@contextmanager
def field_shortfall(result: Result, problem: Problem) -> Iterator[Callable[[Result], Result]]:
    """Gives what adds the warning to a result with this one's design. It may be worked out meanwhile."""
    if (design := result._design) is None or problem.states_practice:
        yield lambda explained: explained
        return
    is_long = len(design.stations) >= _LONG_CHECK_STATIONS and fits_a_fork(design)
    with alongside(partial(_shortfall, result, design, problem), is_long) as worked_out:

        def warned(explained: Result) -> Result:
            found, warning = worked_out()
            return replace(explained, practice=found, warnings=(*explained.warnings, warning))

        yield warned


def _shortfall(result: Result, design: Network, problem: Problem) -> tuple[Practice, str]:
    """By how much the design's worst link falls short, and the rules that it breaks."""
    try:
        usual = problem.changed({"practice": practice.FIELD}).network
    except InputError as error:
        why = str(error.mistakes[0]).rstrip(".")
        warning = f"The file names no practice, and cannot be worked under field practice ({why}). {_REMEDY}"
        return result.practice, warning
    if not (
        design.stations.keys() <= usual.stations.keys() and design.carriers.keys() <= usual.carriers.keys()
    ):
        warning = f"The file names no practice, and in the field some sites have no dish to use. {_REMEDY}"
        return result.practice, warning
    built = replace(
        usual,
        stations={name: _station(each, usual) for name, each in design.stations.items()},
        carriers={name: _carrier(each, design, usual) for name, each in design.carriers.items()},
    )
    budget = work_budget(built)
    short_db, link = max(_shortfalls_db(result, budget))
    verdict = f"{link} falls {short_db:.1f} dB short" if short_db >= 0.05 else "its links would close"
    broken = listed(dict.fromkeys(_rules_broken(design, built, budget)), most=20)
    rules = f", and it breaks the rules on {broken}" if broken else ""
    warning = (
        f"The file names no practice, so this is an ideal design. In the field {verdict}{rules}. {_REMEDY}"
    )
    return Practice(design.practice, max(short_db, 0.0)), warning


def _station(chosen: Station, usual: Network) -> Station:
    kit = {name: getattr(chosen, name) for name in ("dishes", "hpas", "lnbs", "upcs_db", "trackings")}
    return replace(usual.stations[chosen.name], **kit, dish_range=None, hpa_range=None)


def _carrier(chosen: Carrier, design: Network, usual: Network) -> Carrier:
    stated = usual.carriers[chosen.name]
    # A tube that the design did not reckon with is driven as hard as the constellation allows.
    new_tube = (
        usual.transponders[chosen.transponder].amplifier != design.transponders[chosen.transponder].amplifier
    )
    fixed = chosen.least_symbol_rate_baud == chosen.most_symbol_rate_baud
    return replace(
        chosen,
        power=None if new_tube else chosen.power,
        least_symbol_rate_baud=(chosen if fixed else stated).least_symbol_rate_baud,
        pilots=stated.pilots,
        graded_loss=stated.graded_loss,
        whole_carriers=stated.whole_carriers,
    )


def _shortfalls_db(ideal: Result, field: Budget) -> Iterator[tuple[float, str]]:
    """Under ACM too each link is held to the MODCOD that the design gave it."""
    assert ideal._design is not None
    for name, carrier in field.carriers.items():
        chosen = ideal._design.carriers[name]
        modcods = {each.name: each for each in chosen.modcods} if chosen.acm else {}
        for receiver, link in carrier.links.items():
            margin_db, before = link.margin_db, ideal.carriers[name].links[receiver]
            if modcod := modcods.get(before.modcod or ""):
                loss_db = replace(chosen, graded_loss=True).implementation_loss_for_db(modcod)
                margin_db += link.threshold_db - modcod.es_n0_db - loss_db
            end = "the satellite" if chosen.uplink_only else receiver
            yield link.required_margin_db - margin_db, link_name(name, end)


def _rules_broken(design: Network, built: Network, budget: Budget) -> Iterator[str]:
    for station in built.stations.values():
        label = station.group or station.name
        for dish in station.dishes:
            if dish.diameter_m < station.smallest_sending_m * (1 - 1e-9):
                yield f"the smallest sending dish at {label}"
            if dish.diameter_m > station.largest_fixed_m and not station.tracks:
                yield f"tracking at {label}"
    for name, carrier in budget.carriers.items():
        least_baud = built.carriers[name].least_symbol_rate_baud
        if (
            carrier.symbol_rate_baud <= least_baud
            and least_baud > design.carriers[name].least_symbol_rate_baud
        ):
            yield f"the least symbol rate of {carrier.group or name}"
        if carrier.tdma_carriers:
            yield f"whole TDMA carriers for {carrier.group or name}"
    yield from (_BROKEN_BY_KIND[each.kind] for each in budget.faults if each.kind in _BROKEN_BY_KIND)
