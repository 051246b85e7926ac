"""A single link's choices, weighed outright, against plain enumeration."""

import math
from functools import cache

import exhaustive
import pytest
from enumerated_nodes import ROUNDING, by_node, search_of
from pytest import approx
from random_problems import awkward, in_the_field, small_problem, with_services

import linkwright
from linkwright.synth.formulation.assignments import refine
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.formulation.solutions import settle

VARIED = [lambda source, _: source, awkward, in_the_field, with_services]
TWO_WAYS = range(1, 200, 7)


@cache
def enumerated(seed):
    problem = linkwright.load(VARIED[seed % 4](small_problem(seed, "cost"), seed))
    return problem, list(exhaustive.designs(problem)) if search_of(problem).one_link else []


def worked_out(search, node, cutoff):
    while True:
        found = search.one_link.cheapest(node, cutoff)
        if found.assignment is None or not refine(search.usage, node, found.assignment, roughly=False):
            return found


@pytest.mark.parametrize("seed", [*TWO_WAYS, *range(0, 70, 7), *range(6, 70, 7)])
@pytest.mark.parametrize("reach", [1.0, 1.03])
def test_each_node_gets_its_best_design_and_no_bound_passes_it(seed, reach, monkeypatch):
    monkeypatch.setattr("linkwright.synth.bounds.one_link._FIRST_REACH", reach)
    problem, designs = enumerated(seed)
    search = search_of(problem)
    for node, inside in by_node(search, designs):
        least = min(each.value("cost") for each in inside)
        for cutoff in (0.5 * least, 0.999 * least):
            found = worked_out(search, node, cutoff)
            assert found.assignment is None and cutoff <= found.bound <= least * ROUNDING
        for cutoff in (1.001 * least, math.inf):
            found = worked_out(search, node, cutoff)
            assert found.bound == approx(least, rel=1e-6)
            assert settle(search.usage, node, found.assignment).value == approx(found.bound, rel=1e-9)
        assert worked_out(search, whole_node(search.usage.decomposition), math.inf).bound <= least * ROUNDING


def test_the_cases_hold_two_way_links_with_designs():
    assert sum(len(enumerated(seed)[1]) > 1 for seed in TWO_WAYS) >= 12


@pytest.mark.parametrize("seed", [*range(2000, 2060, 7), *range(2003, 2060, 7)])
def test_a_link_with_too_many_choices_to_weigh_is_searched_by_duals(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.bounds.one_link._MOST_CHOICES", 0)
    exhaustive.assert_equal(small_problem(seed))


def with_contention(source):
    source["stations"]["b"]["count"] = 3
    source["carriers"]["c1"]["contention"] = 8


def with_a_cheap_large_hpa(source):
    hpas = source["catalogue"]["hpas"]
    hpas[-1]["price"] = hpas[0]["price"] // 2


def with_both_from_one_end(source):
    """Each may fit the largest HPA where the two together do not."""
    source["carriers"]["c1"] = source["carriers"]["c0"] | {"via": "t"}
    source["stations"]["b"] = {key: source["stations"]["b"][key] for key in ("latitude", "longitude", "dish")}
    source["catalogue"]["hpas"] = source["catalogue"]["hpas"][:2]


def with_a_price_break(source):
    source["stations"]["b"]["count"] = 2
    for dish in source["catalogue"]["dishes"]:
        dish["prices"] = [{"from": 3, "price": dish["price"] // 2}]


def with_a_carrier_of_the_hubs_own(source):
    source["carriers"]["c2"] = source["carriers"]["c0"] | {"to": ["a"], "modcod": "QPSK 1/2"}


@pytest.mark.parametrize("seed", range(1, 70, 7))
@pytest.mark.parametrize(
    "change",
    [
        with_contention,
        with_a_cheap_large_hpa,
        with_both_from_one_end,
        with_a_price_break,
        with_a_carrier_of_the_hubs_own,
    ],
)
def test_two_way_links_with_what_ties_their_choices(change, seed):
    source = small_problem(seed, "cost")
    change(source)
    exhaustive.assert_equal(source)
