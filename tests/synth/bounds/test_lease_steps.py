"""Ceilings on a lease that is sold in steps, against a list of the leases on sale."""

import math

import exhaustive
import pytest
from enumerated_nodes import search_of
from hypothesis import given, settings
from hypothesis import strategies as st
from ordinary import write_mixed_star
from random_problems import like_sites, small_network

import linkwright
from linkwright.synth.bounds.lease_steps import WholeLease, within_whole_steps
from linkwright.synth.design.designing import solve
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.options import SolveOptions

LEASE = "leased", "t"
ON_SALE_MHZ = [*range(5, 71, 5), 72]
megahertz = st.sampled_from(ON_SALE_MHZ) | st.floats(0.5, 80).map(lambda each: round(each, 3))


def usage_of(**changes):
    source = like_sites({"from": "hub", "to": "remotes"}) | changes
    return search_of(linkwright.load(source, {"satellite.transponders.t.lease_step": "5 MHz"})).usage


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(ON_SALE_MHZ), min_size=2, max_size=2), megahertz, megahertz, st.booleans())
def test_just_the_leases_within_the_limit_and_below_the_cutoff_are_left(ends, limit, cutoff, is_objective):
    usage = usage_of(minimise="bandwidth" if is_objective else "cost", limits={"bandwidth": f"{limit} MHz"})
    node = whole_node(usage.decomposition).with_span(LEASE, min(ends) * 1e6, max(ends) * 1e6)
    left, closed = within_whole_steps(usage, node, cutoff * 1e6)
    allowed = [each for each in ON_SALE_MHZ if min(ends) <= each <= min(max(ends), limit)]
    wanted = [each for each in allowed if each < cutoff or not is_objective]
    low_hz, high_hz = left.span(LEASE) if left else (math.inf, 0)
    assert [each for each in ON_SALE_MHZ if low_hz <= each * 1e6 <= high_hz] == wanted
    assert (
        cutoff * 1e6
        <= closed
        <= min((each * 1e6 for each in allowed if each not in wanted), default=math.inf)
    )


@settings(max_examples=200, derandomize=True, deadline=None)
@given(megahertz, st.sampled_from([1, 1 + 1e-7, 1 - 1e-7, 1 + 2e-6]))
def test_a_bound_on_a_lease_is_rounded_to_the_next_on_sale(bound, rounding):
    lease, bound_hz = WholeLease.of(usage_of(minimise="bandwidth")), bound * 1e6 * rounding
    # A lease covers 1e-7 more than it is, and a bound may be as much too high.
    least_hz = min(
        (each * 1e6 for each in ON_SALE_MHZ if each * 1e6 * (1 + 3e-7) >= bound_hz), default=math.inf
    )
    assert lease.rounded_up(bound_hz) == max(least_hz, bound_hz)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(megahertz, st.sampled_from([1, 1 + 2e-7, 0.999]))
def test_a_cutoff_on_a_lease_is_lowered_to_just_above_the_last_on_sale(cutoff, rounding):
    lease, cutoff_hz = WholeLease.of(usage_of(minimise="bandwidth")), cutoff * 1e6 * rounding
    last_hz = max((each * 1e6 for each in ON_SALE_MHZ if each * 1e6 < cutoff_hz), default=0)
    lowered_hz = lease.rounded_down(cutoff_hz)
    assert min(last_hz * (1 + 3e-7), cutoff_hz) <= lowered_hz <= last_hz * 1.00001
    assert lease.rounded_up(lowered_hz) >= cutoff_hz


def test_only_the_lease_of_one_transponder_is_rounded():
    source = like_sites({"from": "hub", "to": "remotes", "via": "t"})
    transponders = source["satellite"]["transponders"]
    transponders["t"] |= {"lease_step": "5 MHz"}
    transponders["u"] = transponders["t"] | {"lease_step": "1 MHz"}
    source["carriers"]["d"] = source["carriers"]["c"] | {"via": "u"}
    steps_hz = [
        WholeLease.of(search_of(linkwright.load(source | {"minimise": each})).usage).step_hz
        for each in ("bandwidth", "bandwidth.t", "bandwidth.u", "cost", "satellite_eirp.t")
    ]
    assert steps_hz == [0, 5e6, 1e6, 0, 0]


def test_the_most_rate_in_a_stepped_lease_is_proven_without_a_long_list(tmp_path):
    changes = {"maximise": "rate.outbound", "limits.bandwidth": "24.75 MHz"}
    problem = linkwright.load(write_mixed_star(tmp_path, 8036), changes)
    found = optimise(problem.network, problem.goal, SolveOptions(1e-3, most_work=2000))
    assert max(found.gap, found.cost_gap) <= 1e-3


def test_a_limit_on_one_transponder_leaves_the_other_alone():
    source = like_sites({"from": "hub", "to": "remotes", "via": "t"})
    transponders = source["satellite"]["transponders"]
    transponders["u"] = transponders["t"] = transponders["t"] | {"lease_step": "5 MHz"}
    source["carriers"]["d"] = source["carriers"]["c"] | {"via": "u"}
    usage = search_of(linkwright.load(source | {"limits": {"bandwidth.t": "12 MHz"}})).usage
    assert within_whole_steps(usage, whole_node(usage.decomposition), math.inf)[0].spans == {LEASE: (0, 10e6)}


@pytest.mark.parametrize("seed", range(5200, 5224))
def test_the_optimum_is_that_of_enumeration(seed):
    source = small_network(seed, "bandwidth")
    source.pop("limits", None)
    for each in source["satellite"]["transponders"].values():
        each["lease_step"] = "300 kHz"
    exhaustive.assert_equal(source)
    if least := linkwright.design(source).objective.value:
        limit = {"bandwidth": f"{least + (seed % 4 - 1) * 2e5} Hz"}
        exhaustive.assert_equal(source | {"minimise": "cost", "limits": limit})


def test_a_limit_just_below_the_least_lease_is_refuted_at_once(tmp_path):
    problem = linkwright.load(write_mixed_star(tmp_path, 1708), {"limits.bandwidth": "4.19999 MHz"})
    options = SolveOptions(most_work=500)
    assert solve(problem, options).result.status == "infeasible"


def test_every_row_admits_a_design_that_rounding_keeps_within_its_steps():
    source = like_sites({"from": "hub", "to": "remotes", "modcod": "QPSK 1/2", "rate": "1 Mbit/s"})
    problem = linkwright.load(source, {"satellite.transponders.t.lease_step": "1 MHz"})
    rate_bit_s = 1e12 * (1 + 5e-8) / linkwright.design(problem).transponders["t"].allocated_hz
    search = search_of(problem.changed({"carriers.c.rate": f"{rate_bit_s} bit/s"}))
    design = search.run().solution
    used, pool = design.activities.used, ("t", "")
    amounts = {LEASE: 1e6} | {(kind, pool): used[kind, pool] for kind in ("allocated", "share")}
    assert 1e6 * (1 + 4e-8) < used["allocated", pool] < 1e6 * (1 + 1e-7)
    for _, row in Scope(search.usage, design.node.with_span(LEASE, 0, 1e6), design.activities).rows():
        assert row.value(used, amounts) <= row.ceiling
