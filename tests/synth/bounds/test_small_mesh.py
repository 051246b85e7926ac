"""A small mesh's MODCODs, weighed outright, against plain enumeration and against HiGHS."""

import math
from itertools import permutations

import exhaustive
import numpy as np
import pytest
from enumerated_nodes import ROUNDING, blind_search, by_node
from ordinary import write_mesh
from pytest import approx
from random_problems import BANDS, awkward, crowded_mesh, in_the_field, mesh, with_services

import linkwright
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.bounds.small_mesh import _Mixes
from linkwright.synth.formulation.assignments import refine
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.formulation.solutions import settle
from linkwright.synth.search.frontier import Open

SEEDS = [0, 3, 4, 5, 8, 13, 14, 20, 22, 23, 28, 29, 30, 34, 35, 36, 41, 46, 47, 49, 52]  # with designs
MODULE = "linkwright.synth.bounds.small_mesh"


def worked_out(search, node, cutoff):
    priced = search.ascent.best_duals(Open(node, Duals(), 0.0))
    while True:
        found = search.mesh.cheapest(priced.relaxed, priced.duals, node, cutoff)
        if found.assignment is None or not refine(search.usage, node, found.assignment, roughly=False):
            return found


@pytest.mark.parametrize("seed", SEEDS)
def test_each_node_gets_its_best_design_and_no_bound_passes_it(seed):
    problem = linkwright.load(crowded_mesh(seed))
    search, objective = blind_search(problem), str(problem.goal.objective)
    nodes = [
        (node, min(each.value(objective) for each in inside))
        for node, inside in by_node(search, exhaustive.designs(problem))
    ]
    for node, least in nodes:
        found = worked_out(search, node, 0.999 * least)
        assert found.assignment is None and 0.999 * least <= found.bound <= least * ROUNDING
        for cutoff in (1.00001 * least, math.inf):
            found = worked_out(search, node, cutoff)
            assert found.bound == approx(least, rel=1e-6)
            assert settle(search.usage, node, found.assignment).value == approx(found.bound, rel=1e-9)
    least, lnbs_open = min(least for _, least in nodes), whole_node(search.usage.decomposition)
    assert worked_out(search, lnbs_open, 1.00001 * least).assignment is not None
    assert worked_out(search, lnbs_open, math.inf).bound <= least * ROUNDING


@pytest.mark.parametrize("seed", range(20))
def test_a_mix_is_dropped_only_for_one_of_its_price_that_takes_no_more(seed):
    amounts = np.random.default_rng(seed).integers(0, [3, 2, 12, 12, 9], (150, 5)).astype(float)
    kept = _Mixes(amounts, np.zeros(150), np.arange(150)[:, None]).undominated().amounts
    rows = {tuple(row[:4]) for row in amounts}
    beaten = {a for a, b in permutations(rows, 2) if a[:2] == b[:2] and b[2] <= a[2] and b[3] <= a[3]}
    assert sorted(tuple(row[:4]) for row in kept) == sorted(rows - beaten)


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_optimum_is_that_of_enumeration(seed):
    changed = (awkward, in_the_field, with_services)[seed % 3]
    exhaustive.assert_equal(changed(mesh(seed), seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_limits_that_one_design_just_keeps_lose_no_design(seed):
    source = crowded_mesh(seed) | {"minimise": "cost", "limits": {}}
    designs = sorted(
        exhaustive.designs(linkwright.load(source)), key=lambda each: each.value("equipment_cost")
    )
    kept = designs[len(designs) * (seed % 4) // 8]
    limits = {"equipment_cost": kept.value("equipment_cost")}
    limits |= {"hpa_power": f"{kept.value('hpa_power') * (1 + 1e-5)} W"} if seed % 2 else {}
    assert exhaustive.assert_equal(source | {"limits": limits}).closes


def test_mixes_that_pass_a_limit_are_not_joined(tmp_path):
    problem = linkwright.load(write_mesh(tmp_path, 3, 1701), {"limits.equipment_cost": 5000})
    search = blind_search(problem)
    node = whole_node(search.usage.decomposition)
    for hub in search.usage.decomposition.hubs:
        sizes_m = hub.kits.sending.diameter_m[hub.kits.sending.of_kit].tolist()
        node = node.with_set(("kit", hub), (sizes_m.index(2.4),))
    relaxed = search.pricer.price(node, Duals(), math.inf)
    assert search.mesh.cheapest(relaxed, Duals(), node, math.inf).assignment is None


def with_small_hpas(source):
    """Each carrier may fit the largest where a station's two do not."""
    design = linkwright.design(source)
    most_w = max(each.hpa_required_w or 0 for each in design.stations.values())
    source["catalogue"]["hpas"] = [{"power": f"{0.9 * most_w:.4f} W", "price": 500}]


def test_a_sender_whose_carriers_pass_its_largest_hpa_has_no_design_at_any_cutoff():
    source = crowded_mesh(4)
    search = blind_search(linkwright.load(source))
    node = whole_node(search.usage.decomposition)
    priced = search.ascent.best_duals(Open(node, Duals(), 0.0))
    for each in search.usage.decomposition.classes:
        each.kits.ratings_w *= 1e-9
    assert search.mesh.cheapest(priced.relaxed, priced.duals, node, math.inf).assignment is None


def with_a_price_break(source):
    """Which all three must share, and one would rather not."""
    *_, common, larger = source["catalogue"]["dishes"]
    common["prices"], larger["price"] = [{"from": 3, "price": common["price"] - 50}], 1


def with_two_transponders(source):
    transponders = source["satellite"]["transponders"]
    transponders["u"] = dict(transponders["t"])
    for name, carrier in source["carriers"].items():
        carrier["via"] = "u" if name == "ab" else "t"


def with_one_pool_of_bursts(source):
    source["satellite"]["transponders"]["t"].pop("lease_step", None)
    own = source["stations"].pop("c")
    site = {"name": "c", "count": 3, **{key: own.pop(key) for key in ("latitude", "longitude")}}
    source["stations"]["group"] = own | {"sites": [site]}
    source["carriers"] = {
        "c": source["carriers"]["cb"] | {"from": "group", "to": ["a", "b"], "contention": 8}
    }


@pytest.mark.parametrize("seed", [4, 13, 28, 29, 30])
@pytest.mark.parametrize(
    "change", [with_small_hpas, with_a_price_break, with_two_transponders, with_one_pool_of_bursts]
)
def test_meshes_with_what_ties_their_choices(change, seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.bounds.one_link._MOST_CHOICES", 0)
    source = crowded_mesh(seed)
    change(source)
    exhaustive.assert_equal(source)


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_a_mesh_with_too_many_mixes_is_left_to_highs(seed, monkeypatch):
    monkeypatch.setattr(f"{MODULE}._MOST_MIXES", 3)
    exhaustive.assert_equal(mesh(seed))


@pytest.mark.parametrize("step", [{}, {"lease_step": "100 kHz"}])
def test_with_the_whole_catalogue_highs_finds_the_same_optimum(step, monkeypatch):
    stations = {name: {"latitude": 3 * n - 5, "longitude": 100 + 9 * n} for n, name in enumerate("abc")}
    carriers = {
        a + b: {
            "from": a,
            "to": b,
            "rate": f"{256 * (1 + n % 3)} kbit/s",
            "fade": {"uplink": 3, "downlink": 2},
        }
        for n, (a, b) in enumerate(permutations(stations, 2))
    }
    transponder = BANDS["Ku"] | {"bandwidth": "36 MHz", "sfd": -92, "lease": "1200 USD/MHz/month"} | step
    satellite = {"longitude": 113, "transponders": {"t": transponder}}
    problem = linkwright.load({"satellite": satellite, "stations": stations, "carriers": carriers})
    weighed = linkwright.compare([problem]).points[0].result
    monkeypatch.setattr(f"{MODULE}._MOST_CARRIERS", 0)
    by_highs = linkwright.compare([problem]).points[0].result
    assert (weighed.status, by_highs.status) == ("optimal", "optimal")
    assert weighed.cost.total == approx(by_highs.cost.total, rel=1e-6)
