"""What every result says of itself."""

from collections.abc import Iterator

from linkwright.models.budget.circuits import circuits
from linkwright.models.budget.figures import Budget, Fault
from linkwright.models.budget.plan import Plan, transmission_plan
from linkwright.models.budget.service import with_service
from linkwright.models.link.interference import TERMS
from linkwright.models.station import masks
from linkwright.models.system.network import Network
from linkwright.problems.files.problem import Problem
from linkwright.problems.values.errors import listed
from linkwright.synth.results.result import FORMAT_VERSION, Objective, Practice, Reasons, Result

_FROM_OTHERS = [term.key for term in TERMS if term.key != "c_i_echo_db"]


def unserved_faults(unserved: dict[str, str]) -> tuple[Fault, ...]:
    """One fault for each site, from its name and its reason."""
    return tuple(Fault(name, reason, kind="unserved") for name, reason in unserved.items())


def result_of(
    problem: Problem,
    status: str,
    design: Network | None,
    budget: Budget | None,
    *,
    objective: Objective | None = None,
    faults: tuple[Fault, ...] = (),
    unserved: dict[str, str] | None = None,
) -> Result:
    """The public result, with the faults and warnings of the problem and of its budget gathered."""
    unserved = {**problem.unserved, **(unserved or {})}
    faults = (*(() if problem.skip_unserved else unserved_faults(unserved)), *faults)
    faults += budget.faults if budget else ()
    plan = transmission_plan(design, budget.carriers) if design and budget else Plan()
    warnings = [*problem.warnings, *_warnings(problem.network, budget), *plan.warnings]
    if budget and budget.cost.left_out:
        warnings += [
            f"The limit on {measure} is held against a cost that leaves out {listed(budget.cost.left_out)}."
            for measure in problem.goal.limits
            if measure.name in ("cost", "equipment_cost")
        ]
    if unserved:
        sites = f"{len(unserved)} site{'s' * (len(unserved) > 1)} cannot be served"
        if problem.skip_unserved:
            warnings.append(f"{sites}, and the design leaves out: {', '.join(unserved)}.")
        else:
            warnings.append(f"{sites}. Use --skip-unserved to go on with the rest.")
    return Result(
        version=FORMAT_VERSION,
        name=problem.name,
        status=status,
        closes=budget is not None and not faults,
        warnings=tuple(warnings),
        assumptions=(*problem.assumptions, *plan.assumptions),
        objective=objective,
        cost=budget.cost if budget else None,
        transponders=budget.transponders if budget else {},
        stations=budget.stations if budget else {},
        carriers=with_service(budget) if budget else {},
        circuits=circuits(budget) if budget else (),
        plan=plan.rows,
        bill_of_materials=budget.bill_of_materials if budget else (),
        faults=faults,
        unserved=unserved,
        reasons=Reasons(),
        practice=Practice(problem.network.practice),
        _problem=problem,
        _design=design,
    )


def _estimates(budget: Budget) -> str:
    kinds = dict.fromkeys(line.kind for line in budget.bill_of_materials if line.estimate)
    keys = dict.fromkeys(
        f"`{kind}_price`" if kind in ("upc", "tracking") else "`catalogue`" for kind in kinds
    )
    some = "Hardware" if "`catalogue`" in keys else "Some hardware"
    return f"{some} prices are estimates and may be off by a factor of two. Put your own in {listed(keys)}."


def _warnings(network: Network, budget: Budget | None) -> Iterator[str]:
    if budget is None:
        return
    if budget.cost.estimated:
        yield _estimates(budget)
    if below := [each.group or name for name, each in network.carriers.items() if each.margin_db < 0]:
        names = listed(dict.fromkeys(below))
        yield f"The margin asked of {names} is below 0 dB, so a link may pass and still miss its threshold."
    for name in budget.transponders:
        transponder = network.transponders[name]
        links = [
            link
            for each in budget.carriers.values()
            if each.transponder == name
            for link in each.links.values()
        ]
        # A pair's own echo is always counted, and says nothing of what else is there.
        if not any(getattr(link.clear, key) is not None for link in links for key in _FROM_OTHERS):
            yield (
                f"No intermodulation or interference is counted on transponder {name}, so its margins are "
                "hopeful. Give carrier_to_intermod, neighbours or carrier_to_interference."
            )
        if isinstance(transponder.off_axis_limit, str):
            mask = masks.mask_for(transponder.off_axis_limit, transponder.uplink_hz or 0.0)
            if mask is not None and not mask.confirmed:
                yield f"The figures of the {mask.rule} mask are unconfirmed. Check them before use."
        if transponder.amplifier is not None:
            yield "The built-in losses of each constellation near saturation are unconfirmed."
    yield from budget.warnings
