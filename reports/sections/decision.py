"""What a result recommends, in a few lines: the objective, each station's kit, each carrier, the cost."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from linkwright.models.budget.figures import StationFigures, TransponderFigures, cost_parts
from linkwright.problems.values.errors import listed
from linkwright.reports.sections.selection import NamedLink, links_by_carrier, stations_by_group
from linkwright.reports.sections.service import circuit_words
from linkwright.reports.text.blocks import Block, Bullets, Column, Facts, Paragraph, Table, table
from linkwright.reports.text.wording import (
    MONEY,
    WHOLE,
    counted,
    down_to_style,
    number,
    phrases,
    plain,
    quantity,
    rounded_down,
    sentence,
    span,
)
from linkwright.synth.results.result import Objective, Remedy, Result

_LONGEST_FLAGS = 120
_PLAIN_OVERRIDE = re.compile(r"[\w ./,:=%()\[\]{}-]*")
ESTIMATE_NOTE = "Hardware prices include estimates. Get quotations before you buy."
PART_WORDS = {
    "dish": "Dish",
    "hpa": "HPA",
    "lnb": "LNB",
    "upc": "UPC",
    "tracking": "Tracking",
    "fixed_cost": "Fixed cost",
}

_QUANTITY_WORDS = {"hpa_power": "HPA power needed", "satellite_eirp": "satellite EIRP", "dish": "dish size"}
_MOST_FAULTS_SHOWN = 20
# Only a limit's fault gives its reason in the limit's own unit, and not in decibels.


def quantity_words(name: str) -> str:
    """`hpa_power.hub` is `HPA power needed at hub`."""
    kind, _, subject = name.partition(".")
    words = _QUANTITY_WORDS.get(kind, kind.replace("_", " "))
    return f"{words} {'at' if kind in ('dish', 'hpa_power') else 'of'} {subject}" if subject else words


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest alone, so HPA stays HPA."""
    return words[:1].upper() + words[1:]


def attained(objective: Objective, value: float) -> float:
    """As it is shown. A maximum that was rounded up could not be asked for."""
    return rounded_down(value, objective.unit) if objective.sense == "maximise" else value


def _proof(status: str, objective: Objective) -> str:
    gap = objective.gap and f"{number(float(f'{100 * objective.gap:.2g}'))} %"
    if status == "optimal":
        return f"proven optimal to within {gap}" if (objective.gap or 0) >= 1e-6 else "proven optimal"
    if objective.bound is None:
        return "the best found, not proven optimal"
    sign, unit = -1 if objective.sense == "maximise" else 1, objective.unit
    bound = f"no design can beat {quantity(sign * rounded_down(sign * objective.bound, unit), unit)}"
    return f"the best found, not proven optimal: {phrases(bound, gap and f'a gap of {gap}')}"


def headline(result: Result) -> str:
    """The objective and how far it is proven; else whether there is a design, and whether it closes."""
    objective = result.objective
    if not result.carriers:
        proven = result.status == "infeasible"
        return "No design meets the requirement" if proven else "No design was found"
    if objective is None or objective.value is None:
        return "The budget closes" if result.closes else "The budget does not close"
    words = f"{'Least' if objective.sense == 'minimise' else 'Greatest'} {quantity_words(objective.name)}"
    if objective.name == "cost" and result.cost and (result.cost.lease or result.cost.upkeep):
        words += f" over {counted(result.cost.horizon_months, 'month')}"
    value = quantity(attained(objective, objective.value), objective.unit)
    if objective.name == "rate" and len(result.carriers) > 1:
        contended = any(each.contention for each in result.carriers.values())
        value += ", the sum of the carriers' rates" + " before contention" * contended
    return f"{words}: {value} ({_proof(result.status, objective)})"


def kit_of(station: StationFigures) -> tuple[float | str | None, ...]:
    """Dish, HPA, UPC and LNB sizes, and the mount: equal for stations that are equipped alike."""
    return (
        station.dish_m,
        station.hpa_w,
        station.upc_db or None,
        station.lnb_k,
        "yes" * station.tracking or None,
    )


def kit_words(stations: Sequence[StationFigures]) -> str:
    """One station's kit, or the range of a group's."""
    dish = span((each.dish_m for each in stations), "m")
    hpa = span((each.hpa_w for each in stations), "W")
    needed = span((each.hpa_required_w for each in stations), "W")
    lnb = span((each.lnb_k for each in stations), "K")
    upc = any(each.upc_db for each in stations) and span((each.upc_db for each in stations), "dB", plain)
    merit = span((each.g_over_t_db_k for each in stations), "dB/K")
    tracking = sum(each.tracking for each in stations)
    mount = " with tracking" * bool(tracking) + f" at {counted(tracking, 'site')}" * (
        0 < tracking < len(stations)
    )
    types = listed(dict.fromkeys(each.hpa_type for each in stations if each.hpa_type), "or")
    return phrases(
        dish and f"{dish} dish{mount}",
        f"{hpa} {types or 'HPA'}{' HPA' * types.endswith('GaN')}"
        if hpa
        else needed and f"HPA of {needed} needed",
        upc and f"{upc} UPC",
        f"{lnb} LNB" if lnb else merit and f"G/T {merit}",
        any(each.redundancy for each in stations) and "1+1 redundant",
        any(each.diversity for each in stations) and "with a diversity site",
    )


def _station_words(stations: Sequence[StationFigures]) -> str:
    count, kit = sum(each.count for each in stations), kit_words(stations) or "as stated"
    if stations[0].group is None:
        return kit if count == 1 else f"{counted(count, 'station')}, each: {kit}"
    sites = counted(len(stations), "site")
    if count != len(stations):
        sites = f"{counted(count, 'station')} at {sites}"
    return f"{sites}, {counted(len({kit_of(each) for each in stations}), 'kit')}: {kit}"


def modcod_words(links: Sequence[NamedLink]) -> str:
    """One name, or the range from the most robust to the least. Marked where it is ACM."""
    ordered = sorted((link.figures for link in links), key=lambda figures: figures.threshold_db)
    lowest, highest = ordered[0].modcod or "", ordered[-1].modcod or ""
    names = lowest if lowest == highest else f"{lowest} to {highest}"
    return f"ACM ({names})" if ordered[0].clear_modcod else names


def _at_least(value: float, unit: str) -> str:
    return quantity(rounded_down(value, unit), unit)


def _required(percent: float, unit: str) -> str:
    return plain(down_to_style(percent, ".6g"), unit)


def _carrier_words(links: Sequence[NamedLink], objective: Objective | None) -> str:
    """What may be typed back as a requirement is rounded down."""
    margin_words = _at_least if objective and objective.name.startswith("margin") else quantity
    carriers = list({link.carrier_name: link.carrier for link in links}.values())
    rate = span((each.rate_bit_s for each in carriers), "bit/s", _at_least)
    if clear := span((each.clear_sky_rate_bit_s for each in carriers), "bit/s", _at_least):
        rate = f"{clear} in clear sky and {rate} with every link faded,"
    bandwidth = span((each.allocated_hz for each in carriers), "Hz")
    known = [each for link in links if (each := link.figures.availability_percent) is not None]
    floor = "at least " if len(links) > 1 else ""
    margin = f"{floor}{margin_words(min(link.figures.margin_db for link in links), 'dB')} margin"
    required = [link.figures.required_availability_percent for link in links]
    # The margin holds at the availability required, and not at the higher one that is reached without it.
    if known:
        margin += f" at {span(required, '%', _required)}" if all(required) else " in the fades required"
    return phrases(
        counted(carriers[0].tdma_carriers, "TDMA carrier")
        if carriers[0].tdma_carriers
        else carriers[0].group and counted(len(carriers), "carrier"),
        modcod_words(links),
        f"{rate} in {bandwidth}" if rate else bandwidth,
        carriers[0].paired_with and f"paired with {carriers[0].paired_with}",
        carriers[0].contention and f"contention {carriers[0].contention:g}:1",
        f"{floor}{quantity(min(known), '%')} available" if known else None,
        margin,
    )


def _left_words(used: TransponderFigures) -> str:
    if used.in_use_hz is None or used.bandwidth_hz is None:
        return ""
    left_hz, left_share = used.bandwidth_hz - used.in_use_hz - used.allocated_hz, 1 - (used.in_use_share or 0)
    left_share -= used.power_share or 0
    if min(left_hz / used.bandwidth_hz, left_share) < -1e-6:
        return ""  # a fault says so
    power = f" and {100 * max(left_share, 0):.1f} % of the power" if used.power_share else ""
    return f". With what is in use, that leaves {quantity(max(left_hz, 0), 'Hz')}{power}"


def _transponder_words(used: TransponderFigures) -> str:
    whole = f" of {quantity(used.bandwidth_hz, 'Hz')}" if used.bandwidth_hz else ""
    taken = phrases(
        f"{quantity(used.allocated_hz, 'Hz')} allocated",
        f"{quantity(used.power_equivalent_hz, 'Hz')} power-equivalent"
        if used.power_equivalent_hz
        else used.eirp_dbw is not None and f"{quantity(used.eirp_dbw, 'dBW')} of EIRP",
    )
    return f"{quantity(used.leased_hz, 'Hz')} leased{whole}: {taken}{_left_words(used)}"


def choices_by_kind(result: Result) -> tuple[dict[str, str], ...]:
    """A phrase for each station, for each carrier and for each transponder."""
    return (
        {name: _station_words(each) for name, each in stations_by_group(result).items()},
        {name: _carrier_words(links, result.objective) for name, links in links_by_carrier(result).items()},
        {name: _transponder_words(used) for name, used in result.transponders.items()},
    )


def choices(result: Result) -> Facts:
    """Stations, then carriers, then transponders, with a phrase for each."""
    return Facts([pair for kind in choices_by_kind(result) for pair in kind.items()])


def _cost_words(result: Result) -> str:
    cost = result.cost
    if cost is None or not cost.total:
        return ""
    if cost.total == cost.equipment:
        return f"Cost: {quantity(cost.total, cost.currency)}, all of it equipment. No lease is priced."
    parts = [name for name in cost_parts([cost]) if name != "lease" or cost.lease]
    terms = " + ".join(f"{number(getattr(cost, name), MONEY)} {name}" for name in parts)
    months = f" over {counted(cost.horizon_months, 'month')}" if cost.lease or cost.upkeep else ""
    unleased = "" if cost.lease else " No lease is priced."
    return f"Cost: {quantity(cost.total, cost.currency)} = {terms}{months}.{unleased}"


def _unpriced_words(result: Result) -> str:
    cost = result.cost
    # With nothing priced there is no cost on show, unless it is the objective or the bill has a line.
    wanted = cost and cost.left_out and (cost.total or result.objective or result.bill_of_materials)
    return f"The cost leaves out {listed(cost.left_out)}." if cost and wanted else ""


def _faults(result: Result, *, in_full: bool) -> Iterator[str]:
    # Unserved sites have a list of their own.
    faults = [each for each in result.faults if each.subject not in result.unserved or each.shortfall_db]
    shown = faults if in_full or not result.carriers else faults[:_MOST_FAULTS_SHOWN]
    for fault in shown:
        unsaid = fault.shortfall_db is not None and fault.kind == "limit"
        yield sentence(f"{fault} ({fault.shortfall_db:.2f} dB short)" if unsaid else str(fault))
    if len(faults) > len(shown):
        yield f"And {len(faults) - len(shown):,} more, which --all-links shows."


def decision(result: Result, *, in_full: bool = True) -> list[Block]:
    """The blocks that open a report. Unless `in_full`, a design's long list of faults is cut short."""
    currency = result._problem.network.currency
    left_out = result.carriers and result.unserved
    return [
        Paragraph(headline(result), "headline"),
        choices(result),
        Paragraph(circuit_words(result)),
        Paragraph(_cost_words(result)),
        Paragraph(
            "Verified: the whole model agrees, with none of the search's bounds." * bool(result.verified)
        ),
        Paragraph(_unpriced_words(result), "caution"),
        Paragraph(ESTIMATE_NOTE if result.cost and result.cost.estimated else "", "caution"),
        Paragraph(f"This design leaves out {counted(len(left_out), 'site')}." if left_out else "", "caution"),
        Bullets("What fails", list(_faults(result, in_full=in_full))),
        Bullets(
            f"{counted(len(result.unserved), 'site')} cannot be served",
            [sentence(f"{name}: {why}") for name, why in result.unserved.items()],
        ),
        Bullets(
            "Any one of these changes gives a design (each has been solved)",
            [_remedy_words(each, currency) for each in result.reasons.remedies],
        ),
    ]


def _remedy_words(remedy: Remedy, currency: str) -> str:
    flags = " ".join(f'--set "{each}"' for each in remedy.overrides)
    # Only what any shell takes as it stands is shown to be pasted.
    pasted = len(flags) <= _LONGEST_FLAGS and all(map(_PLAIN_OVERRIDE.fullmatch, remedy.overrides))
    how = flags if pasted else "--json gives its overrides"
    return f"{remedy.change}, costing {quantity(remedy.cost, currency)}: {how}"


def bill(result: Result) -> Table:
    """Each part with its count and price, marked where that is an estimate or unknown, and the total."""
    currency = result.cost.currency if result.cost else ""
    columns = (
        Column("Part"),
        Column("Item"),
        Column("Count", "", WHOLE),
        Column("Unit price", currency, MONEY),
        Column("Cost", currency, MONEY),
        Column("Price is"),
    )
    rows = [
        (
            PART_WORDS.get(line.kind, line.kind),
            *(
                None if line.kind in ("upc", "tracking", "fixed_cost") else line.name,
                line.count,
                line.unit_price if line.priced else None,
                line.cost if line.priced else None,
            ),
            "not known" if not line.priced else "an estimate" if line.estimate else None,
        )
        for line in result.bill_of_materials
    ]
    total = [("Total", None, None, None, result.cost.equipment, None)] if rows and result.cost else []
    return replace(table("Bill of materials", columns, [*rows, *total], keys=2), totalled=True)
