"""Where hardly any design exists, one proof serves many of a hub's kits. Work is counted, not timed."""

import math
import re
from dataclasses import replace

import exhaustive
import pytest
from ordinary import write_mixed_star
from pytest import approx
from random_problems import any_shape, awkward, like_sites, small_network, with_services

import linkwright
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.design.designing import solve
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.objectives import COST, SATELLITE_EIRP
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.minimise import any_design, least_listed
from linkwright.synth.search.options import SolveOptions

MOST_RATE = {"maximise": "rate.outbound"}


@pytest.mark.parametrize(
    ("seed", "changes", "status", "work"),
    [
        pytest.param(1506, MOST_RATE, "optimal", 1700, id="a rate that no hub kit changes"),
        pytest.param(1500, MOST_RATE, "optimal", 1700, id="kits that differ only in a needless HPA"),
        pytest.param(1507, {"maximise": "margin"}, "optimal", 1700, id="a margin"),
        pytest.param(1538, {}, "infeasible", 2000, id="a shortfall"),
        pytest.param(1551, {"carriers.outbound.rate": "4.9 Mbit/s"}, "optimal", 4000, id="no cheap hub fits"),
    ],
)
def test_a_full_transponder_is_not_proven_kit_by_kit(seed, changes, status, work, tmp_path):
    options = SolveOptions(1e-3, most_work=work)
    result = solve(linkwright.load(write_mixed_star(tmp_path, seed), changes), options).result
    assert result.status == status and not options.spent


@pytest.mark.parametrize(
    ("source", "objective"),
    [(any_shape(800269), "margin"), (with_services(awkward(small_network(910330), 910330), 910330), "rate")],
    ids=["constant", "adaptive"],
)
def test_kits_that_wait_do_not_leave_a_level_to_be_cut_into_slivers(source, objective):
    source = {key: each for key, each in source.items() if key not in ("minimise", "limits")}
    options = SolveOptions(most_work=1500)
    assert solve(linkwright.load(source | {"maximise": objective}), options).result.status == "optimal"


@pytest.mark.parametrize("seed", range(4100, 4130))
def test_a_search_led_by_power_finds_a_design_just_where_there_is_one(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 8 * (seed % 2))
    source = small_network(seed, "cost")
    source.pop("limits", None)
    problem = linkwright.load(source)
    assert any_design(problem.network, {}).measure == SATELLITE_EIRP
    low_db, high_db = 0.0, 32.0
    for _ in range(7):
        margin_db = (low_db + high_db) / 2
        asked = problem.changed({"carriers.*.margin": f"{margin_db} dB"})
        exists = next(exhaustive.designs(asked), None) is not None
        found = least_listed(asked.network, any_design(asked.network, {}), SolveOptions())
        assert (found.design is not None, found.is_impossible) == (exists, not exists)
        low_db, high_db = (margin_db, high_db) if exists else (low_db, margin_db)


@pytest.mark.parametrize("seed", range(4200, 4224))
def test_giving_up_the_hurry_changes_no_answer(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    monkeypatch.setattr("linkwright.synth.search.tree._MOST_REFUTED_IN_A_HURRY", seed % 2)
    exhaustive.assert_equal(any_shape(seed))


@pytest.mark.parametrize(
    ("example", "changes"),
    [("dth-procedure", {}), ("demo", {"limits.bandwidth": "9 MHz", "limits.cost": 1e6})],
)
def test_cost_leads_where_it_is_limited_or_the_power_is_no_sum(example, changes):
    problem = linkwright.load(f"example:{example}", changes)
    assert any_design(problem.network, problem.goal.limits).measure == COST


def test_a_maximum_with_nothing_to_choose_still_ends_on_a_model_of_its_cost():
    source = like_sites({"from": "hub", "to": "remotes", "modcod": "QPSK 1/2"}) | {"maximise": "margin"}
    problem = linkwright.load(source, {"satellite.transponders.t.lease": "0.001 USD/MHz/month"})
    assert any_design(problem.network, {}).measure == SATELLITE_EIRP
    assert solve(problem, SolveOptions()).best.solution.usage.measures == [COST]


def on_a_clock_of_work(problem, limit_s, monkeypatch):
    options = SolveOptions(1e-4, limit_s, started_s=0.0)
    clock = type("Clock", (), {"monotonic": staticmethod(lambda: options.work / 1000)})
    monkeypatch.setattr("linkwright.synth.search.options.time", clock)
    return solve(problem, options).result


def test_a_search_that_runs_out_of_time_keeps_some_for_a_cheaper_design(monkeypatch, tmp_path):
    problem = linkwright.load(write_mixed_star(tmp_path, 1510), {"maximise": "margin"})
    monkeypatch.setattr("linkwright.synth.optimise.optimum._TIME_FOR_THE_CHEAPEST", 0.6)
    kept = on_a_clock_of_work(problem, 1.0, monkeypatch)
    monkeypatch.setattr("linkwright.synth.optimise.optimum._TIME_FOR_THE_CHEAPEST", 0.0)
    spent = on_a_clock_of_work(problem, 0.4, monkeypatch)
    assert kept.status == spent.status == "feasible"
    assert kept.objective.value == approx(spent.objective.value)
    assert kept.cost.total < 0.9 * spent.cost.total
    assert any(each.startswith("A design with the same margin may be cheaper") for each in spent.warnings)


def test_a_tie_that_is_left_unproven_says_by_how_much(monkeypatch, tmp_path):
    problem = linkwright.load(write_mixed_star(tmp_path, 1711), {"minimise": "bandwidth"})
    whole = solve(problem, SolveOptions(1e-3)).result
    monkeypatch.setattr("linkwright.synth.optimise.optimum._WORK_FOR_A_TIE", 400)
    monkeypatch.setattr("linkwright.synth.optimise.optimum._MORE_FOR_A_STATION", 0)
    cut = solve(problem, SolveOptions(1e-3)).result
    assert cut.status == "optimal" and not any("cheaper" in each for each in whole.warnings)
    (percent,) = re.findall(r"same bandwidth may be cheaper, by up to ([\d.]+) %", "".join(cut.warnings))
    assert cut.cost.total * (1 - float(percent) / 100) <= whole.cost.total < cut.cost.total


def test_a_tie_soon_has_cheap_parts_on_the_hub_kit_in_hand(monkeypatch, tmp_path):
    """The design that meets the maximum has the strongest HPA at every site."""
    problem = linkwright.load(write_mixed_star(tmp_path, 10006), {"maximise": "availability"})
    monkeypatch.setattr("linkwright.synth.optimise.optimum._NODES_FOR_A_TIE", 0)
    with_parts = solve(problem, SolveOptions(1e-3)).result
    monkeypatch.setattr("linkwright.synth.optimise.optimum._WORK_FOR_CHEAPER_PARTS", 0)
    without = solve(problem, SolveOptions(1e-3)).result
    assert with_parts.objective.value == without.objective.value
    assert with_parts.cost.total < 0.8 * without.cost.total
    assert any("may be cheaper" in each for each in with_parts.warnings)


@pytest.mark.parametrize("gap", [1e-4, 1e-3])
def test_a_long_tie_settles_for_less_only_if_a_wide_gap_was_asked_for(gap, monkeypatch, tmp_path):
    problem = linkwright.load(write_mixed_star(tmp_path, 10014), {"minimise": "bandwidth"})
    monkeypatch.setattr("linkwright.synth.optimise.optimum._PATIENCE_FOR_A_TIE", math.inf)
    whole = solve(problem, SolveOptions(gap))
    monkeypatch.setattr("linkwright.synth.optimise.optimum._PATIENCE_FOR_A_TIE", 1)
    eased = solve(problem, SolveOptions(gap))
    assert eased.best.cost_gap <= 0.0501
    assert eased.result.cost.total * (1 - eased.best.cost_gap) <= whole.result.cost.total * (1 + 1e-7)
    assert any("may be cheaper" in each for each in eased.result.warnings) == (gap > 1e-4)


def test_the_cost_of_kits_is_a_range_while_the_design_may_be_cheaper(monkeypatch, tmp_path):
    problem = linkwright.load(write_mixed_star(tmp_path, 1717), {"minimise": "bandwidth"})
    exact = linkwright.design(problem, gap=1e-3).reasons.standardisation_cost
    monkeypatch.setattr("linkwright.synth.optimise.optimum._NODES_FOR_A_TIE", 10)
    reasons = linkwright.design(problem, gap=1e-3).reasons
    (line,) = (each.text for each in reasons.binding if "different kits" in each.text)
    low, high = (float(each.replace(",", "")) for each in re.findall(r"([\d,]+) USD", line))
    assert reasons.standardisation_cost is None and low <= exact <= high


def test_the_cheapest_design_at_a_maximum_gets_limited_work(monkeypatch, tmp_path):
    problem = linkwright.load(write_mixed_star(tmp_path, 2019, "field"), {"maximise": "rate.outbound"})
    monkeypatch.setattr("linkwright.synth.optimise.optimum._WORK_FOR_A_TIE", 500)
    options = SolveOptions(1e-3, most_work=6000)
    result = solve(problem, options).result
    assert result.status == "optimal" and not options.spent
    assert any(
        each.startswith("A design with the same rate.outbound may be cheaper") for each in result.warnings
    )


def test_levels_are_still_cut_where_only_other_splits_were_idle():
    item = Open(Node({}, {}), Duals(), 1.0)
    assert not replace(item, idle_splits=("kit", "level", "hpa", "kit", "kit")).has_flat_levels
    assert replace(item, idle_splits=("kit", "level", "level", "kit")).has_flat_levels
