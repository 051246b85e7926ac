"""Tables that are lent to a network with other rates, margins or outages hold what its own would."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from random_problems import any_shape, awkward, in_the_field, small_network, small_problem, star

import linkwright
from linkwright.models.link import availability
from linkwright.models.system.network import Quantity
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.candidates.reuse import decomposition_for
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.optimise import variations as vary
from linkwright.synth.search.minimise import Question, least_listed
from linkwright.synth.search.options import SolveOptions

EVERY = Quantity("every carrier")
CHANGES = {
    "more rate": lambda network: vary.with_rates_scaled(network, EVERY, 1.7),
    "less rate": lambda network: vary.with_rates_scaled(network, EVERY, 0.3),
    "more margin": lambda network: vary.with_margins(network, EVERY, lambda own_db: own_db + 1.5),
    "less margin": lambda network: vary.with_margins(network, EVERY, lambda own_db: own_db - 1.5),
    "more outage": lambda network: vary.with_outages(network, EVERY, lambda percent: 2 * percent),
    "less outage": lambda network: vary.with_outages(network, EVERY, lambda percent: percent / 2),
}


def rainy(**entries):
    """Each carrier has an end-to-end availability, which takes an integral."""
    source = small_network(1)
    for carrier in source["carriers"].values():
        carrier.pop("fade", None)
        carrier |= {"availability": "99.5 %", **entries}
    return source


def saturated():
    source = linkwright.load("example:choose-dish").input.root.plain()
    next(iter(source["satellite"]["transponders"].values()))["amplifier"] = "TWTA"
    return source


KINDS = {
    "ideal": small_network,
    "field": lambda seed: in_the_field(small_network(seed), seed),
    "awkward": lambda seed: awkward(small_problem(seed), seed),
    "any shape": any_shape,
}


def chosen_tables(decomposition):
    """With the first kit at one end, and every kit at the other."""
    for table in decomposition._tables.values():
        yield from (table.required(None, (0,)), table.required((0,), None))


def work(required, part=1.0, seed=0):
    entries = np.nonzero(np.random.default_rng(seed).random(required.shares.share.shape) < part)
    if len(entries[0]):
        while required.shares.refine(*entries):
            pass


def assert_as_its_own(network, changed, part=0.1):
    kept = []
    for each in chosen_tables(decomposition_for(network, kept)):
        work(each, part)
        each.shares.in_clear_sky(each.shares.most_noise)
    lent, own = decomposition_for(changed, kept), Decomposition(changed)
    for borrowed, exact in zip(chosen_tables(lent), chosen_tables(own), strict=True):
        work(exact)
        for name, figure in vars(exact.sender).items():
            np.testing.assert_array_equal(getattr(borrowed.sender, name), figure)
        shares, right = borrowed.shares, exact.shares.share
        assert (shares.share <= right * (1 + 1e-8)).all()
        assert shares.share[shares.exact] == approx(right[shares.exact], rel=1e-8)
        clear = (each.in_clear_sky(each.most_noise) for each in (shares, exact.shares))
        np.testing.assert_array_equal(*clear)
        work(borrowed)
        assert shares.share == approx(right, rel=1e-8)


@pytest.mark.parametrize(("kind", "seed"), list(product(KINDS, range(4))))
@pytest.mark.parametrize("change", CHANGES)
def test_each_entry_is_a_true_bound_and_exact_where_it_says_so(kind, seed, change):
    network = linkwright.load(KINDS[kind](seed)).network
    assert_as_its_own(network, CHANGES[change](network))


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(
    "source",
    [
        rainy,
        saturated,
        lambda: rainy(sun_outage=True),
        lambda: rainy(carrier_to_interference="18 dB"),
    ],
)
def test_the_same_with_saturation_the_sun_or_a_fixed_c_i(source, change):
    network = linkwright.load(source()).network
    assert_as_its_own(network, CHANGES[change](network))


def test_a_figure_that_holds_at_one_symbol_rate_is_worked_again():
    network = linkwright.load(rainy()).network
    narrow = [
        replace(each, modcods=each.modcods[:1], c_n0_dbhz=replace(each.c_n0_dbhz, downlink=85.0))
        for each in network.carriers.values()
    ]
    network = vary.with_carriers(network, narrow)
    assert_as_its_own(network, CHANGES["more rate"](network))


@pytest.mark.parametrize(
    "change",
    [
        {"satellite.longitude": 111},
        {"stations.hub.latitude": 3.3},
        {"satellite.transponders.t.sfd": "-95 dBW/m2"},
        {"carriers.*.carrier_to_interference": "20 dB"},
    ],
)
def test_nothing_is_lent_across_any_other_change(change):
    network, changed = (linkwright.load(rainy(), each).network for each in ({}, change))
    assert_as_its_own(network, CHANGES["more rate"](changed))


@pytest.mark.parametrize("change", ["more rate", "more margin"])
def test_the_lender_is_left_as_it_was(change):
    network, kept = linkwright.load(rainy()).network, []
    lender = list(chosen_tables(decomposition_for(network, kept)))
    before = [(each.shares.share.copy(), each.shares.exact.copy()) for each in lender]
    for each in chosen_tables(decomposition_for(CHANGES[change](network), kept)):
        work(each)
    assert not all(exact.all() for _, exact in before)
    for each, (share, exact) in zip(lender, before, strict=True):
        assert (each.shares.share == share).all() and (each.shares.exact == exact).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_step_of_rate_works_few_integrals_again(seed, monkeypatch):
    network, options, worked = linkwright.load(star(seed)).network, SolveOptions(), []
    real = availability.share_and_crossings

    def counted(links, cases, baud, *rest):
        worked[-1] += len(baud)
        return real(links, cases, baud, *rest)

    monkeypatch.setattr(availability, "share_and_crossings", counted)
    for factor in (1, 1.001):
        worked.append(0)
        least_listed(vary.with_rates_scaled(network, EVERY, factor), Question(COST, {}), options)
    assert worked[1] < worked[0] / 3
