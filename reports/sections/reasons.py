"""Why a design won: what binds, the runners-up, and what its requirements and prices are worth."""

from collections.abc import Iterator

from linkwright.reports.sections.decision import attained, capitalised, quantity_words
from linkwright.reports.text.blocks import Block, Bullets, Cell, Column, Table, table
from linkwright.reports.text.wording import MONEY, divided, number, prefixed, quantity, sentence, style_of
from linkwright.synth.results.result import LeaseRange, Objective, PriceCheck, Result, Sensitivity

_HELD_MARK = " *"


def _objective_column(objective: Objective | None, values: list[float | None]) -> tuple[Column, list[Cell]]:
    """Empty where the objective is cost, which has a column of its own."""
    if objective is None or objective.name == "cost":
        return Column(""), [None] * len(values)
    unit, factor = prefixed(objective.unit, objective.value or 0)
    column = Column(capitalised(quantity_words(objective.name)), unit, style_of(unit))
    return column, [divided(each and attained(objective, each), factor) for each in values]


def _runners_up(result: Result, currency: str) -> Table:
    runners = result.reasons.runners_up
    column, values = _objective_column(result.objective, [each.value for each in runners])
    columns = Column("Instead"), column, Column("Extra cost", currency, MONEY), Column("Why it fails")
    rows = [
        (each.change + ("" if each.reoptimised else _HELD_MARK), value, each.extra_cost, each.failure)
        for each, value in zip(runners, values, strict=True)
    ]
    held = "* With the other choices held as they are; choosing them afresh may do better."
    return table("Runners-up", columns, rows, "" if all(each.reoptimised for each in runners) else held)


def _lease_words(lease: LeaseRange, currency: str) -> str:
    lowest = number(lease.lowest, MONEY)
    reach = f"from {lowest} upward" if lease.highest is None else f"from {lowest} to "
    if lease.highest is not None:
        reach += number(lease.highest, MONEY)
    elif not lease.lowest:
        reach = "at any price"
    return (
        f"With the lease of {lease.transponder}, now {quantity(lease.price, currency)}/MHz/month, "
        f"the same kits and MODCODs stay best {reach}."
    )


def _check_words(check: PriceCheck, currency: str) -> str:
    way = "higher" if check.factor > 1 else "lower"
    start = f"If {check.parts} prices are {abs(check.factor - 1) * 100:.0f} % {way}"
    if check.survives:
        return f"{start}, the choice stands."
    if check.regret is None:
        return f"{start}, no design keeps within the limits."
    instead = f" ({check.instead})" if check.instead else ""
    return f"{start}, another design wins{instead}, by {quantity(check.regret, currency)}."


def _sensitivity(found: Sensitivity, objective: Objective | None, currency: str) -> Iterator[Block]:
    extra = Column("Extra cost", currency, MONEY)
    column, values = _objective_column(objective, [each.value for each in found.requirements])
    yield table(
        "What the requirements are worth",
        (Column("Change"), column, extra),
        [
            (each.change, value, "no design" if each.extra_cost is None else each.extra_cost)
            for each, value in zip(found.requirements, values, strict=True)
        ],
    )
    yield table(
        "What a rise of 10 % in one price adds",
        (Column("Price"), extra),
        [(each.name, each.extra_cost) for each in found.prices],
    )
    yield Bullets(
        "How firm the choice is",
        [
            *(_lease_words(each, currency) for each in found.lease_ranges),
            *(_check_words(each, currency) for each in found.price_checks),
        ],
    )


def reasons(result: Result) -> Iterator[Block]:
    """What binds the design, its runners-up, and its sensitivity where that was worked out."""
    found, currency = result.reasons, result._problem.network.currency
    limits = [sentence(each.text) for each in found.binding]
    if found.standardisation_cost is not None:
        limits.append(f"The limit on different kits costs {quantity(found.standardisation_cost, currency)}.")
    yield Bullets("", limits)
    yield _runners_up(result, currency)
    if found.sensitivity:
        yield from _sensitivity(found.sensitivity, result.objective, currency)
