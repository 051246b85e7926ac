"""The charts of a study: a trade's front, a sweep's curves and grid, a comparison's bars."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from linkwright.models.budget.figures import cost_parts
from linkwright.reports.charts.spec import (
    BLUE,
    COLOURS,
    GREEN,
    ORANGE,
    RED,
    SKY,
    Axis,
    Chart,
    Grid,
    Series,
    availability_axis,
    categories,
    nines,
    shades_by_rank,
)
from linkwright.reports.sections.decision import capitalised, choices, headline, quantity_words
from linkwright.reports.sections.study_tables import (
    failure_words,
    objective_of,
    point_words,
    varied,
    varied_figures,
    varied_words,
)
from linkwright.reports.text.widths import shortened
from linkwright.reports.text.wording import number, prefixed, quantity, style_of
from linkwright.synth.results.result import Objective, Point, Study

_MOST_LABELLED_COLUMNS = 14
_MOST_TICKS = 40
_NAME_COLUMNS = 36


def _value(point: Point) -> float | None:
    return point.result.objective.value if point.result.objective and point.result.carriers else None


def _hover(study: Study, point: Point) -> str:
    result = point.result
    if not result.carriers:
        return f"{point_words(study, point)}\nNo design. {failure_words(result)}"
    kits = (shortened(f"{name}: {words}", 80) for name, words in choices(result).pairs[:6])
    return "\n".join((point_words(study, point), headline(result), *kits))


def _objective_axis(study: Study, objective: Objective) -> tuple[Axis, str, float]:
    unit, factor = prefixed(objective.unit, max(abs(_value(point) or 0) for point in study.points))
    return Axis(f"{capitalised(quantity_words(objective.name))} ({unit})"), unit, factor


def _thinned(axis: Axis, most: int) -> Axis:
    return Axis(axis.title, axis.ticks[:: -(-len(axis.ticks) // most)], axis.limits)


def _texts(study: Study, name: str) -> list[str]:
    return list(dict.fromkeys(str(point.values.get(name)) for point in study.points))


def _scale(study: Study, name: str) -> tuple[Axis, dict[str, float]]:
    """Where each value of one entry stands: to scale if all are figures in one unit, else evenly."""
    texts, title = _texts(study, name), varied_words(study, name)
    title = capitalised(title) if study.kind == "trade" else title
    found = varied_figures(study, name)
    if found is None:
        axis = categories((shortened(text, 16) for text in texts), title)
        return _thinned(axis, 10), {text: place for place, text in enumerate(texts)}
    (figures, unit), texts = found, [str(point.values.get(name)) for point in study.points]
    if unit == "%" and "availability" in name and max(figures) < 100:
        places = [nines(100 - figure) for figure in figures]
        axis = availability_axis(places)
        return Axis(f"{title} (%)", axis.ticks, axis.limits), dict(zip(texts, places, strict=True))
    unit, factor = prefixed(unit, max(map(abs, figures)))
    axis = Axis(f"{title} ({unit})" if unit else title)
    return axis, {text: figure / factor for text, figure in zip(texts, figures, strict=True)}


def _slices(study: Study, across: str) -> dict[str, list[Point]]:
    """The points that differ only in `across`, by the values of the other entries."""
    found = defaultdict(list)
    for point in study.points:
        found[", ".join(str(point.values.get(name)) for name in varied(study) if name != across)].append(
            point
        )
    return found


def _curves(study: Study, objective: Objective, across: str) -> Chart:
    (x_axis, places), (y_axis, _, factor) = _scale(study, across), _objective_axis(study, objective)

    def place(point: Point) -> float:
        return places[str(point.values.get(across))]

    def drawn(points: Sequence[Point]) -> tuple[list[float], list[float | None]]:
        return [place(each) for each in points], [
            (value := _value(each)) and value / factor for each in points
        ]

    def hover(points: Sequence[Point]) -> list[str]:
        return [_hover(study, point) for point in points]

    slices, series = _slices(study, across), []
    for (name, points), colour in zip(slices.items(), COLOURS, strict=False):
        points, kind = sorted(points, key=place), "line"
        if study.kind == "trade":
            # From the best objective outward, each design holds until the next one is reached.
            sign, kind = (1 if objective.sense == "minimise" else -1), "steps"
            points = sorted(
                (each for each in points if _value(each) is not None),
                key=lambda each: -sign * (_value(each) or 0),
            )
        title = shortened(name, _NAME_COLUMNS)
        series.append(Series(title, kind, *drawn(points), colour, hover(points), marker="dot"))
    if knees := [point for point in study.points if point.knee]:
        series.append(Series("Knee", "marks", *drawn(knees), RED, hover(knees), (), "ring", 18))
    failed = [point for point in study.points if _value(point) is None]
    if failed and len(slices) == 1:
        series.append(Series("No design", "marks", *drawn(failed), RED, hover(failed), (), "cross", 9, True))
    others = ", ".join(varied_words(study, name) for name in varied(study) if name != across)
    caption = f"One line for each value of {others}. A gap has no design." if others else ""
    if study.kind == "trade":
        caption = "Each point is a design that no other beats on both counts."
        caption += " The steps join only those shown, and any point left out does better than the steps."
    title = f"{capitalised(quantity_words(objective.name))} against {varied_words(study, across)}"
    return Chart(title, x_axis, y_axis, series, caption=caption, height_px=420)


def _grid(study: Study, objective: Objective, across: str) -> Chart:
    (axis, unit, factor), columns = _objective_axis(study, objective), _texts(study, across)
    slices = _slices(study, across)
    cells = [
        [by_text.get(text) for text in columns]
        for points in slices.values()
        for by_text in [{str(point.values.get(across)): point for point in points}]
    ]
    values = [[_value(point) if point else None for point in row] for row in cells]
    roomy = len(columns) <= _MOST_LABELLED_COLUMNS and len(slices) <= _MOST_TICKS

    def label(point: Point | None) -> str:
        if point is None or not roomy:
            return ""
        return "none" if (value := _value(point)) is None else number(value / factor, style_of(unit))

    others = ", ".join(varied_words(study, name) for name in varied(study) if name != across)
    return Chart(
        f"{axis.title} at each point",
        _thinned(
            categories((shortened(text, 16) for text in columns), varied_words(study, across)),
            _MOST_LABELLED_COLUMNS,
        ),
        _thinned(
            categories((shortened(name, _NAME_COLUMNS) for name in slices), shortened(others, 50)),
            _MOST_TICKS,
        ),
        grid=Grid(
            shades_by_rank(values, least_is_best=objective.sense == "minimise"),
            [[label(point) for point in row] for row in cells],
            [[_hover(study, point) if point else "Not finished" for point in row] for row in cells],
        ),
        caption="Bluer is better. Grey cells have no design.",
        height_px=max(90 + 22 * min(len(slices), _MOST_TICKS), 300),
    )


def _compared(study: Study) -> Iterator[Chart]:
    costs = [point.result.cost for point in study.points]
    for currency in dict.fromkeys(cost.currency for cost in costs if cost and cost.total):
        points = [
            each for each in study.points if not each.result.cost or each.result.cost.currency == currency
        ]
        own = [point.result.cost for point in points]
        series = []
        for part in cost_parts(own):
            colour = {"equipment": BLUE, "installation": SKY, "upkeep": GREEN, "lease": ORANGE}[part]
            values = [getattr(cost, part, 0.0) for cost in own]
            hover = [f"{capitalised(part)}: {quantity(value, currency)}" for value in values]
            totals = [quantity(cost.total, currency) if cost else "no design" for cost in own]
            labels = totals if part == "lease" else []
            series.append(Series(capitalised(part), "bars", values, range(len(own)), colour, hover, labels))
        yield Chart(
            "Cost of each design",
            Axis(f"Cost ({currency})", limits=(0, 1.25 * max(cost.total for cost in own if cost))),
            categories(
                (shortened(point_words(study, each), _NAME_COLUMNS) for each in points), downward=True
            ),
            series,
            height_px=120 + 36 * len(points),
        )


def study_charts(study: Study) -> Iterator[Chart]:
    """Bars for a comparison; else curves of the objective, and a grid if several things vary."""
    objective, names = objective_of(study), varied(study)
    if study.kind == "compare":
        yield from _compared(study)
    elif objective and names and any(_value(point) is not None for point in study.points):
        across = max(names, key=lambda name: len(_texts(study, name)))
        if len(_slices(study, across)) <= len(COLOURS):
            yield _curves(study, objective, across)
        if len(names) > 1:
            yield _grid(study, objective, across)
