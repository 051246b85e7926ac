"""Small problems with every design of them, sorted into the search's nodes."""

from functools import cache

import exhaustive
from random_problems import awkward, in_the_field, small_network, small_problem, two_outbounds, with_services

import linkwright
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.tree import Question, Search

ROUNDING = 1 + 2e-7
CHANGES = {
    "one kit": {"stations.remotes.kits": 1},
    "two kits": {"stations.remotes.kits": 2},
    "masked": {"satellite.transponders.t.flux_limit": "-196 dBW/m2/Hz"},
}


@cache
def enumerated(kind, seed):
    """The problem at least cost, and every design of it."""
    make = small_problem if kind == "link" else small_network
    source = two_outbounds(seed) if kind == "two outbounds" else make(seed, "cost")
    changed = {"awkward": awkward, "field": in_the_field, "services": with_services}.get(kind)
    problem = linkwright.load(changed(source, seed) if changed else source)
    problem = problem.changed(CHANGES[kind]) if kind in CHANGES else problem
    designs = list(exhaustive.designs(problem))
    if kind == "tight":  # the cheapest design that just keeps a limit which rules out most
        most = sorted(each.value("equipment_cost") for each in designs)[len(designs) // 10]
        problem = problem.changed({"limits.equipment_cost": most})
        designs = [each for each in designs if each.value("equipment_cost") <= most]
    assert designs
    return problem, designs


def search_of(problem, **asked):
    question = Question(problem.goal.objective, problem.goal.limits, **asked)
    return Search(Decomposition(problem.network), question, SolveOptions(), 1e-7)


def blind_search(problem):
    search = search_of(problem)
    search.incumbent.value, search.incumbent.consider = search.incumbent.ceiling * 0.999, lambda *_: False
    return search


def kit_number(station_class, kit):
    kits = station_class.kits
    each = zip(kits.dish, kits.lnb, kits.upc, kits.tracking, strict=True)
    return [
        (kits.dishes[d], kits.lnbs[lnb], kits.upcs_db[upc], tracks) for d, lnb, upc, tracks in each
    ].index(kit)


def by_node(search, designs):
    """The designs of each node in which every hub's kit and every shared MODCOD is chosen."""
    decomposition, found = search.usage.decomposition, {}
    for design in designs:
        sets = {("kit", hub): (kit_number(hub, design.kits[hub.name]),) for hub in decomposition.hubs}
        for broadcast in (each for each in decomposition.broadcasts if not each.carrier.acm):
            sets["modcod", broadcast] = (broadcast.modcods.index(design.modcods[broadcast.carrier.name]),)
        for pool, modcods in decomposition.shared_modcods.items():
            first = next(name for name, each in design.network.carriers.items() if each.group == pool[1])
            sets["modcod", pool] = (modcods.index(design.modcods[first]),)
        node = whole_node(decomposition)
        node.sets.update(sets)
        found.setdefault(tuple(sets.values()), (node, []))[1].append(design)
    return list(found.values())
