"""The mixed-integer model of a design, for another solver or a reader."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from linkwright.models.system.network import Goal, Network
from linkwright.problems.values.errors import InputError, printable
from linkwright.synth.bounds.pricing import Duals, Pricer, SubproblemSolution
from linkwright.synth.bounds.reduced_costs import fix_by_reduced_cost
from linkwright.synth.formulation.constraints import CONSTRAINTS, Scope
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.solutions import Solution
from linkwright.synth.milp.coefficients import OutOfScope
from linkwright.synth.milp.restricted import Model
from linkwright.synth.results.result import Result

if TYPE_CHECKING:
    from linkwright.synth.milp.whole import WholeModel

_CANDIDATES = 5000


@dataclass(frozen=True)
class Record:
    """What a design was the best of: with the search's solution, or the whole model that gave it."""

    network: Network
    goal: Goal
    solution: Solution | None
    whole: "WholeModel | None" = None


def model_text(result: Result, path: str) -> tuple[str, tuple[str, ...]]:
    """In MPS if the name ends so, else in LP. With a warning where it is not the whole model."""
    from linkwright.synth.milp.whole import WholeModel
    from linkwright.synth.milp.whole_solving import whole_text

    record, suffix = result._solution, ".mps" if path.lower().endswith(".mps") else ".lp"
    if record is None:
        raise InputError(f"{path}: this result has no model. Export one that `design` returned.")
    warnings: tuple[str, ...] = ()
    try:
        notes, text = whole_text(record.whole or WholeModel(record.network, record.goal), suffix)
        notes.insert(0, "Linkwright's whole model. The objective is in currency, m, W or Hz.")
    except OutOfScope as error:
        notes, text = _restricted_text(record.solution, suffix)
        warnings = (
            f"{path} holds only the choices near this design, since the whole model cannot be made: {error}.",
        )
    mark = "*" if suffix == ".mps" else "\\"
    return "".join(f"{mark} {' '.join(printable(note).split())}\n" for note in notes) + text, warnings


def _restricted_text(solution: Solution, suffix: str) -> tuple[list[str], str]:
    usage = solution.usage
    adaptive = {("level", each) for each in usage.decomposition.broadcasts if each.carrier.acm}
    spans = {key: span for key, span in solution.node.spans.items() if key in adaptive}
    node, pricer = Node(solution.node.sets, spans), Pricer(usage)
    relaxed = pricer.price(node, Duals(), math.inf)
    assert isinstance(relaxed, SubproblemSolution)
    listed = fix_by_reduced_cost(
        pricer, node, replace(relaxed, assignment=solution.assignment), math.inf, _CANDIDATES
    )
    notes = [
        f"Linkwright's model for the least {usage.measures[0]}, in currency, W or Hz.",
        "What the search branches on is fixed at the best design's: a hub's dish, LNB and UPC,",
        "a broadcast carrier's MODCOD, and the price tiers. After a tie, so may the other MODCODs be.",
        "The other candidates have the least reduced costs. One antenna may stand for a group's dear ones.",
        *(f"{name}: {each.meaning}" for name, each in CONSTRAINTS.items()),
    ]
    return notes, Model(Scope(usage, node, solution.activities), listed, 1.0).matrix.text(suffix)
