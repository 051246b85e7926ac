"""The answer depends neither on how the work is shared out, nor on where the search starts."""

import json
import math
from dataclasses import replace

import exhaustive
import pytest
from click.testing import CliRunner
from enumerated_nodes import enumerated, search_of
from pytest import approx
from random_problems import awkward, small_network, star

import linkwright
from linkwright.cli import commands
from linkwright.models.maths import cores
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.design.designing import design, solve
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.frontier import Frontier, Open
from linkwright.synth.search.minimise import any_design
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.tree import Search


@pytest.fixture
def in_small_parts(monkeypatch):
    for name in ("models.maths.cores", "synth.bounds.receivers"):
        monkeypatch.setattr(f"linkwright.{name}.BATCH_ENTRIES", 100)
    monkeypatch.setattr("linkwright.synth.candidates.required_power._CONTOUR_KITS", 20)
    monkeypatch.setattr("linkwright.models.link.availability._BATCH", 8)


@pytest.mark.parametrize("seed", range(3))
def test_one_core_and_four_give_the_same_result(seed, in_small_parts, monkeypatch):
    def on(count):
        monkeypatch.setattr(cores, "core_count", lambda: count)
        return linkwright.design(star(seed), gap=1e-3).to_dict()

    assert on(1) == on(4)


@pytest.mark.parametrize("seed", range(8))
def test_working_in_small_parts_changes_no_optimum(seed, in_small_parts, monkeypatch):
    monkeypatch.setattr(cores, "BATCH_ENTRIES", 1)
    exhaustive.assert_equal(small_network(seed))


@pytest.mark.parametrize("seed", range(3))
def test_bounding_only_near_kits_changes_no_optimum(seed, monkeypatch):
    def least_cost():
        return linkwright.compare([star(seed, 6)], gap=0).points[0].result.cost.total

    expected = least_cost()
    monkeypatch.setattr("linkwright.synth.candidates.required_power._MANY_LINKS", 1)
    monkeypatch.setattr("linkwright.synth.candidates.required_power._NEAR_KITS", 3)
    assert least_cost() == approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(14))
def test_an_early_milp_at_every_node_changes_no_optimum(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree._ROUND_EVERY", 0)
    monkeypatch.setattr("linkwright.synth.search.tree._WORTH_A_MILP", -1.0)
    exhaustive.assert_equal(small_network(seed))


@pytest.mark.parametrize("seed", range(14))
def test_a_start_from_a_sample_changes_no_optimum(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.optimise.sample._LARGE_GROUP", 3)
    monkeypatch.setattr("linkwright.synth.optimise.sample._LEAST_STOOD_FOR", 3)
    exhaustive.assert_equal(small_network(seed))


def test_a_sample_stands_for_every_site_and_is_never_the_answer(monkeypatch):
    monkeypatch.setattr("linkwright.synth.optimise.sample._LARGE_GROUP", 12)
    monkeypatch.setattr("linkwright.synth.optimise.sample._LEAST_STOOD_FOR", 3)
    options, watched = SolveOptions(1e-2), set()
    options.watch = lambda best, _: watched.add(len(best.usage.decomposition.network.stations))
    solve(linkwright.load(star(2, count=14)), options)
    assert [each.count for each in options.sample_design.stations.values()] == [1, 3, 3, 3, 3, 2]
    assert watched == {15}


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5])
@pytest.mark.parametrize("factor", [0.01, 300.0])
def test_any_last_duals_change_no_optimum(seed, factor):
    problem, first, second = linkwright.load(small_network(seed, "cost")), SolveOptions(), SolveOptions()
    solve(problem, first)
    for objective, rows in first.last_duals.items():
        second.last_duals[objective] = {label: factor * (dual or 1e-3) for label, dual in rows.items()}
    assert solve(problem, second).result.cost.total == approx(exhaustive.best(problem)[0], rel=1e-6)


@pytest.mark.parametrize("factor", [1e-30, 0.01, 0.999, 1.0, 1.3, 1e30])
def test_any_guess_gives_the_same_maximum(factor):
    changes = {"maximise": "rate", "carriers.inbound": None, "carriers.outbound.availability": None}
    problem = linkwright.load("example:demo", changes | {"practice": "ideal"})
    plain = optimise(problem.network, problem.goal, SolveOptions())
    guessed = optimise(problem.network, problem.goal, SolveOptions(), factor * plain.score)
    assert math.isfinite(plain.score) and guessed.score == approx(plain.score, rel=1e-4)
    assert guessed.bound <= plain.score and guessed.gap <= 1e-4


def test_the_status_gives_the_answer_before_the_runners_up_are_tried():
    said = []
    result = linkwright.design("example:demo", progress=said.append)
    assert said[-1].startswith(f"cost {result.cost.total:,.0f} USD, optimal. Trying a runner-up")


def test_a_large_result_is_the_same_json_on_one_line(monkeypatch):
    def printed():
        return CliRunner().invoke(commands, ["design", "example:choose-dish", "--json"]).stdout

    indented = printed()
    monkeypatch.setattr("linkwright.cli._MOST_INDENTED_CHARACTERS", 0)
    assert printed() == json.dumps(json.loads(indented)) + "\n" != indented


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5])
def test_a_node_that_always_has_lower_ones_waiting_is_still_proven(seed, monkeypatch):
    monkeypatch.setattr(Frontier, "next_rank", 1e-9)
    problem, designs = enumerated("network", seed)
    search = search_of(problem, most_nodes=300)
    assert search.run().bound == approx(min(each.value("cost") for each in designs), rel=1e-6)
    assert search.visits < 300


def test_a_least_lease_that_dwarfs_the_equipment_enters_the_bound_at_once(monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    # One step of 7 MHz, at 90,000 a megahertz for 36 months, holds every design.
    search = search_of(linkwright.load(awkward(small_network(20217), 20217)), most_nodes=1)
    assert search.run().bound > 7 * 90_000 * 36


@pytest.mark.parametrize(
    ("source", "small"),
    [
        (awkward(small_network(30185), 30185), 8),
        (small_network(47447), 8),
        *((awkward(small_network(seed, "cost"), seed), 0) for seed in (134, 219, 239, 457)),
    ],
)
def test_a_bound_that_is_alike_at_many_levels_is_left_to_a_milp(source, small, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", small)
    problem = linkwright.load(source)
    search = search_of(problem, most_nodes=100)
    assert search.run().bound == approx(exhaustive.best(problem)[0], rel=2e-7)
    assert search.visits < 100


def test_remedies_that_are_cut_short_are_said_to_be():
    problem, options = linkwright.load("example:demo", {"limits.cost": 1000}), SolveOptions()
    result = design(problem, options, on_solved=lambda _: setattr(options, "interrupted", True))
    assert result.status == "infeasible"
    assert "Not every reason was worked out." in result.warnings


@pytest.mark.parametrize("seed", range(700, 714))
def test_no_proof_rests_on_what_a_node_inherits_for_its_duals(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    monkeypatch.setattr("linkwright.synth.bounds.master.Proposal.lies_in", lambda *_: True)
    exhaustive.assert_equal(small_network(seed))


def test_with_no_design_yet_a_node_whose_milp_stalled_waits_for_the_others():
    def order(*, stalled):
        shallow, deep = (
            Open("shallow", None, 100.0, depth=1),
            Open("deep", None, 100.1, depth=9, stalled=stalled),
        )
        frontier = Frontier([Open("root", None, 0.0), shallow, deep])
        return [frontier.pop().node for _ in range(3)][1:]

    assert order(stalled=False) == ["deep", "shallow"]
    assert order(stalled=True) == ["shallow", "deep"]


def test_the_first_design_undoes_the_splits_that_were_made_out_of_turn():
    root, other = Open("root", None, 100.0), Open("other", None, 104.0)
    frontier = Frontier([root, other])
    hurried = replace(frontier.pop(), hurried=root)
    frontier.add([hurried.child("small", 101.0, {}), hurried.child("large", 102.0, {})], hurried, None)
    small = frontier.pop()
    frontier.add([small.child("the rest of small", 103.0, {})], small, 110.0)
    assert sorted((each.node, each.bound) for each in frontier) == [("other", 104.0), ("root", 100.0)]


def test_a_node_split_out_of_turn_comes_back_even_if_only_its_last_part_is_left():
    root = Open("root", None, 100.0)
    frontier = Frontier([root])
    hurried = replace(frontier.pop(), hurried=root)
    frontier.add([hurried.child("part", 101.0, {})], hurried, 110.0)
    assert [each.node for each in frontier] == ["root"]


@pytest.mark.parametrize("seed", range(4))
def test_a_bisection_step_takes_its_limit_as_a_value_to_beat(seed, monkeypatch):
    problem, designs = enumerated("two kits", seed)
    least, dives, add = min(each.value("cost") for each in designs), [], Frontier.add
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    monkeypatch.setattr(Frontier, "add", lambda *given: dives.append(given[-1]) or add(*given))

    def within(most, last_design=designs[-1].network):
        question = any_design(problem.network, {**problem.goal.limits, problem.goal.objective: most})
        options = SolveOptions(last_design=last_design)
        return Search(Decomposition(problem.network), question, options, 1e-7).run()

    assert within(least * 1.0001).solution.value <= least * 1.0001
    assert within(least * 0.9999).bound == math.inf
    assert dives
    assert None not in dives
    # The first step is far from the end, and hurries.
    assert within(least * 1.0001, last_design=None).solution and None in dives
