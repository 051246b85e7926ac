"""Nodes in which a kit with its HPA is in use in a group, or barred to it."""

import math
import random
from itertools import combinations

import numpy as np
import pytest
from enumerated_nodes import ROUNDING, blind_search, by_node, enumerated, kit_number, search_of
from pytest import approx

from linkwright.synth.bounds import p_median
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.incumbent import Incumbent

SEEDS = [0, 1, 2, 3, 4, 5, 7, 8, 10, 12, 13]


@pytest.mark.parametrize("seed", range(40))
def test_the_p_median_bound_against_every_set_that_holds_them(seed):
    dice, most = np.random.default_rng(seed), 1 + seed % 4
    standardiser, costs = p_median.Standardiser(most), dice.lognormal(0, 1, (10, 5, 2))
    costs[:, 1:][dice.random((10, 4, 2)) < 0.15] = np.inf
    costs[:, -1] *= 100  # which no station would take
    for count in (*dice.integers(0, most + 1, 3), 1, 1, 1):
        in_use, charge = tuple(dice.permutation(10)[:count].tolist()), dice.random((5, 10))
        found = standardiser.solve(costs, charge[None], 2, in_use)
        options = (costs + charge.T[:, :, None]).reshape(10, -1)
        reduced_cost = options - options.min(axis=1, keepdims=True)
        sets = [each for each in combinations(range(10), most) if set(in_use) <= set(each)]
        totals = {each: reduced_cost[:, each].min(axis=1).sum() for each in sets}
        bound, least = found.bound[0], min(totals.values())
        assert (1 / ROUNDING if most - count < 2 else 0.5) * least <= bound <= least * ROUNDING + 1e-12
        # An option that no station would take is not weighed, which is sound only below these.
        assert (found.multipliers[0] <= reduced_cost[:, in_use].min(axis=1, initial=np.inf) + 1e-12).all()
        if least == math.inf:
            continue
        for each, total in totals.items():
            paid = reduced_cost[:, each]
            for station, place in zip(*np.nonzero(paid < np.inf), strict=True):
                more = max(paid[station, place] - found.multipliers[0, station], 0)
                moved = total + paid[station, place] - paid[station].min()
                assert bound + found.forced[0, each[place]] + more <= moved * ROUNDING + 1e-12
        chosen = p_median.choices(options, found.opened[0], in_use)
        assert len({*chosen.tolist(), *in_use}) <= most


def test_multipliers_lent_by_another_problem_are_cut_to_the_option_in_use():
    # Each station has an option of its own. Station 0 pays 9 for any other, and the rest pay 1.
    costs = np.ones((5, 5, 1))
    costs[0] = 9.0
    costs[range(5), range(5)] = 0.0
    standardiser, free = p_median.Standardiser(3), np.zeros((1, 5, 5))
    assert standardiser.solve(costs, free, 2, (4,)).multipliers[0, 0] > 0
    found = standardiser.solve(costs, free, 0, (0,))
    assert found.multipliers[0, 0] == 0
    assert 0 < found.bound[0] <= 2 * ROUNDING


def options_of(design, search):
    return {
        kit_number(each, design.kits[station.name]) * len(each.kits.hpas)
        + each.kits.hpas.index(design.hpas.get(station.name))
        for each in search.pricer.limited_classes["remotes"]
        for station in each.stations
    }


def narrowed(node, inside, search, dice):
    """With options that its cheaper designs take. Each node comes with the least cost in it."""
    taken = [(each.value("cost"), options_of(each, search)) for each in inside]
    likely = sorted({option for _, options in sorted(taken)[:60] for option in options})
    for used, barred in ((1, 0), (0, 1), (1, 1), (2, 0), (0, 2)):
        some = dice.sample(likely, min(used + barred, len(likely)))
        in_use, barred = tuple(some[:used]), tuple(some[used:])
        costs = [cost for cost, own in taken if len({*own, *in_use}) <= 2 and own.isdisjoint(barred)]
        part = node.with_set(("in use", "remotes"), in_use).with_set(("barred", "remotes"), barred)
        yield part, min(costs, default=math.inf)


@pytest.mark.parametrize("seed", SEEDS)
def test_such_a_node_is_bounded_and_solved_as_enumeration_has_it(seed):
    problem, designs = enumerated("two kits", seed)
    search, dice = blind_search(problem), random.Random(seed)
    decomposition = search.usage.decomposition
    is_exact = not (decomposition.tiers or any(each.carrier.acm for each in decomposition.broadcasts))
    for node, inside in by_node(search, designs)[:3]:
        for part, least in narrowed(node, inside, search, dice):
            for grids in (search.sweeper.grids(part, {}), {}):
                found = search.ascent.best_duals(Open(part, Duals(), 0.0, grids), precise=True)
                assert (found if isinstance(found, float) else found.bound) <= least * ROUNDING
            if least < math.inf:
                outcome, beyond = search.lister.by_model(
                    Open(part, found.duals, 0.0, extra=10**5), found.relaxed, 0
                )
                assert min(outcome.bound, beyond) <= least * ROUNDING
                assert not is_exact or outcome.bound == approx(least, rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_splitting_on_every_option_loses_no_design(seed, monkeypatch):
    problem, designs = enumerated("two kits", seed)
    least = min(each.value("cost") for each in designs)
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    monkeypatch.setattr("linkwright.synth.search.branching._LEAST_DOUBT", -1.0)
    monkeypatch.setattr("linkwright.synth.search.branching._OPTION_YIELD", 1e6)
    found = search_of(problem).run()
    assert (found.solution.value, found.bound) == approx((least, least), rel=1e-6)
    monkeypatch.setattr(Incumbent, "consider", lambda *_: False)
    assert search_of(problem, incumbent_value=least * 1.02, most_nodes=60).run().bound <= least * ROUNDING


def test_a_mix_of_two_sets_is_split_on_an_option_of_one(monkeypatch):
    problem, designs = enumerated("two kits", 0)
    search = search_of(problem)
    node = by_node(search, designs)[0][0]
    found = search.ascent.best_duals(Open(node, Duals(), 0.0))

    class Taking:
        def __init__(self, *options):
            self.assignment, self.options_of = self, lambda _: set(options)

    def split(*mix):
        monkeypatch.setattr(search.ascent.master, "mixed", lambda: mix)
        splitter = search._splitter(Open(node, found.duals, 1.0), node, found.relaxed.assignment, {})
        parts = (part for each in splitter._options_in_use(search.ascent.master) for part in each.nodes)
        return [(each.options("barred", "remotes"), each.options("in use", "remotes")) for each in parts]

    assert split((0.6, Taking(1, 2)), (0.3, Taking(1, 3)), (0.1, Taking(1, 4))) == [((2,), ()), ((), (2,))]
    assert split((0.5, Taking(1, 2)), (0.5, Taking(1))) == []
