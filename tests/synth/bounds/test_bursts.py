"""The floor under a TDMA pool's largest burst, against every design of small networks."""

import exhaustive
import pytest
from enumerated_nodes import ROUNDING, by_node, search_of
from ordinary import write_mixed_star
from pytest import approx
from random_problems import NETWORKS, in_the_field, small_network

import linkwright
from linkwright.synth.bounds.bursts import with_least_bursts
from linkwright.synth.design.designing import solve
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.search.options import SolveOptions

TDMA_SEEDS = range(NETWORKS.index("tdma"), 16 * len(NETWORKS), len(NETWORKS))
KINDS = "allocated", "share"


def floors_and_least_bursts(source):
    """Of each kind, in the whole node and in each concrete one."""
    problem = linkwright.load(source | {"limits": {}})
    designs, search = list(exhaustive.designs(problem)), search_of(problem)
    places = [n for n, each in enumerate(problem.network.carriers.values()) if each.contention]
    for node, within in [(whole_node(search.usage.decomposition), designs), *by_node(search, designs)]:
        for number, kind in enumerate(KINDS if within else ()):
            (floor,) = (s[0] for k, s in with_least_bursts(search.usage, node).spans.items() if k[0] == kind)
            yield kind, floor, min(max(each.settings[n][number] for n in places) for each in within)


@pytest.mark.parametrize("seed", TDMA_SEEDS)
def test_no_design_has_smaller_bursts_than_the_floor(seed):
    source = small_network(seed, "cost")
    found = floors_and_least_bursts(in_the_field(source, seed) if seed % 2 else source)
    assert all(0 < floor <= least * ROUNDING for _, floor, least in found)


def test_in_clear_sky_some_design_reaches_each_floor():
    reached = set()
    for seed in TDMA_SEEDS[:6]:
        source = small_network(seed, "cost")
        for key in ("availability", "fade"):
            source["carriers"]["in"].pop(key, None)
        reached |= {kind for kind, floor, least in floors_and_least_bursts(source) if floor == approx(least)}
    assert reached == set(KINDS)


def test_a_site_with_no_choice_left_empties_the_node():
    search = search_of(linkwright.load(small_network(TDMA_SEEDS[0], "cost")))
    floored = with_least_bursts(search.usage, whole_node(search.usage.decomposition))
    for key, (floor, _) in floored.spans.items():
        assert with_least_bursts(search.usage, floored.with_span(key, 0.0, floor)) is None
        assert with_least_bursts(search.usage, floored.with_span(key, 0.0, floor * ROUNDING)) is not None


@pytest.mark.parametrize(
    ("seed", "changes", "work"),
    [
        pytest.param(1803, {"maximise": "availability"}, 5000, id="one burst fills the transponder"),
        pytest.param(2015, {"maximise": "margin"}, 2000, id="the same under ACM"),
        pytest.param(2069, {"practice": "field"}, 1100, id="whole carriers"),
    ],
)
def test_a_pool_is_proven_in_little_work(seed, changes, work, tmp_path):
    options = SolveOptions(1e-3, most_work=work)
    result = solve(linkwright.load(write_mixed_star(tmp_path, seed), changes), options).result
    assert result.status == "optimal" and not options.spent
