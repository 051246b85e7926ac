"""The model of one node, where whole numbers of like carriers decide the lease."""

import math
from dataclasses import replace
from itertools import product

import exhaustive
import pytest
from ordinary import write_mixed_star
from pytest import approx
from random_problems import awkward, like_sites, small_network

import linkwright
from linkwright.synth.bounds.reduced_costs import fix_by_reduced_cost
from linkwright.synth.milp.matrix import Matrix, Solved
from linkwright.synth.milp.restricted import Model
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.options import SolveOptions

MODCODS = ("QPSK 1/2", "QPSK 3/4", "8PSK 3/4")


@pytest.fixture
def batches(monkeypatch):
    """The names of the columns that the search's models had. No blend or knapsack stands in for them."""
    monkeypatch.setattr("linkwright.synth.knapsack.star._MOST_REMOTES", 0)
    monkeypatch.setattr("linkwright.synth.search.blending._ENOUGH_STATIONS", math.inf)
    names, columns = set(), Matrix.columns
    monkeypatch.setattr(
        Matrix, "columns", lambda self, name, *a, **k: names.add(name) or columns(self, name, *a, **k)
    )
    return names


def designed(modcods, free_hz=72e6, gap=1e-6):
    source = like_sites({"from": "remotes", "to": "hub", "modcod": list(modcods)})
    source["satellite"]["transponders"]["t"]["in_use"] = {"bandwidth": f"{72e6 - free_hz} Hz", "power": "0 %"}
    return linkwright.compare([source], gap=gap).points[0].result


def every_lease():
    """The allocated and the leased bandwidth of each way to share 60 carriers among the MODCODs."""
    alone = [designed([each]).transponders["t"] for each in MODCODS]
    for first, second in product(range(61), repeat=2):
        if first + second <= 60:
            parts = list(zip((first, second, 60 - first - second), alone, strict=True))
            allocated_hz = sum(count * each.allocated_hz for count, each in parts) / 60
            power_hz = sum(count * each.power_share * 72e6 for count, each in parts) / 60
            yield allocated_hz, max(allocated_hz, power_hz)


@pytest.mark.parametrize("part", [0.95, 0.93, 0.9, 0.86, 0.858])
def test_carriers_that_only_just_fit_lease_what_the_best_counts_do(part, batches):
    leases = list(every_lease())
    free_hz = part * min(leases, key=lambda each: each[1])[0]
    result = designed(MODCODS, free_hz)
    assert result.status == "optimal"
    least_hz = min(leased_hz for allocated_hz, leased_hz in leases if allocated_hz <= free_hz)
    assert result.transponders["t"].leased_hz == approx(least_hz, rel=1e-5)
    assert "stations_alike" in batches


def test_the_model_lets_every_carrier_take_the_narrowest_width(batches, monkeypatch):
    narrowest = designed(MODCODS[-1:])
    bounds, solve = [], Model.solve

    def without_cutoff(self, gap, seconds, most_nodes, _, stop):
        bounds.append((outcome := solve(self, gap, seconds, most_nodes, math.inf, stop)).bound)
        return outcome

    monkeypatch.setattr(Model, "solve", without_cutoff)
    designed(MODCODS, 1.001 * narrowest.transponders["t"].allocated_hz)
    assert "stations_alike" in batches
    assert bounds[-1] == approx(narrowest.cost.total, rel=1e-6)


@pytest.mark.parametrize("gap", [4e-7, 1e-6, 3e-6, 1e-5, 1e-4])
def test_a_search_that_ends_on_its_cutoff_is_proven_within_the_gap(gap, batches):
    result = designed(MODCODS, 9.356e6, gap)
    assert result.status == "optimal"
    assert result.objective.gap <= gap


def test_carriers_with_room_to_spare_are_not_counted(batches):
    assert designed(MODCODS).status == "optimal"
    assert "modcod" in batches and "stations_alike" not in batches


@pytest.mark.parametrize("seed", range(14))
def test_counting_changes_no_optimum(seed, monkeypatch):
    for name in ("_NEARLY_FULL", "_ENOUGH_TO_COUNT"):
        monkeypatch.setattr(f"linkwright.synth.milp.restricted.{name}", 1e-9)
    exhaustive.assert_equal(awkward(small_network(seed), seed) if seed % 2 else small_network(seed))


@pytest.mark.parametrize("seed", range(28))
def test_counting_as_after_a_stall_changes_no_optimum(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.milp.restricted._ENOUGH_TO_COUNT", 0)
    monkeypatch.setattr(
        "linkwright.synth.search.listing.Model", lambda *given, **_: Model(*given, stalled=True)
    )
    exhaustive.assert_equal(awkward(small_network(seed), seed) if seed % 2 else small_network(seed))


@pytest.mark.parametrize(("seed", "work"), [(1537, 1500), (1503, 2500)])
def test_a_stalled_model_is_settled_by_counting_like_choices(seed, work, batches, tmp_path):
    problem, options = linkwright.load(write_mixed_star(tmp_path, seed)), SolveOptions(most_work=work)
    assert optimise(problem.network, problem.goal, options).gap <= options.gap
    assert "stations_alike" in batches


def test_a_model_that_runs_out_of_nodes_gets_more_though_its_list_is_full(batches, monkeypatch):
    least_hz, solve = min(leased_hz for _, leased_hz in every_lease()), Matrix.solve

    def slow(self, gap, seconds, most_nodes, stop):
        if most_nodes < 2000:
            return Solved(0.0, None, finished=False, nodes=most_nodes)
        return solve(self, gap, seconds, most_nodes, stop)

    monkeypatch.setattr(Matrix, "solve", slow)
    monkeypatch.setattr("linkwright.synth.search.tree._MOST_CANDIDATES", 0)
    result = designed(MODCODS)
    assert result.status == "optimal"
    assert result.transponders["t"].leased_hz == approx(least_hz, rel=1e-5)


def test_a_lease_that_power_alone_sets_is_scaled_by_it(monkeypatch):
    source = like_sites({"from": "remotes", "to": "hub", "modcod": list(MODCODS)})
    (carrier,) = source["carriers"].values()
    carrier |= {"rate": "1 bit/s", "margin": "10 dB"}
    source["satellite"]["transponders"]["t"]["eirp"] = "5 dBW"
    weights, solve = [], Model.solve
    monkeypatch.setattr("linkwright.synth.search.blending._ENOUGH_STATIONS", math.inf)
    monkeypatch.setattr(Model, "solve", lambda m, *a: weights.append(m.matrix.entries()[2]) or solve(m, *a))
    monkeypatch.setattr("linkwright.synth.search.incumbent.Incumbent.consider", lambda *_: False)
    problem = linkwright.load(source)
    optimise(problem.network, problem.goal, SolveOptions(most_work=100))
    assert weights and max(abs(each).max() for each in weights) < 100


def test_a_node_with_no_split_left_gets_a_longer_list_than_any_other(batches, monkeypatch):
    def proving_nothing_while_short(pricer, node, relaxed, cutoff, extra, all_up_to):
        listed = fix_by_reduced_cost(pricer, node, relaxed, cutoff, extra, all_up_to)
        return replace(listed, beyond=0.0) if extra < 400 else listed

    monkeypatch.setattr("linkwright.synth.search.listing.fix_by_reduced_cost", proving_nothing_while_short)
    monkeypatch.setattr("linkwright.synth.search.tree._MOST_CANDIDATES", 0)
    result = designed(MODCODS)
    assert result.status == "optimal"
    assert result.transponders["t"].leased_hz == approx(min(each for _, each in every_lease()), rel=1e-5)
