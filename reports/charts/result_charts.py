"""The charts of one result."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle
from string import ascii_uppercase

from linkwright.models.budget.figures import Condition
from linkwright.problems.values.errors import listed
from linkwright.reports.charts.spec import (
    BLUE,
    COLOURS,
    GREY,
    RED,
    Axis,
    Chart,
    Grid,
    Series,
    availability_axis,
    categories,
    nines,
    shades_by_rank,
)
from linkwright.reports.sections.decision import quantity_words
from linkwright.reports.sections.line_readers import decibels
from linkwright.reports.sections.selection import NamedLink, every_link
from linkwright.reports.text.widths import shortened
from linkwright.reports.text.wording import DECIBELS, number, plain, quantity
from linkwright.synth.results.chart_data import ChoiceMap, Failure, MarginCurve
from linkwright.synth.results.result import Result

_PART_WORDS = {
    "dish": "Dishes",
    "hpa": "HPAs",
    "lnb": "LNBs",
    "upc": "UPC",
    "tracking": "Tracking",
    "fixed_cost": "Fixed costs",
}
_MONEY_SCALES = (("million ", 1e6), ("thousand ", 1e3))
_MOST_BARS = 20
_NAME_COLUMNS = 36


def _bars(title: str, axis: str, bars: Sequence[tuple[str, float, str]], colour: str) -> Chart:
    names, values, labels = zip(*bars, strict=True)
    hover = [f"{name}: {label}" for name, _, label in bars]
    return Chart(
        title,
        Axis(axis, limits=(0, 1.3 * max(values))),
        categories((shortened(name, _NAME_COLUMNS) for name in names), downward=True),
        [Series("", "bars", values, range(len(bars)), colour, hover, labels)],
        height_px=80 + 28 * len(bars),
    )


def cost_split(result: Result) -> Iterator[Chart]:
    """Bars that sum to the total cost, largest first. No chart where nothing is priced."""
    cost = result.cost
    if cost is None or not cost.total:
        return
    parts: dict[str, float] = defaultdict(float)
    for name, used in result.transponders.items():
        parts[f"Lease of {name}"] = used.lease_cost
    for line in result.bill_of_materials:
        parts[_PART_WORDS.get(line.kind, line.kind)] += line.cost
    parts |= {"Installation": cost.installation, "Upkeep": cost.upkeep}
    bars = [
        (name, value, f"{quantity(value, cost.currency)} ({100 * value / cost.total:.1f} %)")
        for name, value in sorted(parts.items(), key=lambda part: -part[1])
        if value
    ]
    if len(bars) > 1:
        yield _bars("Where the money goes", f"Cost ({cost.currency})", bars, BLUE)


def shortfalls(result: Result) -> Iterator[Chart]:
    """Bars for the worst faults, in dB. No chart where no fault has a figure."""
    bars = [
        (fault.subject, fault.shortfall_db, quantity(fault.shortfall_db, "dB"))
        for fault in result.faults
        if fault.shortfall_db and fault.shortfall_db > 0
    ]
    if bars:
        worst = sorted(bars, key=lambda bar: -bar[1])[:_MOST_BARS]
        title = "How far short" if worst[len(bars) - 1 :] else f"How far short: the worst {len(worst)}"
        yield _bars(title, "Shortfall (dB)", worst, RED)


def _levels_dbw(link: NamedLink, condition: Condition) -> dict[str, float | None]:
    """The budget's running total. What reaches an antenna is what an isotropic one would collect."""
    up, down = link.carrier.uplink, link.figures.downlink
    at_satellite = None
    if up and condition.uplink_eirp_dbw is not None:
        losses = (up.pointing_loss_db, up.other_loss_db, up.path_loss_db, up.atmosphere_db)
        at_satellite = condition.uplink_eirp_dbw - sum(losses) - (condition.uplink_fade_db or 0)
    at_ground = None
    if down and condition.downlink_eirp_dbw is not None:
        at_ground = (
            condition.downlink_eirp_dbw - down.path_loss_db - down.atmosphere_db - condition.downlink_fade_db
        )
    return {
        "HPA output": decibels(condition.hpa_output_w),
        "Uplink EIRP": condition.uplink_eirp_dbw,
        "At the satellite": at_satellite,
        "Downlink EIRP": condition.downlink_eirp_dbw,
        "At the ground": at_ground,
        "At the LNB": condition.received_dbw,
    }


def signal_levels(link: NamedLink) -> Chart:
    """The carrier's power at each stage of its path, with a line for each weather."""
    levels = {weather: _levels_dbw(link, condition) for weather, condition in link.weathers.items()}
    clear = {stage: level for stage, level in next(iter(levels.values())).items() if level is not None}
    hover = [
        "\n".join([stage, *(f"{name}: {number(each[stage], DECIBELS)} dBW" for name, each in levels.items())])
        for stage in clear
    ]
    series = [
        Series(
            weather, kind, range(len(clear)), [each[stage] for stage in clear], colour, hover, (), "dot", 6
        )
        for (weather, each), kind, colour in zip(
            levels.items(), ("line", "dashes", "dashes"), COLOURS, strict=False
        )
    ]
    return Chart(
        f"Signal level: {link.title}",
        categories(f"{stage}\n{number(level, '.1f')} dBW" for stage, level in clear.items()),
        Axis("Carrier power (dBW)"),
        series,
        caption="The figures are for clear sky. At the satellite and at the ground, the level is what an "
        "isotropic antenna would collect.",
        height_px=330,
    )


def level_charts(links: Iterable[NamedLink]) -> list[Chart]:
    """Of the links that have a path, and so some level to draw."""
    return [signal_levels(link) for link in links if link.carrier.uplink or link.figures.downlink]


def margin_curves(result: Result, curves: Sequence[MarginCurve]) -> Iterator[Chart]:
    """One chart of each link's margin against the share of the year, with its requirement ringed."""
    curves = [curve for curve in curves if curve.outage_percent]
    if not curves:
        return
    series, demands = [], {}
    titles = {(link.carrier_name, link.receiver): link.title for link in every_link(result)}
    for curve, colour in zip(curves, cycle(COLOURS)):
        name = titles[curve.carrier, curve.receiver]
        hover = [
            f"{name}: {quantity(margin_db, 'dB')} for {quantity(100 - outage, '%')} of the year"
            for outage, margin_db in zip(curve.outage_percent, curve.margin_db, strict=True)
        ]
        x = [nines(outage) for outage in curve.outage_percent]
        series.append(Series(shortened(name, 2 * _NAME_COLUMNS), "line", x, curve.margin_db, colour, hover))
        link = result.carriers[curve.carrier].links[curve.receiver]
        if (percent := link.required_availability_percent) is not None:
            words = f"Required: {plain(link.required_margin_db, 'dB')} at {plain(percent, '%')}"
            demands[words] = (nines(100 - percent), link.required_margin_db)
    axis = availability_axis([nines(outage) for curve in curves for outage in curve.outage_percent])
    series.append(Series("Threshold", "dashes", axis.limits or (), (0, 0), GREY))
    if demands:
        x_required, y_required = zip(*demands.values(), strict=True)
        series.append(Series("Required", "marks", x_required, y_required, RED, list(demands), (), "ring", 13))
    # Deep rain takes tens of dB, which would flatten the part near the threshold.
    margins_db = [margin_db for curve in curves for margin_db in curve.margin_db]
    top_db = max(*margins_db, *(margin_db for _, margin_db in demands.values()), 0)
    floor_db = max(min(*margins_db, 0), min(-10, max(margins_db) - 10))
    yield Chart(
        "Margin against share of the year",
        axis,
        Axis("Margin (dB)", limits=(floor_db - 0.5, top_db + 1)),
        series,
        caption="Each link keeps at least this margin for this share of an average year.",
    )


def _failure_letters(failures: Sequence[Failure]) -> tuple[dict[Failure, str], str]:
    """A letter for each cause of failure, the commonest first, and the key."""
    common = Counter(failures).most_common(len(ascii_uppercase))
    letters = {failure: letter for (failure, _), letter in zip(common, ascii_uppercase, strict=False)}
    key = " ".join(f"{letter}: {failure}." for failure, letter in letters.items())
    return {failure: letters.get(failure, "×") for failure in failures}, key


def _mount_words(found: ChoiceMap) -> str:
    tracked_m = [size_m for size_m, tracks in zip(found.dishes_m, found.tracking, strict=False) if tracks]
    if not tracked_m:
        return f"Every dish at {found.station} is on a fixed mount. " if found.tracking else ""
    if len(tracked_m) == len(found.dishes_m):
        return f"Every dish at {found.station} tracks the satellite. "
    return f"The dishes of {listed(map(number, tracked_m), most=20)} m track, and the others are fixed. "


def _choice_map(result: Result, found: ChoiceMap) -> Chart:
    currency = result.cost.currency if result.cost else ""
    letters, key = _failure_letters([each for row in found.failures for each in row if each])
    costs, failures = (list(zip(*rows, strict=True)) for rows in (found.costs, found.failures))
    cheapest = min((cost for row in costs for cost in row if cost is not None), default=0)
    scale, factor = next((each for each in _MONEY_SCALES if cheapest >= 10 * each[1]), ("", 1.0))
    labels, hover = [], []
    for modcod, row_costs, row_failures in zip(found.modcods, costs, failures, strict=True):
        cells = list(zip(found.dishes_m, row_costs, row_failures, strict=True))
        labels.append(
            [letters.get(why, "") if cost is None else number(cost / factor) for _, cost, why in cells]
        )
        hover.append(
            [
                f"{quantity(dish_m, 'm')}, {modcod}: {why if cost is None else quantity(cost, currency)}"
                for dish_m, cost, why in cells
            ]
        )
    own_m, own_modcod = result.stations[found.station].dish_m, result.carriers[found.carrier].modcod
    chosen = None
    if own_m in found.dishes_m and own_modcod in found.modcods:
        chosen = found.dishes_m.index(own_m), found.modcods.index(own_modcod)
    caption = f"{_mount_words(found)}The other choices are as recommended, with power and HPAs fitted again."
    if result.objective and result.objective.sense == "maximise":
        caption += f" Each must reach the greatest {quantity_words(result.objective.name)}."
    caption += " Bluer is cheaper"
    caption += "; the recommendation is outlined." if chosen else "."
    return Chart(
        f"Total cost ({scale}{currency}) by the dish at {found.station} and the MODCOD of {found.carrier}",
        categories((number(each) for each in found.dishes_m), "Dish (m)"),
        categories((shortened(each, _NAME_COLUMNS) for each in found.modcods), "MODCOD"),
        grid=Grid(shades_by_rank(costs, least_is_best=True), labels, hover, chosen),
        caption=f"{caption} Grey cells are infeasible. {key}" if key else caption,
        height_px=90 + 19 * max(len(found.modcods), 4),
    )


def choice_maps(result: Result, maps: Sequence[ChoiceMap]) -> list[Chart]:
    """Grids of total cost by dish and MODCOD, in which a letter says why a cell has no design."""
    return [_choice_map(result, each) for each in maps if each.dishes_m and each.modcods]
