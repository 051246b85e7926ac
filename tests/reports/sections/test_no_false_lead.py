"""What a reader would copy from a report into an order or a problem file must hold there."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ordinary import write_mixed_star
from pytest import approx

import linkwright
from linkwright.reports.sections.decision import choices, headline
from linkwright.reports.terminal.summary import result_text, study_text
from linkwright.reports.text.wording import prefixed, quantity, rounded_down

TRANSPONDER = {"bandwidth": "36 MHz", "uplink": "14.25 GHz", "downlink": "11.95 GHz", "eirp": "48 dBW"}
TRANSPONDER |= {
    "g_over_t": "3 dB/K",
    "sfd": "-89 dBW/m2",
    "lease": "1800 USD/MHz/month",
    "lease_step": "1 MHz",
}
LINK = {
    "practice": "field",
    "satellite": {"longitude": -65, "transponders": {"ku": TRANSPONDER}},
    "stations": {
        "hub": {"latitude": -23.55, "longitude": -46.63, "dish": "4.5 m"},
        "mine": {"latitude": -3.1, "longitude": -60, "dish": {"max": "2.4 m"}},
    },
    "carriers": {
        "fwd": {"from": "hub", "to": "mine", "rate": "8 Mbit/s", "availability": "99.5 %"},
        "ret": {"from": "mine", "to": "hub", "rate": "2 Mbit/s", "availability": "99.5 %"},
    },
}


def designed(changes):
    return linkwright.design(linkwright.load(LINK, changes))


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.floats(0.01, 1e10), st.sampled_from(["dB", "%", "bit/s", "Hz", "W", "USD"]), st.sampled_from([1, -1])
)
def test_a_figure_rounded_down_is_shown_as_it_is_and_within_its_last_digit(size, unit, sign):
    value = sign * size
    text, _, shown_unit = quantity(rounded_down(value, unit), unit).partition(" ")
    factor = prefixed(unit, rounded_down(value, unit))[1]
    usual = quantity(value, unit).partition(" ")[0]
    digit = prefixed(unit, value)[1] * 10.0 ** -len(usual.partition(".")[2])
    assert shown_unit.endswith(unit)
    assert value - digit <= float(text.replace(",", "")) * factor <= value + 0.011 * digit


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (12.9977, "dB", "12.99 dB"),
        (99.9838, "%", "99.983 %"),
        (34.287e6, "bit/s", "34.28 Mbit/s"),
        (26.99998e6, "bit/s", "27 Mbit/s"),
    ],
)
def test_rounding_down(value, unit, text):
    assert quantity(rounded_down(value, unit), unit) == text


@pytest.mark.parametrize(
    ("objective", "path"),
    [("margin", "*.margin"), ("availability", "*.availability"), ("rate.fwd", "fwd.rate")],
)
def test_the_maximum_in_the_headline_can_be_asked_for(objective, path):
    (shown,) = re.findall(r": (.*) \(proven", headline(designed({"maximise": objective})))
    assert designed({f"carriers.{path}": shown}).closes


@pytest.mark.parametrize(
    ("objective", "pattern"),
    [
        ("rate", r", ([\d.]+ Mbit/s) in"),
        ("margin", r"([\d.]+ dB) margin"),
        ("availability", r"at ([\d.]+ %)"),
    ],
)
def test_the_carriers_lines_at_a_maximum_can_be_asked_for(objective, pattern):
    lines = dict(choices(designed({"maximise": objective})).pairs)
    asked = {f"carriers.{name}.{objective}": re.findall(pattern, lines[name])[0] for name in ("fwd", "ret")}
    assert designed(asked).closes


@pytest.mark.parametrize(("against", "unit"), [("margin", "dB"), ("availability", "%")])
def test_the_end_of_a_front_can_be_asked_for(against, unit):
    table = study_text(linkwright.trade(LINK, against, points=2)).partition("Outcome at each point")[2]
    assert designed({f"carriers.*.{against}": f"{table.splitlines()[4].split()[0]} {unit}"}).closes


def test_the_sensitivity_of_a_maximum_gives_what_it_moves_to():
    asked = {"maximise": "rate.fwd", "limits.bandwidth": "10 MHz"}
    result = linkwright.design(linkwright.load(LINK, asked), sensitivity=True)
    worth = next(
        each for each in result.reasons.sensitivity.requirements if each.change == "1 dB less margin"
    )
    assert worth.value == approx(designed(asked | {"carriers.*.margin": 0}).objective.value, rel=1e-4)
    assert re.search(
        rf"1 dB less margin +{rounded_down(worth.value, 'bit/s') / 1e6:.4g} ", result_text(result)
    )


def test_a_studys_table_has_every_part_that_its_designs_take():
    study = linkwright.sweep(LINK, {"stations.hub.upc": ["0 dB", "4 dB"]})
    table = study.table()
    assert table["hub.upc_db"].tolist() == [0, 4] and "mine.upc_db" not in table
    assert table["mine.lnb_k"].tolist() == [each.result.stations["mine"].lnb_k for each in study.points]


def test_a_rate_of_several_carriers_is_called_their_sum(tmp_path):
    result = linkwright.design(
        linkwright.load(write_mixed_star(tmp_path, 1709), {"maximise": "rate"}), gap=0.01
    )
    assert "the sum of the carriers' rates before contention" in headline(result)
    assert result.objective.value == approx(sum(each.rate_bit_s for each in result.carriers.values()))


def test_a_study_shows_which_points_track():
    study = linkwright.sweep(LINK, {"stations.mine.tracking": ["false", "true"]})
    assert study.table()["mine.tracking"].tolist() == [False, True]
    assert "hub.tracking" not in study.table()
    front = linkwright.trade(LINK, "dish.mine")
    tracks = [any(each.tracking for each in point.result.stations.values()) for point in front.points]
    rows = study_text(front).partition("Design at each point")[2].splitlines()[3:]
    assert ["yes" in row for row in rows[: len(tracks)]] == tracks and len(set(tracks)) == 2


def test_a_remedy_says_just_where_it_buys_tracking():
    problem = linkwright.load(LINK, {"stations.mine.dish": "0.75 m", "carriers.fwd.rate": "40 Mbit/s"})
    said = {}
    for remedy in linkwright.design(problem).reasons.remedies:
        stations = linkwright.design(problem.changed(remedy.overrides)).stations
        said[remedy.change.partition(", with tracking at ")[2]] = stations
    assert len(said) > 1
    for names, stations in said.items():
        assert names == " and ".join(name for name, each in stations.items() if each.tracking)


def test_a_rate_remedy_under_a_mask_has_two_figures(tmp_path):
    linkwright.save(designed({"carriers.fwd.rate": "8.7 Mbit/s"}), tmp_path / "saved.yaml")
    problem = linkwright.load(tmp_path / "saved.yaml", {"carriers.fwd.rate": "9.5 Mbit/s"})
    changes = [each.change for each in linkwright.design(problem).reasons.remedies]
    assert "8.7 Mbit/s in place of 9.5 Mbit/s on fwd" in changes


def test_a_saved_design_given_another_modcod_takes_its_loss(tmp_path):
    linkwright.save(designed({"carriers.ret.modcod": "QPSK 4/5"}), tmp_path / "saved.yaml")
    for modcod, loss_db in (("QPSK 4/5", 0.8), ("16APSK 2/3", 1.5)):
        result = linkwright.budget(linkwright.load(tmp_path / "saved.yaml", {"carriers.ret.modcod": modcod}))
        assert result.carriers["ret"].links["hub"].implementation_loss_db == loss_db


@pytest.mark.parametrize("margin_db", [-1, 0])
def test_a_margin_below_zero_brings_a_warning(margin_db):
    warnings = designed({"carriers.fwd.margin": margin_db}).warnings
    assert any(each.startswith("The margin asked of fwd is below 0 dB") for each in warnings) == (
        margin_db < 0
    )


def test_the_warning_on_estimates_names_the_key_that_ends_it():
    catalogue = {
        "dishes": [{"diameter": f"{size_m} m", "price": 1000 * size_m} for size_m in (2.4, 4.5)],
        "hpas": [{"power": "100 W", "price": 9000}],
        "lnbs": [{"noise": "60 K", "price": 100}],
    }
    problem = linkwright.load(LINK | {"catalogue": catalogue}, {"stations.hub.upc": "4 dB"})
    (warning,) = (each for each in linkwright.design(problem).warnings if "estimates" in each)
    assert warning.endswith("Put your own in `upc_price`.")
    assert not linkwright.design(problem.changed({"stations.hub.upc_price": 500})).cost.estimated


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"stations.mine.buc": "4 W"}, r"Did you mean hpa\?"),
        ({"stations.mine.antenna": "2 m"}, r"Did you mean dish\?"),
        (
            {
                "satellite.transponders.ku.uplink": "11.95 GHz",
                "satellite.transponders.ku.downlink": "14.25 GHz",
            },
            "swapped",
        ),
    ],
)
def test_a_likely_slip_gets_the_advice_that_mends_it(changes, advice):
    with pytest.raises(linkwright.InputError, match=advice):
        designed(changes)
