"""Why no design exists: the links that fail alone, else what they cannot share, else the file's limits."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkwright.models.budget import cost
from linkwright.models.budget.faults import decibels
from linkwright.models.budget.figures import Budget, Fault
from linkwright.models.budget.forward import work_budget
from linkwright.models.link.modes import modcods_of, modes
from linkwright.models.maths.arrays import from_db, to_db
from linkwright.models.system.network import Goal, Network, Quantity
from linkwright.models.system.tdma import tdma_groups
from linkwright.synth.explain.shortfalls import Shortfall
from linkwright.synth.formulation.objectives import unit_of
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.any_size import is_found, least
from linkwright.synth.optimise.bracket import Bracket
from linkwright.synth.results import phrases
from linkwright.synth.search.minimise import Question
from linkwright.synth.search.options import SolveOptions

_MOST_RELIEF_DB = 60.0
_USED_UP = 0.98
_ROUGH_GAP, _FINE_GAP, _WORK_FOR_THE_LAST_DIGIT = 1e-2, 1e-3, 1000.0


def unservable_sites(network: Network, failing: list[Shortfall]) -> dict[str, str]:
    """The members of groups that are to blame, each with its worst link."""
    reasons: dict[str, str] = {}
    for each in failing:
        for name in (each.receiver, each.carrier.sender):
            if name is not None and network.stations[name].group is not None:
                carrier = each.carrier.group or each.carrier.name
                reasons.setdefault(name, f"no kit closes {carrier}; {each.fault.reason}")
                break
    return reasons


def why_none(network: Network, goal: Goal, options: SolveOptions) -> tuple[Fault, ...]:
    """For a network whose every link closes alone."""
    options.tell("No design exists. Finding out why")
    with options.for_at_most():
        return (
            tuple(_overfull(network)) or tuple(_rules(network, goal, options)) or _together(network, options)
        )


def _overfull(network: Network) -> Iterator[Fault]:
    tdma = tdma_groups(network)
    for name, transponder in network.transponders.items():
        groups = defaultdict(list)
        for carrier in network.carriers.values():
            if carrier.transponder == name:
                slot = min(carrier.name, carrier.paired_with or carrier.name)
                groups[carrier.group or slot].append(carrier)
        needed_hz = 0.0
        for carriers in groups.values():
            menus = {id(each.modcods): [each] for each in carriers}
            best = {key: max(modcods_of(each), key=lambda m: m.efficiency) for key, (each,) in menus.items()}
            bauds = modes(network, carriers, [[best[id(each.modcods)]] for each in carriers]).symbol_rate_baud
            widths_hz = bauds[:, 0] * [each.spacing for each in carriers] + transponder.guard_hz
            if carriers[0].paired_with:
                widths_hz = np.where(np.arange(2) == widths_hz.argmax(), widths_hz, 0.0)
            counts = [network.stations[each.sender].count if each.sender else 1 for each in carriers]
            contention = tdma[carriers[0].name].contention if carriers[0].contention else None
            needed_hz += cost.contended(float(widths_hz @ counts), widths_hz.max(), contention)
        if needed_hz > transponder.free_hz:
            needed, whole = (phrases.with_prefix(each, "Hz") for each in (needed_hz, transponder.free_hz))
            short_db = float(to_db(needed_hz / transponder.free_hz))
            whole += " free" * bool(transponder.in_use_hz)
            reason = f"the carriers need {needed} at best, and it has {whole}: {decibels(short_db)} short"
            yield Fault(f"transponder {name}", reason, short_db, "bandwidth")


def _rules(network: Network, goal: Goal, options: SolveOptions) -> Iterator[Fault]:
    if goal.limits and is_found(network, {}, options):
        reached = {measure: least(network, Question(measure, {}), options) for measure in goal.limits}
        passed = {
            key: each.bound for key, each in reached.items() if math.inf > each.bound > goal.limits[key]
        }
        for measure, value in passed.items():
            unit, most = unit_of(measure, network.currency), goal.limits[measure]
            reason = f"no design takes less than {phrases.amount(value, unit)}, and the limit is "
            short_db = float(to_db(value / most)) if most and unit in ("W", "Hz") else None
            yield Fault(f"limit on {measure}", reason + phrases.amount(most, unit), short_db, "limit")
        if not passed:
            names = " and ".join(map(str, goal.limits))
            yield Fault(
                f"limits on {names}", "each can be kept alone, but no design keeps them all", kind="limit"
            )
    elif network.kit_limits and is_found(replace(network, kit_limits={}), {}, options):
        for group, most in network.kit_limits.items():
            yield Fault(group, f"no set of {most} kit{'s' * (most > 1)} serves every site", kind="kits")


def _used_up(network: Network, budget: Budget) -> Iterator[str]:
    """What has nothing left. A carrier that serves its weakest receiver may be too strong at another."""
    loads = {
        f"the power of transponder {name}": (each.power_share or 0)
        / (1 - network.transponders[name].in_use_share)
        for name, each in budget.transponders.items()
    }
    for name, station in budget.stations.items():
        offered = network.stations[name]
        most_w = (
            offered.hpa_range.high if offered.hpa_range else max((h.size for h in offered.hpas), default=0)
        )
        loads[f"the {most_w:.4g} W HPA at {name}"] = most_w and (station.hpa_required_w or 0) / most_w
    if loads[fullest := max(loads, key=lambda words: loads[words])] > _USED_UP:
        yield fullest
    for carrier in budget.carriers.values():
        for name, link in carrier.links.items():
            if link.flux_headroom_db is not None and from_db(-link.flux_headroom_db) > _USED_UP:
                yield f"the room under the flux limit at {name}"


def _together(network: Network, options: SolveOptions) -> tuple[Fault, ...]:
    def relieved(relief: float) -> Network:
        return vary.with_margins(network, Quantity("margin"), lambda own_db: own_db - float(to_db(relief)))

    bracket = Bracket(relieved, {}, options)
    bracket.bisect(1.0, float(from_db(_MOST_RELIEF_DB)), _ROUGH_GAP)
    if bracket.found is not None:
        # Each of the last steps may be a whole proof, and all that they add is a hundredth of a dB.
        with options.for_at_most(_WORK_FOR_THE_LAST_DIGIT):
            bracket.bisect(max(bracket.proven, 1.0), bracket.score, _FINE_GAP)
    if bracket.found is None or bracket.found.design is None:
        return (
            Fault(
                "the carriers",
                "each closes alone, but no choice of kits and MODCODs serves them all",
                kind="together",
            ),
        )
    if bracket.score == 1 and any(each.mask_rate_factor > 1 for each in network.carriers.values()):
        reason = "no rate is both high enough to thin the power out to the masks, and low enough to close"
        return (Fault("the carriers", reason, kind="together"),)
    budget, short_db = work_budget(bracket.found.design), float(to_db(bracket.score))
    cause = next((f": {words} runs out" for words in _used_up(network, budget)), "")
    names = list(dict.fromkeys(each.group or each.name for each in network.carriers.values()))
    short = "about " * (bracket.score > max(bracket.proven, 1.0) * (1 + _FINE_GAP)) + decibels(short_db)
    reason = f"each link closes alone, but together their margins are {short} short at best{cause}"
    return (Fault(", ".join(names), reason, short_db, "together"),)
