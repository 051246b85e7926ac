"""The sections of a study's report."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from linkwright.models.budget.figures import StationFigures, cost_parts
from linkwright.models.system.network import MAXIMISED
from linkwright.reports.sections.decision import (
    ESTIMATE_NOTE,
    attained,
    capitalised,
    choices,
    choices_by_kind,
    headline,
    modcod_words,
    quantity_words,
)
from linkwright.reports.sections.selection import links_by_carrier, stations_by_group
from linkwright.reports.text.blocks import (
    Block,
    Bullets,
    Cell,
    Column,
    Paragraph,
    Section,
    Table,
    section,
    table,
)
from linkwright.reports.text.wording import (
    MONEY,
    SIZE,
    counted,
    divided,
    down_to_style,
    number,
    phrases,
    prefixed,
    quantity,
    rounded_down,
    sentence,
    span,
    style_of,
)
from linkwright.synth.results.result import Objective, Point, Result, Study

STOPPED_NOTE = "The study was stopped early. These are the finished points."

_MOST_FAILURES_SHOWN = 10
_MOST_FRONT_POINTS_SHOWN = 30
_FIGURE_AND_UNIT = re.compile(r"([-+]?\d{1,15}(?:\.\d+)?)\s*([^\d,.][^,]*|)")
_PATH_START = re.compile(r"(stations|carriers|satellite\.transponders)\.(?=[^.]+\.)")
_PARTS = (("dish_m", "dish", "m"), ("hpa_w", "HPA", "W"), ("upc_db", "UPC", "dB"), ("lnb_k", "LNB", "K"))


def objective_of(study: Study) -> Objective | None:
    """That of the first point with a design."""
    found = [point.result.objective for point in study.points if point.result.objective]
    return min(found, key=lambda objective: objective.value is None, default=None)


def varied(study: Study) -> list[str]:
    """What tells the points apart. A trade's objective has a column of its own."""
    names = list(dict.fromkeys(name for point in study.points for name in point.values))
    objective = objective_of(study)
    if study.kind == "trade" and objective and len(names) > 1:
        return [name for name in names if name != objective.name]
    return names


def varied_words(study: Study, name: str) -> str:
    """A sweep's `stations.remote.dish` is `remote dish`, unless that could be another of its entries."""
    if study.kind == "trade":
        return quantity_words(name)

    def words(path: str) -> str:
        start = _PATH_START.match(path)
        return path[start.end() if start else 0 :].replace(".", " ")

    others = (words(other) for other in study.points[0].values if other != name)
    return name if words(name) in others else words(name)


def varied_figures(study: Study, name: str) -> tuple[list[float], str] | None:
    """An entry's value at each point, and its unit, if all are figures in one unit."""
    values: list[Any] = [point.values.get(name) for point in study.points]
    if all(isinstance(value, int | float) for value in values):
        return values, study.units.get(name, "")
    matches = [match for value in values if (match := _FIGURE_AND_UNIT.fullmatch(str(value)))]
    if len(matches) < len(values) or len({match[2] for match in matches}) > 1:
        return None
    return [float(match[1]) for match in matches], matches[0][2]


def _is_required(study: Study, name: str) -> bool:
    """Then it is rounded down, since a front's point may be the most that its design meets."""
    return study.kind == "trade" and name.partition(".")[0] in MAXIMISED


def _value_words(study: Study, name: str, value: Any) -> str:
    if not (isinstance(value, int | float) and name in study.units):
        return str(value)
    unit = study.units[name]
    return quantity(rounded_down(value, unit) if _is_required(study, name) else value, unit)


def point_words(study: Study, point: Point) -> str:
    """The values that set this point apart from the study's others."""
    names = [name for name in varied(study) if name in point.values]
    if study.kind == "compare":
        return ", ".join(str(point.values[name]) for name in names)
    return ", ".join(
        f"{varied_words(study, name)} {_value_words(study, name, point.values[name])}" for name in names
    )


def failure_words(result: Result) -> str:
    """The first fault or unserved site, with a count of the rest."""
    unserved = (f"{name}: {why}" for name, why in result.unserved.items())
    first, *others = dict.fromkeys([*map(str, result.faults), *unserved]) or [headline(result)]
    return f"{first} (and {counted(len(others), 'other fault')})" if others else first


def _scaled(label: str, unit: str, values: Sequence[float | None]) -> tuple[Column, list[Cell]]:
    unit, factor = prefixed(unit, max((abs(value) for value in values if value), default=0))
    return Column(label, unit, style_of(unit)), [divided(value, factor) for value in values]


def _outcome(point: Point) -> str:
    result, gap = point.result, point.result.objective and point.result.objective.gap
    if not result.carriers:
        return "no design"
    return phrases(
        point.knee and "knee",
        result.status == "feasible" and (f"gap {number(100 * gap, '.2f')} %" if gap else "not proven"),
        not result.closes and "does not close",
        bool(result.unserved) and f"{len(result.unserved):,} unserved",
    )


def _figure_columns(study: Study) -> Iterator[tuple[Column, list[Cell]]]:
    results, objective = [point.result for point in study.points], objective_of(study)
    currencies = {result.cost.currency for result in results if result.cost}
    currency = next(iter(currencies)) if len(currencies) == 1 else ""
    yield Column("Note"), [_outcome(point) for point in study.points]
    if objective and objective.name != "cost":
        found = (result.objective for result in results)
        values = [each.value and attained(each, each.value) if each else None for each in found]
        yield _scaled(capitalised(quantity_words(objective.name)), objective.unit, values)
    yield Column("Cost", currency, MONEY), [each.cost.total if each.cost else None for each in results]
    if len(currencies) > 1:
        yield Column("Currency"), [each.cost.currency if each.cost else None for each in results]
    if any(each.cost and each.cost.total > each.cost.equipment for each in results):
        equipment = [each.cost.equipment if each.cost else None for each in results]
        yield Column("Equipment", currency, MONEY), list(equipment)
    leased_hz = [sum(used.leased_hz for used in each.transponders.values()) or None for each in results]
    yield _scaled("Leased", "Hz", leased_hz)
    circuits = [each._worst_circuit() for each in results]
    label = "Worst circuit" if any(each.circuits[1:] for each in results) else "Circuit"
    yield _scaled(label, "%", [each.availability_percent if each else None for each in circuits])


def _tracking_words(stations: Sequence[StationFigures]) -> str:
    tracking = sum(each.tracking for each in stations)
    return "no" if not tracking else "yes" if tracking == len(stations) else counted(tracking, "site")


def _choice_columns(study: Study) -> Iterator[tuple[Column, list[Cell]]]:
    groups = [stations_by_group(point.result) for point in study.points]
    for name in dict.fromkeys(name for each in groups for name in each):
        several = any(len(each.get(name, ())) > 1 for each in groups)
        for key, part, unit in _PARTS:
            sizes = [[getattr(station, key) or 0 for station in each.get(name, ())] for each in groups]
            word, most = ("quietest", min) if key == "lnb_k" else ("largest", max)
            label = f"{name} {word} {part}" if several else f"{name} {part}"
            yield Column(label, unit, SIZE), [most(each, default=0) or None for each in sizes]
        if any(station.tracking for each in groups for station in each.get(name, ())):
            yield Column(f"{name} tracking"), [_tracking_words(each.get(name, ())) for each in groups]
    carriers = [links_by_carrier(point.result) for point in study.points]
    for name in dict.fromkeys(name for each in carriers for name in each):
        yield Column(name), [modcod_words(each[name]) if name in each else None for each in carriers]


def _key_columns(study: Study) -> Iterator[tuple[Column, list[Cell]]]:
    for name in varied(study):
        values, words = [point.values.get(name) for point in study.points], varied_words(study, name)
        label = capitalised(words) if study.kind == "trade" else words
        if name in study.units and all(isinstance(value, int | float | None) for value in values):
            column, cells = _scaled(label, study.units[name], values)
            # Points of a front may be very close, and should not look alike.
            for style in (column.style, ".5g", ".6g", ".7g"):
                if len({number(cell, style) for cell in cells}) == len(set(cells)):
                    break
            if _is_required(study, name):
                cells = [down_to_style(cell, style) if isinstance(cell, float) else cell for cell in cells]
            yield replace(column, style=style), cells
        else:
            yield Column(label), [None if value is None else str(value) for value in values]


def _points_table(
    title: str,
    keys: Sequence[tuple[Column, list[Cell]]],
    rest: Sequence[tuple[Column, list[Cell]]],
    note: str,
) -> Table:
    columns, cells = zip(*keys, *rest, strict=True) if rest else ((), ())
    return table(title, columns, list(zip(*cells, strict=True)), note, len(keys))


def _outcomes(study: Study, note: str) -> Table:
    figures = list(_figure_columns(study))
    return _points_table("Outcome at each point", list(_key_columns(study)), figures, note)


def _in_words(column: Column, cells: Sequence[Cell]) -> list[str]:
    return [f"{number(cell, column.style)} {column.unit}".rstrip() for cell in cells]


def _designs(study: Study) -> Table:
    """Choices that are the same at every point are said once, and one that was varied is not repeated."""
    study = replace(study, points=tuple(point for point in study.points if point.result.carriers))
    keys = list(_key_columns(study))

    def is_key(column: Column, cells: Sequence[Cell]) -> bool:
        words = set(column.label.lower().split())
        named = (key for key in keys if words <= set(key[0].label.lower().split()))
        return any(_in_words(*key) == _in_words(column, cells) for key in named)

    found = [each for each in _choice_columns(study) if any(each[1]) and not is_key(*each)]
    changing = [(column, cells) for column, cells in found if len(set(cells)) > 1] or found
    steady = [f"{each[0].label} {_in_words(*each)[0]}" for each in found if each not in changing]
    note = f"At every point: {'; '.join(steady)}." if steady else ""
    return _points_table("Design at each point", keys, changing, note)


def _thinned(study: Study) -> Study:
    """Evenly spaced points of a long front, with its ends and its knee."""
    last, steps = len(study.points) - 1, _MOST_FRONT_POINTS_SHOWN - 1
    kept = {round(last * step / steps) for step in range(steps + 1)}
    return replace(
        study, points=tuple(each for at, each in enumerate(study.points) if at in kept or each.knee)
    )


def _side_by_side(study: Study) -> Table:
    results = [point.result for point in study.points]

    def money(part: str) -> Callable[[Result], str]:
        return lambda result: (
            quantity(getattr(result.cost, part), result.cost.currency) if result.cost else ""
        )

    lines = {
        "Outcome": headline,
        "Cost": money("total"),
        **{capitalised(part): money(part) for part in cost_parts(each.cost for each in results)},
        "Worst circuit": lambda result: (
            span([each.availability_percent], "%") if (each := result._worst_circuit()) else ""
        ),
    }
    rows: list[Sequence[Cell]] = [(label, *map(say, results)) for label, say in lines.items()]
    for kind in zip(*map(choices_by_kind, results), strict=True):
        for name in dict.fromkeys(name for found in kind for name in found):
            rows.append((name, *(found.get(name) for found in kind)))
    columns = [Column(""), *(Column(point_words(study, point)) for point in study.points)]
    return Table("", columns, [row for row in rows if any(row[1:])])


def study_headline(study: Study) -> str:
    """What was varied against what, and how many points came of it."""
    objective, count = objective_of(study), len(study.points)
    if study.kind == "compare":
        return f"{counted(count, 'problem')} compared"
    if not count and study.complete:
        return "No design meets the requirement, so there is no front"
    against = " and ".join(varied_words(study, name) for name in varied(study))
    if objective is None or not against:
        return f"{capitalised(study.kind)}: {counted(count, 'point')}"
    start = f"{capitalised(quantity_words(objective.name))} against {against}"
    designs = sum(bool(point.result.carriers) for point in study.points)
    if study.kind == "trade":
        return f"{start}: {counted(designs, 'design')} on the front"
    return f"{start}: {counted(count, 'point')}" + (
        f", {count - designs:,} with no design" * (designs < count)
    )


def study_summary(study: Study) -> Section:
    """The headline, the design at a trade's knee, and any cautions."""
    blocks: list[Block] = [Paragraph(study_headline(study), "headline")]
    if not study.complete:
        blocks.append(Paragraph(STOPPED_NOTE, "caution"))
    if "rate" in study.units and any(len(point.result.carriers) > 1 for point in study.points):
        blocks.append(Paragraph("The rate is the sum of the carriers' rates."))
    for point in study.points:
        if point.knee and point.result.carriers:
            knee = Paragraph(f"The knee: {point_words(study, point)}.")
            blocks += [knee, Paragraph(f"{headline(point.result)}."), choices(point.result)]
    if any(point.result.cost and point.result.cost.estimated for point in study.points):
        blocks.append(Paragraph(ESTIMATE_NOTE, "caution"))
    bills = (point.result.bill_of_materials for point in study.points)
    if unpriced := dict.fromkeys(line.name for bill in bills for line in bill if not line.priced):
        blocks.append(
            Paragraph(f"Costs leave out the parts with no price: {', '.join(unpriced)}.", "caution")
        )
    return section("Outcome", *blocks)


def study_points(study: Study, *, in_full: bool = True) -> Section:
    """Outcomes, designs and failures. Unless `in_full`, long fronts and lists are cut short."""
    failures = [
        sentence(": ".join(filter(None, (point_words(study, point), failure_words(point.result)))))
        for point in study.points
        if not point.result.closes
    ]
    if not in_full and len(failures) > _MOST_FAILURES_SHOWN:
        more = len(failures) - _MOST_FAILURES_SHOWN
        failures[_MOST_FAILURES_SHOWN:] = [f"And {more:,} more, which --report and --json list."]
    shown = study if in_full or study.kind != "trade" else _thinned(study)
    left_out = len(study.points) - len(shown.points)
    note = f"--report and --json give {counted(left_out, 'more point')} between these." if left_out else ""
    tables = [_side_by_side(study)] if study.kind == "compare" else [_outcomes(shown, note), _designs(shown)]
    return section("The points", *tables, Bullets("Where there is no design", failures))


def problem_files(study: Study) -> list[tuple[str, str]]:
    """A title and the text of each file. The points of a trade or a sweep all come from one."""
    if study.kind == "compare":
        return [(point_words(study, point), point.result._problem.text) for point in study.points]
    return [("", point.result._problem.text) for point in study.points[:1]]
