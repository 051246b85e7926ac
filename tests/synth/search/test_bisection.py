"""A bisection steps round a score that takes too long, and one search rules out hub kits for the next."""

import math

import exhaustive
import pytest
from enumerated_nodes import enumerated
from ordinary import write_mixed_star
from pytest import approx
from random_problems import small_network

import linkwright
from linkwright.models.system.network import Quantity
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.optimise import any_size
from linkwright.synth.optimise.bracket import Bracket
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.incumbent import Incumbent
from linkwright.synth.search.minimise import Least, Question, any_design, least_listed
from linkwright.synth.search.options import SolveOptions


class Scripted(Bracket):
    """Designs exist from `least` up, and a probe takes `work(score)`."""

    def __init__(self, least, work):
        super().__init__(lambda score: score, {}, SolveOptions())
        self.least, self.work = least, work

    def _probe(self, score, _):
        self.options.work = min(self.options.work + self.work(score), self.options.most_work)
        if self.options.spent:
            return Least(None, math.inf, 0.0)
        return Least("a design", 1.0, 0.0) if score >= self.least else Least(None, math.inf, math.inf)


# Each is all but a midpoint of 1 and 16.
@pytest.mark.parametrize("near", [4.0, 2.0, 8.0, 2**1.5, 2 ** (1 + 1 / 512)])
@pytest.mark.parametrize("side", [-1e-12, 1e-12])
def test_a_step_that_lands_on_the_least_score_is_stepped_round(near, side):
    least = near * (1 + side)
    bracket = Scripted(least, lambda score: 0.1 / abs(math.log(score / least)))
    bracket.bisect(1.0, 16.0, 1e-3)
    assert bracket.proven < least <= bracket.score <= bracket.proven * 1.001
    assert bracket.options.work < 3000


@pytest.mark.parametrize("least", [1.7, 4.0, 15.9])
def test_where_every_score_is_hard_little_work_is_lost(least):
    bracket = Scripted(least, lambda score: 1e6)
    bracket.bisect(1.0, 16.0, 1e-3)
    assert bracket.proven < least <= bracket.score <= bracket.proven * 1.001
    # The two ends, and 12 halvings from ln 16 to 0.0009.
    assert bracket.options.work < 1.25 * 14 * 1e6


@pytest.mark.parametrize("seed", range(1, 43, 7))
def test_cutting_steps_short_changes_no_maximum(seed, monkeypatch):
    problem = linkwright.load(small_network(seed, ("rate", "margin")[seed % 2]))
    plain = optimise(problem.network, problem.goal, SolveOptions())
    monkeypatch.setattr("linkwright.synth.optimise.bracket._FIRST_WORK", 1.0)
    monkeypatch.setattr("linkwright.synth.optimise.bracket._WORK_GROWS", 1.01)
    hurried = optimise(problem.network, problem.goal, SolveOptions())
    assert hurried.score == approx(plain.score, rel=1e-4) and hurried.bound == approx(plain.bound, rel=1e-4)
    assert hurried.bound <= plain.score


def hub_kits_left(kind, seed, part):
    """By a search for any design within a cost that so many keep; those of all such designs; and of all."""
    problem, designs = enumerated(kind, seed)
    most = sorted(each.value("cost") for each in designs)[int(part * len(designs))] * (1 + 1e-6)
    for name, left in least_listed(
        problem.network, any_design(problem.network, {COST: most}), SolveOptions()
    ).hub_kits.items():
        within = {each.kits[name] for each in designs if each.value("cost") <= most}
        left = {(dish, lnb, upc_db, tracks) for (dish, tracks), lnb, upc_db in left}
        yield left, within, {each.kits[name] for each in designs}


HUBS = [
    *(("network", seed) for seed in (0, 1, 2, 3, 4, 5, 7, 8, 10, 12)),
    *(("link", n) for n in (1, 8, 15, 22)),
]


@pytest.mark.parametrize(("kind", "seed"), HUBS)
@pytest.mark.parametrize("part", [0, 0.02, 0.3, 0.9])
def test_a_step_rules_out_no_hub_kit_that_has_a_design(kind, seed, part):
    found = list(hub_kits_left(kind, seed, part))
    assert found and all(within <= left for left, within, _ in found)


def test_a_step_rules_out_some_hub_kits():
    assert sum(bool(every - left) for case in HUBS for left, _, every in hub_kits_left(*case, 0)) >= 3


@pytest.mark.parametrize(("kind", "seed"), HUBS)
@pytest.mark.parametrize("measure", ["dish_cost", "equipment_cost", "bandwidth", "hpa_power"])
@pytest.mark.parametrize("gap", [1e-7, 0.2])
def test_a_search_for_the_least_rules_out_no_hub_kit_that_ties(kind, seed, measure, gap):
    problem, designs = enumerated(kind, seed)
    question = Question(Quantity(measure), problem.goal.limits)
    found = least_listed(problem.network, question, SolveOptions(), gap)
    assert found.hub_kits
    for name, left in found.hub_kits.items():
        tied = {each.kits[name] for each in designs if each.value(measure) <= found.value * (1 + 1e-6)}
        assert tied <= {(dish, lnb, upc_db, tracks) for (dish, tracks), lnb, upc_db in left}


def test_a_tie_does_not_refute_the_other_hub_kits_again(tmp_path):
    problem = linkwright.load(write_mixed_star(tmp_path, 2002), {"minimise": "equipment_cost"})
    options = SolveOptions(1e-3)
    assert optimise(problem.network, problem.goal, options).cost_gap <= 1e-3
    assert options.work < 350


@pytest.mark.parametrize("first_only", [False, True])
def test_no_hub_kit_is_ruled_out_where_a_dish_is_of_any_size(first_only):
    any_dish = {"stations.hub.dish": {"min": "2.4 m", "max": "4.5 m", "any_size": True}}
    network = linkwright.load("example:demo", any_dish).network
    found = any_size.least(
        network, Question(Quantity("equipment_cost"), {}, first_only=first_only), SolveOptions(1e-2)
    )
    assert found.design is not None and not found.hub_kits


@pytest.mark.parametrize("seed", range(14))
def test_a_tie_at_nothing_goes_to_the_cheapest_design(seed):
    source = small_network(seed, "dish_cost")
    for station in source["stations"].values():
        station["owned"] = ["dish"]
    exhaustive.assert_equal(source)


def test_a_search_for_any_design_ends_with_the_first(tmp_path, monkeypatch):
    """From the hub kit of the search before, its first node would go on to a long knapsack."""
    network = linkwright.load(
        write_mixed_star(tmp_path, 5154), {"carriers.outbound.rate": "3 Mbit/s"}
    ).network
    options, work_at_first, consider = SolveOptions(), [], Incumbent.consider

    def watched(*given):
        if is_better := consider(*given):
            work_at_first.append(options.work)
        return is_better

    least_listed(network, any_design(network, {}), options)
    monkeypatch.setattr(Incumbent, "consider", watched)
    assert least_listed(network, any_design(network, {}), options).design is not None
    assert options.work < work_at_first[0] + 20
