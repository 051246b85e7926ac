"""The knapsack's outline and its dynamic programme, against every choice."""

import math
from itertools import permutations, product

import numpy as np
import pytest
from pytest import approx

from linkwright.synth.bounds.outright import undominated_for_the_price
from linkwright.synth.knapsack.outline import Charges, outline_below
from linkwright.synth.knapsack.packing import Knapsack, Packed, best_packed, pack

SITES, OPTIONS, WAYS, CASES = 5, 3, 2, 3
OPTION = np.arange(SITES * OPTIONS).repeat(WAYS)
EVERY_CHOICE = np.array(list(product(*np.arange(len(OPTION)).reshape(SITES, -1))))
PRICES = np.array([(1, s * a, s * (1 - a), -s) for a, s in product((0, 0.5, 1), (0.5, 2, 50))]).T


def random_knapsack(seed):
    """Amounts are a price, two sizes and the room for each. Few values, so that many choices are alike."""
    dice, tables = np.random.default_rng(seed), np.array([0, 1, 1])
    by_option, by_candidate = np.zeros((2, SITES * OPTIONS, 4)), np.zeros((len(OPTION), 4))
    by_option[:, :, 1:3] = dice.integers(0, 6, (SITES * OPTIONS, 2)) + dice.integers(
        0, 2, (2, SITES * OPTIONS, 2)
    )
    price = 100 - 3 * (by_option[0, :, 1:3].sum(axis=1) // 3) + dice.integers(0, 2, SITES * OPTIONS)
    by_candidate[:, 0], by_candidate[:, 1:3] = price[OPTION], dice.integers(0, 4, (len(OPTION), 2))
    start = np.c_[dice.integers(0, 5, CASES), np.zeros((CASES, 2)), dice.integers(17, 24, CASES)]
    allowed, usable = dice.random((CASES, SITES * OPTIONS)) < 0.8, dice.random((2, len(OPTION))) < 0.8
    allowed[:, ::OPTIONS] = usable[:, ::WAYS] = True
    each = np.where(usable[:, :, None], (by_candidate + by_option[:, OPTION]) @ PRICES, np.inf)
    each = each.reshape(2, SITES * OPTIONS, WAYS, -1).min(axis=2)
    least = np.where(allowed[:, :, None], each[tables], np.inf).reshape(CASES, SITES, OPTIONS, -1).min(axis=2)
    options, families = list(np.arange(SITES * OPTIONS).reshape(SITES, -1)), np.arange(9).reshape(3, 3)
    return Knapsack(
        Charges(start @ PRICES, options, allowed, tables, each, least, price[:, None], families),
        start,
        OPTION,
        usable,
        by_candidate,
        by_option,
        PRICES,
        lambda taken, _: taken[:, [1, 2, 0]],
        lambda taken, _: np.where(taken[:, 1:3].max(axis=1) <= taken[:, 3], taken[:, 0], np.inf),
    )


def worth_of(knapsack, case, picks):
    table = knapsack.charges.table[case]
    values = knapsack.worth(knapsack.start[case] + knapsack.amounts(table, picks).sum(axis=1), None)
    is_offered = knapsack.charges.allowed[case, OPTION[picks]] & knapsack.usable[table, picks]
    return np.where(is_offered.all(axis=1), values, np.inf)


def least_of(knapsack):
    return min(worth_of(knapsack, case, EVERY_CHOICE).min() for case in range(CASES))


def is_followed(outline, knapsack, case, picks):
    """Whether the choice has a stage at each site, and is charged no less than each says is to come."""
    charges, stage = knapsack.amounts(knapsack.charges.table[case], picks) @ PRICES, case
    for site, pick in enumerate(picks):
        if not outline.next_stage or (outline.to_come[site][stage] > charges[site:].sum(axis=0)).any():
            return False
        if (stage := outline.next_stage[site][stage, OPTION[pick] % OPTIONS]) < 0:
            return False
    return True


@pytest.mark.parametrize("width", [1, 3, 9, 10**6])
@pytest.mark.parametrize("seed", range(20))
def test_every_choice_below_the_cutoff_follows_the_outline_or_is_owned_to(seed, width):
    knapsack = random_knapsack(seed)
    least = least_of(knapsack)
    outline = outline_below(cutoff := min(least + 4, 1000), knapsack.charges, width)
    assert outline.bound <= least
    assert outline.left_out == cutoff or width < 10
    for case in range(CASES):
        below = EVERY_CHOICE[worth_of(knapsack, case, EVERY_CHOICE) < outline.left_out]
        assert all(is_followed(outline, knapsack, case, each) for each in below)


def test_an_outline_with_too_many_prices_merges_them_before_it_leaves_any_out(monkeypatch):
    def left_out():
        knapsacks = (each for each in map(random_knapsack, range(30)) if least_of(each) < math.inf)
        return sum(outline_below(1000.0, each.charges, 40).left_out < 1000 for each in knapsacks)

    merged = left_out()
    monkeypatch.setattr("linkwright.synth.knapsack.outline._PRICE_UNITS", [])
    assert merged < left_out() / 2


def test_the_outline_closes_most_of_what_prices_alone_leave_open():
    left_by_prices = left_by_outline = 0
    for knapsack in map(random_knapsack, range(30)):
        charges = knapsack.charges
        if (least := least_of(knapsack)) < math.inf:
            left_by_prices += least - (charges.start + charges.least.sum(axis=1)).max(axis=1).min()
            left_by_outline += least - outline_below(least, charges, 10**6).bound
    assert left_by_outline < 0.3 * left_by_prices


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
@pytest.mark.parametrize("stages", [1, 1000])
def test_a_narrow_pass_misses_some_and_its_bound_owns_to_it(sorted_per_kept, stages, monkeypatch):
    for module in ("packing", "outline"):
        monkeypatch.setattr(f"linkwright.synth.knapsack.{module}.SORTED_PER_KEPT", sorted_per_kept)
    monkeypatch.setattr("linkwright.synth.knapsack.packing._LEAST_STAGES", stages)
    monkeypatch.setattr("linkwright.synth.knapsack.packing._GLANCE", 1)
    missed = 0
    for knapsack in map(random_knapsack, range(40)):
        least = least_of(knapsack)
        for packed in (pack(knapsack, 1000.0, 1), best_packed(knapsack, 1000.0, 0.0, 1)):
            assert packed.bound <= least <= packed.value
            missed += packed.value > least
    assert missed >= 10


@pytest.mark.parametrize("seed", range(10))
def test_a_choice_is_dropped_just_where_a_like_one_costs_and_takes_no_more(seed):
    rows = np.random.default_rng(seed).integers(0, [12, 12, 2 + 4 * seed, 2, 2], (200, 5)).astype(float)
    kept, unlike = rows[undominated_for_the_price(*rows.T[:3], rows[:, 3:])], set(map(tuple, rows))
    beaten = {a for a, b in permutations(unlike, 2) if a[3:] == b[3:] and all(np.less_equal(b, a))}
    assert sorted(map(tuple, kept)) == sorted(unlike - beaten)


@pytest.mark.parametrize("seed", range(10))
def test_a_gap_is_kept_between_the_bound_and_the_best(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.knapsack.packing._GLANCE", 1)
    knapsack = random_knapsack(seed)
    packed = best_packed(knapsack, 1000.0, 0.01, 10**6)
    assert packed.bound <= least_of(knapsack)
    assert packed.bound >= min(0.99 * packed.value, 1000) or packed.bound == approx(0.99 * packed.value)


def test_a_choice_that_is_worth_nothing_ends_the_passes(monkeypatch):
    """Its bound may be below zero, and no step from there, as a part of a cutoff of zero, would rise."""
    passes = iter([Packed(-5.0, 0, value=0.0)])
    monkeypatch.setattr("linkwright.synth.knapsack.packing.pack", lambda *_: next(passes))
    packed = best_packed(random_knapsack(0), 1000.0, 0.01, 10**6)
    assert (packed.value, packed.bound) == (0, 0)
