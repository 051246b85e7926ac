"""A design from the master LP's mix of assignments. No bound rests on it.

At any duals, like carriers all lean to bandwidth or all to power, and a lease pays for the larger of the two.
Among many remotes, some from each assignment come close to the balance that the mix has.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices
from linkwright.synth.bounds.master import Proposal
from linkwright.synth.bounds.pricing import Duals, Pricer
from linkwright.synth.candidates.decomposition import Decomposition, StationClass
from linkwright.synth.formulation.assignments import SLACK, Assignment, activities_of, used_by
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.formulation.solutions import Appraiser

# Among fewer stations, a MILP is as quick and finds more. It does less well with an adaptive carrier's level.
_ENOUGH_STATIONS, _ENOUGH_UNDER_ACM = 50, 10


def is_worth_blending(decomposition: Decomposition) -> bool:
    """Whether a blend, rather than a MILP, should supply the search's early designs."""
    network = decomposition.network
    adapts = any(each.carrier.acm for each in decomposition.broadcasts) and not network.kit_limits
    return len(network.stations) >= (_ENOUGH_UNDER_ACM if adapts else _ENOUGH_STATIONS)


def _by_station(
    usage: Usage, node: Node, assignment: Assignment, remotes: StationClass
) -> tuple[dict[Key, Array], Flags]:
    """What each station of a class takes, and whether its links may close."""
    kits, rows = usage.kits(node, remotes), np.arange(len(remotes.stations))
    parts = [
        *used_by(kits.kit_terms, (rows, assignment.kit[remotes])),
        *used_by(kits.hpa_terms, (rows, assignment.hpa[remotes])),
    ]
    closes = np.ones(len(rows), bool)
    for dedicated in remotes.dedicated_carriers:
        found, entry = usage.dedicated(node, dedicated), assignment.entry(remotes, dedicated)
        parts += used_by(found.terms, entry)
        closes &= found.viable[entry]
    for reception in remotes.receptions:
        carried, index = usage.broadcast(node, reception.broadcast), assignment.received(reception)
        closes &= np.isfinite(carried.receptions[reception].level[index])
        if reception.broadcast.carrier.acm and carried.floats:
            baud = carried.receptions[reception].baud[index]
            parts += [(key, amount * baud) for key, amount in carried.per_size.items()]
    used: dict[Key, Array] = defaultdict(lambda: np.zeros(len(rows)))
    for key, amounts in parts:
        used[key] += amounts
    return used, closes


def _with_stations_of(
    other: Assignment, base: Assignment, remotes: StationClass, rows: Indices
) -> Assignment:
    taken = np.isin(np.arange(len(remotes.stations)), rows)
    return Assignment(
        base.kit | {remotes: np.where(taken, other.kit[remotes], base.kit[remotes])},
        base.hpa | {remotes: np.where(taken, other.hpa[remotes], base.hpa[remotes])},
        base.modcod
        | {
            each: np.where(taken, other.modcod[each], base.modcod[each])
            for each in remotes.dedicated_carriers
        },
    )


def _between(usage: Usage, node: Node, duals: Duals, base: Assignment, other: Assignment) -> Assignment:
    """`base`, with the other's choice at as many remotes as pays, in order of their reduced costs."""
    for remotes in (each for each in usage.decomposition.classes if not each.is_hub):
        typical = activities_of(usage, node, base)
        (own, _), (theirs, closes) = (_by_station(usage, node, each, remotes) for each in (base, other))
        if not (changes := {key: theirs[key] - own[key] for key in own}):
            continue
        rows = np.flatnonzero(closes)
        rows = rows[np.argsort(duals.total(changes)[rows], kind="stable")]
        moved = {key: typical.used[key] + np.r_[0, each[rows].cumsum()] for key, each in changes.items()}
        values = Appraiser(Scope(usage, node, typical)).value(typical.used | moved, typical.peaks)
        if count := int(values.argmin()):
            base = _with_stations_of(other, base, remotes, rows[:count])
    return base


def blended(
    pricer: Pricer, duals: Duals, mix: Sequence[tuple[float, Proposal]]
) -> tuple[Node, Assignment] | None:
    """With the shared choices of the mix's first proposal, and each broadcast carrier at its mean level.

    A hub's HPA, price tiers and the limits on kits are left to `settle`.
    """
    if not mix or not (point := mix[0][1].point).is_concrete:
        return None
    weights, alike = zip(
        *((weight, each.point) for weight, each in mix if each.point.sets == point.sets), strict=True
    )
    for key in (("level", each) for each in pricer.decomposition.broadcasts):
        if level := float(np.average([each.span(key)[0] for each in alike], weights=weights)):
            point = point.with_span(key, level, level * SLACK)
    if isinstance(relaxed := pricer.price(point, duals, np.inf), float):
        return None
    assignment = relaxed.assignment
    for _, other in mix:
        assignment = _between(pricer.usage, point, duals, assignment, other.assignment)
    return point, assignment
