"""A group with `kits: 1` is split by its antenna."""

from types import SimpleNamespace

import exhaustive
import pytest
from enumerated_nodes import search_of
from ordinary import write_mixed_star
from random_problems import plain_star, small_network, star

import linkwright
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.branching import Splitter
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.options import SolveOptions


def barred_by_a_split(kits, mix, barred=()):
    """Of a mix of antennas: those that each part bars. Also those on offer."""
    source = star(1, count=3) | {"catalogue": {}}
    source["stations"]["remotes"]["kits"] = kits
    search = search_of(linkwright.load(source))
    (own,) = (each.kits for each in search.usage.decomposition.classes if not each.is_hub)
    options = len(own.dish) * len(own.hpas)
    per_antenna, node = options // len(own.antennas), whole_node(search.usage.decomposition)
    found = search.ascent.best_duals(Open(node, Duals(), 0.0))
    item = Open(node.with_set(("barred", "remotes"), barred), found.duals, 1.0)
    taking = [
        (
            weight,
            SimpleNamespace(assignment=SimpleNamespace(options_of=lambda _, n=antenna: {n * per_antenna})),
        )
        for antenna, weight in mix.items()
    ]
    splitter = search._splitter(item, node, found.relaxed.assignment, {})
    splits = splitter._one_antenna(SimpleNamespace(mixed=lambda: taking))
    return (
        [set(part.options("barred", "remotes")) for each in splits for part in each.nodes],
        per_antenna,
        options,
    )


def test_each_option_is_left_to_just_one_part_and_the_mix_to_neither():
    (first, second), per_antenna, options = barred_by_a_split(1, {2: 0.45, 4: 0.1, 6: 0.45}, barred=(1,))
    assert first | second == set(range(options)) and first & second == {1}
    assert 2 * per_antenna in first and 6 * per_antenna in second


@pytest.mark.parametrize(("kits", "mix"), [(2, {2: 0.5, 6: 0.5}), (1, {2: 1.0})])
def test_two_kits_may_lie_in_both_parts_and_one_antenna_needs_no_split(kits, mix):
    assert barred_by_a_split(kits, mix)[0] == []


@pytest.mark.parametrize("make", [small_network, plain_star])
@pytest.mark.parametrize("first", range(600, 660, 20))
def test_splitting_by_antenna_first_loses_no_design(make, first, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    monkeypatch.setattr("linkwright.synth.search.branching._LEAST_ANTENNA_DOUBT", 1e-9)
    monkeypatch.setattr("linkwright.synth.search.branching._ANTENNA_YIELD", 1e12)
    splits, one_antenna = [], Splitter._one_antenna
    monkeypatch.setattr(
        Splitter, "_one_antenna", lambda *given: splits.append(list(one_antenna(*given))) or splits[-1]
    )
    for seed in range(first, first + 20):
        source = make(seed)
        source["stations"]["remotes"]["kits"] = 1
        exhaustive.assert_equal(source)
    assert any(splits)


@pytest.mark.parametrize(
    ("seed", "practice", "changes"),
    [(6114, "field", {}), (6556, "ideal", {"stations.remotes.dish.max": "6.3 m"})],
)
def test_a_full_transponder_is_not_bounded_by_a_mix_of_two_dishes(seed, practice, changes, tmp_path):
    problem = linkwright.load(write_mixed_star(tmp_path, seed, practice), changes)
    options = SolveOptions(1e-3, most_work=1500)
    assert optimise(problem.network, problem.goal, options).gap <= options.gap
