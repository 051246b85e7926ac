"""A design from a mix of assignments."""

import exhaustive
import pytest
from enumerated_nodes import search_of
from pytest import approx
from random_problems import any_shape, awkward, like_sites, small_network, star
from stars import write_star

import linkwright
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.optimise.any_size import least
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.tree import Question


def blend_from(stations, monkeypatch):
    for name in ("_ENOUGH_STATIONS", "_ENOUGH_UNDER_ACM"):
        monkeypatch.setattr(f"linkwright.synth.search.blending.{name}", stations)


@pytest.mark.parametrize("seed", range(14))
def test_blending_changes_no_optimum(seed, monkeypatch):
    blend_from(0, monkeypatch)
    exhaustive.assert_equal(awkward(small_network(seed), seed) if seed % 2 else small_network(seed))


@pytest.mark.parametrize("seed", range(4))
def test_a_star_costs_the_same_with_blends_as_without(seed, monkeypatch):
    def least_cost():
        return linkwright.compare([star(seed)], gap=1e-4).points[0].result.cost.total

    blend_from(100, monkeypatch)
    expected = least_cost()
    blend_from(0, monkeypatch)
    assert least_cost() == approx(expected, rel=1e-4)


def test_like_carriers_are_shared_between_two_modcods_as_a_hand_sum_has_it(monkeypatch):
    def inbound(*modcods):
        return linkwright.load(like_sites({"from": "remotes", "to": "hub", "modcod": list(modcods)}))

    def leased_hz(value):
        return (value - equipment) / (36 * 1000 / 1e6)

    def after_one_ascent():
        search = search_of(inbound("QPSK 1/2", "8PSK 3/4"))
        node = whole_node(search.usage.decomposition)
        search.ascent.best_duals(Open(node, Duals(), 0.0), precise=True)
        return leased_hz(search.incumbent.value)

    wide, strong = (linkwright.design(inbound(each)) for each in ("QPSK 1/2", "8PSK 3/4"))
    equipment = wide.cost.total - wide.cost.lease
    uses = [
        (each.transponders["t"].allocated_hz, each.transponders["t"].power_share * 72e6)
        for each in (wide, strong)
    ]
    least_hz = min(
        max((n * one + (60 - n) * other) / 60 for one, other in zip(*uses, strict=True)) for n in range(61)
    )
    assert after_one_ascent() == approx(least_hz, rel=1e-5)
    blend_from(100, monkeypatch)
    assert least_hz < after_one_ascent() == approx(min(map(max, uses)), rel=1e-5)


def test_a_blend_is_not_spoilt_by_an_entry_that_proves_too_low(monkeypatch, tmp_path):
    problem = linkwright.load(write_star(tmp_path, 1000, seed=1568))

    def after_the_first_node():
        return least(problem.network, Question(COST, {}, most_nodes=1), SolveOptions(1e-3)).value

    again = after_the_first_node()
    monkeypatch.setattr("linkwright.synth.search.ascent._MOST_BLENDS", 1)
    assert again < 0.995 * after_the_first_node()


def test_sites_that_only_receive_and_add_nothing_to_the_objective_are_passed_over(monkeypatch):
    blend_from(0, monkeypatch)
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    exhaustive.assert_equal(any_shape(700172))
