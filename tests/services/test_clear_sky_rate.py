"""ACM with a clear-sky rate, a committed rate or both, against sums worked by hand."""

import pytest
import yaml
from pytest import approx

import linkwright

# In clear sky `near` has 11.5 dB at 10 Mbaud, and `far` 4 dB less. Each fades by 5 dB.
SERVICE = yaml.safe_load("""
practice: ideal
satellite:
  transponders:
    ku: {bandwidth: 72 MHz, downlink: 12 GHz, eirp: 50}
stations:
  near: {range: 37000 km, atmosphere: 0, g_over_t: 20, system_temperature: 1000000 K, demand: 3}
  far: {range: 37000 km, atmosphere: 0, g_over_t: 16, system_temperature: 1000000 K}
carriers:
  out: {to: [near, far], acm: true, symbol_rate: 10 Mbaud, clear_sky_rate: 20 Mbit/s, fade: {downlink: 5},
        margin: 0, implementation_loss: 0, modcod: [A, B, C], power: {downlink_eirp: 38.296}}
catalogue:
  modcods:
    - {name: A, efficiency: 1, es_n0: 1}
    - {name: B, efficiency: 2, es_n0: 6}
    - {name: C, efficiency: 3, es_n0: 11}
""")
OUT = "carriers.out"


def budget(changes):
    return linkwright.budget(linkwright.load(SERVICE, changes))


def test_each_site_has_its_clear_sky_modcod_and_its_demand():
    result = budget({})
    carrier = result.carriers["out"]
    assert carrier.links["near"].clear.es_n0_db == approx(11.5, abs=0.01)
    assert [(each.clear_modcod, each.modcod) for each in carrier.links.values()] == [("C", "B"), ("B", "A")]
    assert carrier.clear_sky_rate_bit_s == approx(10e6 / (0.75 / 3 + 0.25 / 2))
    assert carrier.rate_bit_s == approx(10e6 / (0.75 / 2 + 0.25 / 1))
    assert result.closes


@pytest.mark.parametrize(
    ("changes", "kind", "short_db"),
    [
        ({f"{OUT}.clear_sky_rate": "53.333 Mbit/s"}, "symbol_rate", 3.01),
        ({f"{OUT}.rate": "32 Mbit/s"}, "symbol_rate", 3.01),
        ({f"{OUT}.fade": "{downlink: 7.5}"}, "margin", 1.0),
    ],
)
def test_both_rates_and_the_most_robust_modcod_must_hold(changes, kind, short_db):
    assert [(each.kind, each.shortfall_db) for each in budget(changes).faults] == [
        (kind, approx(short_db, abs=0.01))
    ]


def test_the_result_says_what_a_committed_rate_assumes():
    said = [" ".join(budget(each).assumptions) for each in ({}, {f"{OUT}.rate": "5 Mbit/s"})]
    assert ["every site at its fade at once" in each for each in said] == [False, True]


@pytest.mark.parametrize(
    ("changes", "key"), [({}, "clear_sky_rate_bit_s"), ({f"{OUT}.rate": "5 Mbit/s"}, "rate_bit_s")]
)
def test_the_rate_that_is_maximised_is_the_committed_one_if_there_is_one(changes, key):
    result = linkwright.design(linkwright.load(SERVICE, changes | {"maximise": "rate"}))
    assert result.objective.value == approx(getattr(budget({}).carriers["out"], key), rel=1e-4)


def test_a_clear_sky_rate_counts_only_as_far_as_every_rate_can_be_scaled():
    # Its 10 Mbaud carry 26.7 Mbit/s, but the other carrier's 2 Mbaud allow only 1.25 times either rate.
    other = {"to": "near", "rate": "1.6 Mbit/s", "symbol_rate": {"max": "2 Mbaud"}, "modcod": "A"}
    source = SERVICE | {"carriers": SERVICE["carriers"] | {"other": other | {"fade": {"downlink": 5}}}}
    result = linkwright.design(source | {"maximise": "rate"})
    assert (result.status, result.objective.value) == ("optimal", approx(1.25 * 21.6e6, rel=1e-4))


def test_it_needs_acm_and_a_receiver_cannot_set_it():
    with pytest.raises(linkwright.InputError, match="Add acm: true"):
        budget({f"{OUT}.acm": "", f"{OUT}.modcod": "A"})
    with pytest.raises(linkwright.InputError, match="a receiver cannot set this"):
        budget({"stations.far.out.clear_sky_rate": "1 Mbit/s"})


def test_the_greatest_margin_is_the_one_that_the_clear_sky_modcods_keep():
    # 20 Mbit/s needs B at both sites, or C at `near` (0.5 dB over). `far` has 7.5 dB, and B needs 6.
    result = linkwright.design(
        linkwright.load(SERVICE, {"maximise": "margin", f"{OUT}.fade": "{downlink: 4}"})
    )
    assert result.objective.value == approx(1.5, abs=0.01)
