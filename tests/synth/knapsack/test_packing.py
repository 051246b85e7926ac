"""The knapsack's dynamic programme, against every choice."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

from linkwright.synth.knapsack.packing import Knapsack, best_packed, pack

SITES, CANDIDATES, CASES = 6, 4, 2


def random_knapsack(seed):
    """Amounts are a price, two sizes and the room for each. Few values, so that many choices are alike."""
    dice = np.random.default_rng(seed)
    amounts = np.zeros((CASES, SITES * CANDIDATES, 4))
    amounts[:, :, 1:3] = dice.integers(1, 9, (CASES, SITES * CANDIDATES, 2))
    amounts[:, :, 0] = (
        100 - 3 * (amounts[:, :, 1:3].sum(axis=2) // 3) + dice.integers(0, 2, SITES * CANDIDATES)
    )
    start = np.c_[dice.integers(0, 5, CASES), np.zeros((CASES, 2)), dice.integers(21, 30, CASES)]
    allowed = dice.random((CASES, SITES * CANDIDATES)) < 0.8
    allowed[:, ::CANDIDATES] = True
    prices = np.array([(1, a, b, -a - b) for a, b in product((0, 1, 4), repeat=2)], float).T
    charges = np.where(allowed[:, :, None], amounts @ prices, np.inf)
    return Knapsack(
        start,
        list(np.arange(SITES * CANDIDATES).reshape(SITES, CANDIDATES)),
        allowed,
        np.arange(CASES),
        amounts,
        prices,
        charges.reshape(CASES, SITES, CANDIDATES, -1).min(axis=2),
        lambda taken, _: taken[:, [1, 2, 0]],
        lambda taken, _: np.where(taken[:, 1:3].max(axis=1) <= taken[:, 3], taken[:, 0], np.inf),
    )


def worth_of(knapsack, case, picks):
    values = knapsack.worth(knapsack.start[case] + knapsack.amounts[case, picks].sum(axis=1), None)
    return np.where(knapsack.allowed[case, picks].all(axis=1), values, np.inf)


def least_of(knapsack):
    picks = np.array(list(product(*knapsack.candidates)))
    return min(worth_of(knapsack, case, picks).min() for case in range(CASES))


@pytest.mark.parametrize("seed", range(60))
def test_a_wide_pass_finds_the_best_of_every_choice(seed):
    knapsack = random_knapsack(seed)
    least = least_of(knapsack)
    for packed in (pack(knapsack, 1000.0, 10**6), best_packed(knapsack, 1000.0, 0.0, 10**6)):
        assert (packed.value, packed.bound) == (least, min(least, 1000))
        assert least == math.inf or worth_of(knapsack, packed.case, packed.picks[None]) == [least]
    below = pack(knapsack, cutoff := min(least, 1000.0), 10**6)
    assert (below.picks, below.bound) == (None, cutoff)


@pytest.mark.parametrize("sorted_per_kept", [1, 1000])
def test_a_narrow_pass_misses_some_and_its_bound_owns_to_it(sorted_per_kept, monkeypatch):
    monkeypatch.setattr("linkwright.synth.knapsack.packing._SORTED_PER_KEPT", sorted_per_kept)
    monkeypatch.setattr("linkwright.synth.knapsack.packing._GLANCE", 1)
    missed = 0
    for knapsack in map(random_knapsack, range(40)):
        least = least_of(knapsack)
        for packed in (pack(knapsack, 1000.0, 2), best_packed(knapsack, 1000.0, 0.0, 2)):
            assert packed.bound <= least <= packed.value
            missed += packed.value > least
    assert missed >= 10


@pytest.mark.parametrize("seed", range(10))
def test_a_gap_is_kept_between_the_bound_and_the_best(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.knapsack.packing._GLANCE", 1)
    knapsack = random_knapsack(seed)
    packed = best_packed(knapsack, 1000.0, 0.01, 10**6)
    assert packed.bound <= least_of(knapsack)
    assert packed.bound >= min(0.99 * packed.value, 1000) or packed.bound == approx(0.99 * packed.value)


def test_a_choice_that_is_worth_nothing_ends_the_passes(monkeypatch):
    monkeypatch.setattr("linkwright.synth.knapsack.packing._GLANCE", 1)
    knapsack = random_knapsack(0)
    free = replace(
        knapsack,
        start=knapsack.start * [0, 1, 1, 100],
        amounts=knapsack.amounts * [0, 1, 1, 1],
        prices=knapsack.prices[:, -1:],
        least=np.zeros((CASES, SITES, 1)),
    )
    packed = best_packed(free, 1000.0, 0.01, 10**6)
    assert (packed.value, packed.bound) == (0, 0)
