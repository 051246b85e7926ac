"""A hub's kits and HPAs that their reduced costs rule out, against enumeration."""

import math
from collections import Counter
from functools import cache

import exhaustive
import numpy as np
import pytest
from enumerated_nodes import ROUNDING, blind_search, kit_number
from ordinary import write_mesh
from random_problems import mesh, small_network

import linkwright
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.bounds.reduced_costs import without_dear_hub_parts
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.options import SolveOptions

CASES = [*((mesh, seed) for seed in range(12)), *((small_network, seed) for seed in (0, 1, 2, 3, 5, 8))]


def choices_of(design, hubs):
    return {("kit", hub): kit_number(hub, design.kits[hub.name]) for hub in hubs} | {
        ("hpa", hub): hub.kits.hpas.index(design.hpas.get(hub.name)) for hub in hubs
    }


@cache
def trimmings(make, seed):
    """Each cutoff, the bound on what it leaves out, the least design there, and the kinds of part."""
    problem = linkwright.load(make(seed) | {"minimise": "cost", "limits": {}})
    designs, search = list(exhaustive.designs(problem)), blind_search(problem)
    whole, hubs = whole_node(search.usage.decomposition), search.usage.decomposition.hubs
    values, found = sorted(each.value("cost") for each in designs), []
    if not designs:
        return found
    duals = search.ascent.best_duals(Open(whole, Duals(), 0.0), precise=True).duals
    relaxed = search.pricer.price(whole, duals, math.inf)
    chosen = [(each.value("cost"), choices_of(each, hubs)) for each in designs]
    for cutoff in np.geomspace(values[0] * 1.00001, values[-1], 24):
        node, closed = without_dear_hub_parts(whole, relaxed, cutoff)
        outside = (cost for cost, own in chosen if any(own[key] not in node.sets[key] for key in own))
        lost = min(outside, default=math.inf)
        kinds = [key[0] for key, left in node.sets.items() if left != whole.sets[key]]
        found.append((cutoff, closed, lost, kinds))
    return found


@pytest.mark.parametrize(("make", "seed"), CASES)
def test_no_design_with_a_part_left_out_beats_its_bound(make, seed):
    assert all(cutoff <= closed <= lost * ROUNDING for cutoff, closed, lost, _ in trimmings(make, seed))


def test_the_cases_leave_out_both_kits_and_hpas():
    kinds = Counter(kind for case in CASES for *_, kinds in trimmings(*case) for kind in kinds)
    assert set(kinds) == {"kit", "hpa"} and min(kinds.values()) >= 5


@pytest.mark.parametrize("seed", [1700, 1701])
def test_a_part_left_out_is_no_cheaper_when_it_is_priced_alone(seed, tmp_path):
    search = blind_search(linkwright.load(write_mesh(tmp_path, 3, seed)))
    whole = whole_node(search.usage.decomposition)
    duals = search.ascent.best_duals(Open(whole, Duals(), 0.0)).duals
    relaxed = search.pricer.price(whole, duals, math.inf)
    alone = {
        (key, each): search.pricer.price(whole.with_set(key, (each,)), duals, 0.0)
        for key, left in whole.sets.items()
        for each in left
    }
    for cutoff in relaxed.bound * np.geomspace(1.001, 5, 20):
        node, closed = without_dear_hub_parts(whole, relaxed, cutoff)
        left_out = [bound for (key, each), bound in alone.items() if each not in node.sets[key]]
        assert cutoff <= closed <= min(left_out) * ROUNDING


def test_a_mesh_does_not_split_off_its_dear_parts_one_by_one(tmp_path):
    problem, options = linkwright.load(write_mesh(tmp_path, 3, 1701, "field")), SolveOptions(1e-3)
    assert optimise(problem.network, problem.goal, options).gap <= options.gap
    assert options.work < 350
