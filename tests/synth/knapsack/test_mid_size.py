"""Stars too large to enumerate: knapsacks against the mixed-integer model."""

import pytest
from enumerated_nodes import ROUNDING
from ordinary import write_mixed_star, write_star_with

import linkwright
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.listing import Lister
from linkwright.synth.search.options import SolveOptions


@pytest.mark.parametrize(
    ("seed", "practice"),
    [*((each, "ideal") for each in (3074, 3106, 3195, 3262, 3277)), (3072, "field")],
)
def test_knapsacks_and_models_keep_within_each_others_bounds(seed, practice, tmp_path, monkeypatch):
    problem = linkwright.load(write_mixed_star(tmp_path, seed, practice))
    alone = optimise(problem.network, problem.goal, SolveOptions(gap=1e-3))
    monkeypatch.setattr(Lister, "awaits_a_knapsack", lambda *_: False)
    by_models = optimise(problem.network, problem.goal, SolveOptions(gap=1e-3))
    assert max(alone.bound, by_models.bound) <= min(alone.score, by_models.score) * ROUNDING


@pytest.mark.parametrize("seed", [3090, 3257])
def test_carriers_that_miss_a_lease_step_by_a_hair_are_proven_to(seed, tmp_path):
    problem, options = linkwright.load(write_mixed_star(tmp_path, seed)), SolveOptions(1e-3, most_work=2500)
    assert optimise(problem.network, problem.goal, options).gap <= options.gap


@pytest.mark.parametrize("seed", [9001, 10002])
def test_a_tdma_star_with_a_trunk_is_proven(seed, tmp_path):
    problem = linkwright.load(write_star_with("a two-way trunk from the hub", tmp_path, seed))
    assert optimise(problem.network, problem.goal, SolveOptions(1e-3, most_work=3000)).gap <= 1e-3
