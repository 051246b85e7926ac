"""`budget`: the result of a design that the file gives whole."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from linkwright.models.budget.faults import station_faults
from linkwright.models.budget.figures import Budget, Fault
from linkwright.models.budget.forward import work_budget
from linkwright.models.system.network import Network, Station
from linkwright.problems.files.problem import Problem
from linkwright.problems.idle.finding import idle_warnings
from linkwright.problems.resolve.goals import DEFAULT_OBJECTIVE
from linkwright.problems.values.errors import InputError
from linkwright.synth.design.assembly import result_of
from linkwright.synth.formulation.objectives import measured, unit_of
from linkwright.synth.results.phrases import amount
from linkwright.synth.results.result import Result


def check(problem: Problem, *, every_dish: bool = False) -> Result:
    """With `every_dish`, even a dish that the sum can do without must be fixed."""
    network = problem.network
    mistakes = list(_open_choices(problem, _senders_in_fades(network), every_dish))
    if mistakes:
        raise InputError(*(each for error in mistakes for each in error.mistakes))
    stations = {name: _as_given(each) for name, each in network.stations.items()}
    design = replace(network, stations=stations)
    budget = work_budget(design)
    notes = dict.fromkeys(_notes(network, design, budget))
    result = result_of(problem, "checked", design, budget, faults=tuple(_hpa_faults(network, budget)))
    over = [
        f"The design is over the limit on {measure}: it takes {amount(measured(measure, budget), unit)}, "
        f"and the limit is {amount(most, unit)}."
        for measure, most in problem.goal.limits.items()
        for unit in [unit_of(measure, network.currency)]
        if measured(measure, budget) > most * (1 + 1e-6)
    ]
    idle = idle_warnings(each for each in problem.idle if each.only_in_budget)
    assumptions = [each for each in problem.budget_assumptions if each != DEFAULT_OBJECTIVE]
    assumptions += result.assumptions[len(problem.assumptions) :]  # those of the plan
    return replace(
        result,
        assumptions=(*assumptions, *notes),
        warnings=(*result.warnings, *idle, *over, *kits_over_limit(design)),
    )


def _senders_in_fades(network: Network) -> set[str | None]:
    return {
        carrier.sender
        for carrier in network.carriers.values()
        if any(link.rains_on("uplink") or (link.fade_db and link.fade_db.uplink) for link in carrier.links)
    }


def _dish_is_open(station: Station) -> bool:
    return bool(station.dish_range or station.dishes[1:])


def _hpa_is_given(station: Station) -> bool:
    return station.hpa_stated and len(station.hpas) == 1


def _upc_counts(station: Station, faded: Collection[str | None]) -> bool:
    """Power control acts in a fade, and its range is part of the HPA's rating."""
    has_gain = station.transmit_gain_dbi is not None or len(station.dishes) == 1
    return station.name in faded or has_gain or bool(station.upc_price)


def _as_given(station: Station) -> Station:
    """Without the choices that are left open, none of which the sum needs."""
    return replace(
        station,
        dishes=() if _dish_is_open(station) else station.dishes,
        hpas=station.hpas if _hpa_is_given(station) else (),
        upcs_db=(0.0,) if station.upcs_db[1:] else station.upcs_db,
        trackings=() if station.trackings[1:] else station.trackings,
        dish_range=None,
        hpa_range=None,
    )


def _notes(network: Network, design: Network, budget: Budget) -> Iterator[str]:
    """What the budget does without."""
    senders = {carrier.sender for carrier in network.carriers.values()}
    in_rain = {
        name
        for carrier in network.carriers.values()
        for link in carrier.links
        for name, hop in ((carrier.sender, "uplink"), (link.receiver, "downlink"))
        if link.rains_on(hop)
    }
    for name, station in network.stations.items():
        label, required_w = station.group or name, budget.stations[name].hpa_required_w
        if station.trackings[1:] and design.stations[name].dishes and not design.stations[name].tracks:
            doubt = design.stations[name].dishes[0].diameter_m > station.largest_fixed_m
            yield f"{label} has a fixed mount{', on which its dish cannot hold the satellite' * doubt}. " + (
                "Write `tracking: true` if it tracks."
            )
        if name in senders and not design.stations[name].dishes and station.transmit_gain_dbi is None:
            yield (
                f"{label} has no fixed dish, so the budget gives its uplink EIRP, but no HPA power and no "
                "check of its off-axis density. The cost holds neither its dish nor its HPA."
            )
            if name in in_rain:
                yield f"Scintillation on the uplink of {label} is a point antenna's, which is the most."
        elif required_w and not _hpa_is_given(station):
            if station.group:
                yield "The cost leaves out the HPAs that the file does not give."
            else:
                yield f"{name} needs an HPA of {required_w:.4g} W; {_hpa_offer(station, required_w)}. " + (
                    "It is owned." if "hpa" in station.owned else "The cost leaves it out."
                )


def _hpa_offer(station: Station, required_w: float) -> str:
    if span := station.hpa_range:
        return f"its range goes up to {span.high:.4g} W"
    if not station.hpas:
        return "the catalogue has none for its band"
    enough = [hpa for hpa in station.hpas if hpa.power_w >= required_w]
    cheapest = min(enough, key=lambda hpa: hpa.price, default=None)
    if station.hpa_stated:
        return f"of its choice, {cheapest.name} would do" if cheapest else "its choice has none so large"
    return f"the catalogue's {cheapest.name} would do" if cheapest else "the catalogue has none so large"


def _hpa_faults(network: Network, budget: Budget) -> Iterator[Fault]:
    """An HPA that the file only bounds is too small if the largest allowed is."""
    for name, station in network.stations.items():
        if station.hpa_stated and (station.hpa_range or station.hpas[1:]):
            largest_w = (
                station.hpa_range.high if station.hpa_range else max(each.size for each in station.hpas)
            )
            yield from station_faults(name, replace(budget.stations[name], hpa_w=largest_w))


def kits_over_limit(design: Network) -> Iterator[str]:
    """A sentence for each group that has too many."""
    for group, most in design.kit_limits.items():
        members = [each for each in design.stations.values() if each.group == group]
        kits = len({(each.dishes, each.hpas, each.lnbs, each.upcs_db, each.tracks) for each in members})
        if kits > most:
            yield f"The design is over the limit on kits: {group} has {kits}, and the limit is {most}."


def _open_choices(problem: Problem, faded: Collection[str | None], every_dish: bool) -> Iterator[InputError]:
    def left_open(path: str, need: str | None = None) -> InputError:
        why = f", and {need} depends on it" if need else ""
        return problem.error(
            path, f"this is left open{why}. Give one value, or run `linkwright design` to choose it."
        )

    seen = set()
    for station in problem.network.stations.values():
        choices = {
            "dish": (every_dish or station.dish_needed_for) and _dish_is_open(station),
            "lnb": station.lnbs[1:],
            "tracking": station.tracking_stated and station.trackings[1:],
            "upc": station.upcs_db[1:] and _upc_counts(station, faded),
        }
        for key, is_open in choices.items():
            if is_open and (station.group or station.name, key) not in seen:
                seen.add((station.group or station.name, key))
                need = station.dish_needed_for if key == "dish" else None
                yield left_open(f"stations.{station.name}.{key}", need)
    for carrier in problem.network.carriers.values():
        name, floating = (
            carrier.group or carrier.name,
            carrier.least_symbol_rate_baud < carrier.most_symbol_rate_baud,
        )
        if carrier.acm and floating and carrier.power is None and carrier.sender is not None:
            yield left_open(f"carriers.{name}.symbol_rate")
        elif not carrier.acm and carrier.modcods[1:] and (name, "modcod") not in seen:
            seen.add((name, "modcod"))
            yield left_open(f"carriers.{name}.modcod")
