"""What one step of a bisection leaves holds every design of a harder one."""

import json
import math
from dataclasses import replace
from itertools import product

import exhaustive
import pytest
import random_problems
from ordinary import write_mixed_star
from pytest import approx

import linkwright
from linkwright.models.system.network import Quantity
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.bracket import Bracket
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.minimise import Least, any_design
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.tree import Question, Search
from linkwright.synth.search.unrefuted import Unrefuted

EASIER = {
    "rate": lambda network, by: vary.with_rates_scaled(network, Quantity("rate"), 1 / by),
    "margin": lambda network, by: vary.with_margins(
        network, Quantity("margin"), lambda db: db - 4 * (by - 1)
    ),
    "outage": lambda network, by: vary.with_outages(network, Quantity("availability"), lambda own: own * by),
}


def left_by(network, limits, nodes=25):
    """A search that takes no design, and so splits on where it would have stopped."""
    question = replace(any_design(network, limits), most_nodes=nodes)
    search = Search(Decomposition(network), question, SolveOptions(), 1e-7)
    search.incumbent.consider, search.small = lambda *_: False, False
    return Unrefuted(search.usage, search.run().unrefuted)


def carried(left, network, limits):
    return left.carried_to(Usage(Decomposition(network), COST, limits))


def least_cost_within(left, network, limits):
    found = Search(Decomposition(network), Question(COST, limits, within=left), SolveOptions(), 1e-7).run()
    return found.solution.value if found.solution else math.inf


@pytest.mark.parametrize(
    ("kind", "seed"),
    [*product(["small_network"], range(9)), *product(["plain_star", "tdma_star"], [1, 2, 3, 4, 7, 10, 13])],
)
def test_the_cheapest_design_lies_in_what_an_easier_step_left(kind, seed):
    source = random_problems.without_limits(getattr(random_problems, kind)(seed)) | {"minimise": "cost"}
    problem = linkwright.load(source)
    best = exhaustive.best(problem)
    limits = {COST: best[0] * (1 + 1e-6)}
    for easier in EASIER.values():
        for by in (1.002, 1.05):
            left = left_by(easier(problem.network, by), limits)
            assert len(left) and least_cost_within(left, problem.network, limits) == approx(best[0], rel=1e-6)


def star(tmp_path, **changes):
    problem = linkwright.load(write_mixed_star(tmp_path, 8003), changes)
    return problem.network, {COST: 1.02 * optimise(problem.network, problem.goal, SolveOptions(1e-2)).score}


def levels(items):
    return [
        end for item in items for key, span in item.node.spans.items() if key[0] == "level" for end in span
    ]


@pytest.mark.parametrize(("acm", "growth"), [(False, 1.5), (True, 1.0)])
def test_a_level_keeps_its_power_for_each_hertz(tmp_path, acm, growth):
    network, limits = star(tmp_path, **{"carriers.outbound.acm": acm})
    left = left_by(network, limits, nodes=4)
    same, faster = (carried(left, each, limits) for each in (network, EASIER["rate"](network, 1 / 1.5)))
    assert any(0 < each < math.inf for each in levels(same))
    assert levels(faster) == approx([growth * each for each in levels(same)], rel=1e-12)
    assert [each.bound for each in faster] == [each.bound for each in same]


@pytest.mark.parametrize(
    "changes",
    [
        {"carriers.outbound.power": {"share": "30 %"}},
        {"carriers.outbound.symbol_rate": {"min": "6 Mbaud"}},
        {"satellite.transponders.t.amplifier": "twta"},
    ],
)
def test_no_level_is_carried_to_a_rate_that_it_does_not_follow(tmp_path, changes):
    source = json.loads(write_mixed_star(tmp_path, 8003).read_text())
    del source["carriers"]["inbound"]
    network, limits = linkwright.load(source, changes).network, {COST: 1e9}
    left = left_by(network, limits, nodes=1)
    assert carried(left, EASIER["margin"](network, 0.9), limits)
    assert carried(left, EASIER["rate"](network, 0.9), limits) is None


def test_nothing_is_carried_to_another_question(tmp_path):
    path, limits = write_mixed_star(tmp_path, 8003), {COST: 1e9}
    network = linkwright.load(path).network
    left = left_by(network, limits, nodes=1)
    assert carried(left, network, limits)
    assert carried(left, network, {COST: 2e9}) is None
    assert carried(left, linkwright.load(path, {"stations.hub.latitude": 30}).network, limits) is None
    assert left.carried_to(Usage(Decomposition(network), Quantity("bandwidth"), limits)) is None
    assert left.carried_to(Usage(Decomposition(network, lumps=True), COST, limits)) is None


class Watched(Bracket):
    """Designs exist from 3 up. Each step leaves its own score, and those just below 3 run out of work."""

    def __init__(self):
        super().__init__(lambda score: score, {}, SolveOptions())
        self.starts = []

    def _probe(self, score, within):
        self.starts += [(score, within[0])] if within else []
        if 2.9 < score < 3 and self.options.most_work < 1e4:
            self.options.work = self.options.most_work
            return Least(None, math.inf, 0.0, unrefuted=[score] * 9)
        found = Least("a design", 1.0, 0.0) if score >= 3 else Least(None, math.inf, math.inf)
        return replace(found, unrefuted=[score] * 9)


def test_no_step_starts_from_a_harder_one():
    bracket = Watched()
    bracket.bisect(1.0, 16.0, 1e-3)
    assert len(bracket.starts) > 8 and all(score <= start for score, start in bracket.starts)
    assert any(start < 3 for _, start in bracket.starts)


def test_a_maximum_does_not_repeat_its_proof_at_each_step(tmp_path, monkeypatch):
    changes = {"maximise": "margin", "limits.cost": 204_296}
    problem = linkwright.load(write_mixed_star(tmp_path, 8001), changes)
    going_on, afresh = SolveOptions(1e-3), SolveOptions(1e-3)
    found = optimise(problem.network, problem.goal, going_on)
    monkeypatch.setattr(Unrefuted, "carried_to", lambda *_: None)
    expected = optimise(problem.network, problem.goal, afresh)
    assert found.gap <= 1e-3 and max(found.bound, expected.bound) <= min(found.score, expected.score)
    assert going_on.work < 0.75 * afresh.work
