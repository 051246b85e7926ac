"""Every key of the file lands in the network, and the JSON Schema accepts the form in which it is written."""

import math
import re
from copy import deepcopy
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator
from pytest import approx

from linkwright.models.system.network import Amplifier, Beam, Goal, Link, Neighbour, PerHop, Power, Quantity
from linkwright.problems import examples
from linkwright.problems.files.loading import load
from linkwright.problems.files.saving import design_text
from linkwright.problems.schema.keys import PROBLEM, json_schema
from linkwright.problems.syntax.forms import Form, Keys

SCHEMA = Draft202012Validator(json_schema())
DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
parsed = cache(yaml.safe_load)
DOCS = Path(__file__).parents[3] / "docs"

DOWNLINK = """\
satellite: {transponders: {ku: {downlink: 12.45 GHz, eirp: 52 dBW}}}
stations: {home: {g_over_t: 13 dB/K, range: 38000 km, atmosphere: 0.2 dB}}
carriers: {tv: {to: home, symbol_rate: 20 Mbaud, required_c_n: 8 dB}}
"""


def as_saved(network):
    """A saved design states its HPAs, and the loss that each MODCOD had by default."""
    carriers = {
        name: (
            replace(each, implementation_loss_db=None),
            [*map(each.implementation_loss_for_db, each.modcods)],
        )
        for name, each in network.carriers.items()
    }
    stations = {name: replace(each, hpa_stated=True) for name, each in network.stations.items()}
    return replace(network, stations=stations, carriers=carriers)


@pytest.fixture
def given(read, link):
    """The problem with some YAML added to an entry. What is read must suit the schema, and survive saving."""

    def given(path, text, base=link):
        entries = entry = deepcopy(parsed(base))
        for step in path.split():
            entry = entry[step]
        entry.update(yaml.safe_load(f"{{{text}}}"))
        SCHEMA.validate(entries)
        problem = read(text=yaml.dump(entries, Dumper=DUMPER, sort_keys=False))
        if "any_size" not in text:  # a design has no range left
            saved = read(text=design_text(problem, problem.network))
            # A saved design sheds the keys that do nothing.
            assert as_saved(saved.network) == as_saved(problem.network) or problem.idle
            assert all(each.lingers for each in saved.idle)
            assert saved.goal == problem.goal
        return problem

    return given


def assert_holds(item, expected):
    for name, value in expected.items():
        assert getattr(item, name) == (approx(value, rel=1e-12) if isinstance(value, float) else value), name


def test_the_shortest_file_and_its_defaults(given):
    problem = given("", "")
    network = problem.network
    assert_holds(network, {"satellite_deg": 108, "currency": "USD", "horizon_months": 36, "discount_rate": 0})
    transponder = {"bandwidth_hz": 36e6, "uplink_hz": 14.25e9, "downlink_hz": 12.5e9, "eirp_dbw": 51}
    transponder |= {"input_backoff_db": 6, "output_backoff_db": 3, "lease_per_hz_month": 0.0012, "pad_db": 0}
    assert_holds(network.transponders["ku"], transponder | {"polarisation": PerHop("circular", "circular")})
    station = {"latitude_deg": -2.57, "longitude_deg": 140.53, "altitude_km": None, "upcs_db": (0,)}
    station |= {"transmit_loss_db": 0.5, "receive_loss_db": 0.1, "pointing_loss_db": PerHop(0.3, 0.3)}
    station |= {"ground_temperature_k": 25, "beams": {"ku": Beam(51, 5, -92)}, "hpa_stated": False}
    assert_holds(network.stations["remote"], station)
    carrier = {"sender": "remote", "rate_bit_s": 2e6, "links": (Link(receiver="hub", outage_percent=0.3),)}
    carrier |= {
        "roll_off": 0.2,
        "spacing": 1.2,
        "implementation_loss_db": None,
        "margin_db": 1,
        "pilots": False,
    }
    assert_holds(network.carriers["inbound"], carrier)
    assert len(network.carriers["inbound"].modcods) == 28
    assert problem.goal == Goal(Quantity("cost"))
    for default in ("roll-off 0.2", "input back-off 6 dB", "transmit loss 0.5 dB", "36 months"):
        assert default in " ".join(problem.assumptions)


def test_the_top_level(given):
    problem = given(
        "",
        "version: 1, name: A, horizon: 5 yr, discount_rate: 8 %, rain_method: P.618-5, skip_unserved: true",
    )
    assert (problem.name, problem.skip_unserved) == ("A", True)
    assert_holds(problem.network, {"horizon_months": 60, "discount_rate": 0.08, "rain_method": "P.618-5"})


@pytest.mark.parametrize(
    ("verb", "names"),
    [
        ("minimise", "cost equipment_cost dish_cost dish hpa_power bandwidth satellite_eirp"),
        ("minimise", "dish.remote hpa_power.hub bandwidth.ku"),
        ("maximise", "rate margin availability rate.outbound"),
    ],
)
def test_objectives(given, verb, names):
    for name in names.split():
        assert given("", f"minimise: null, {verb}: {name}").goal.objective == Quantity(*name.split("."))


def test_limits(given):
    text = "limits: {cost: 9e5 USD, equipment_cost: 80000, bandwidth: 9 MHz, hpa_power: {remote: 8 W}}"
    assert given("", text).goal.limits == {
        Quantity("cost"): 9e5,
        Quantity("equipment_cost"): 8e4,
        Quantity("bandwidth"): 9e6,
        Quantity("hpa_power", "remote"): 8,
    }


def test_neighbours(given):
    text = "neighbours: [{longitude: 110 E, eirp_density: 10 dBW/kHz, uplink_density: -50 dBW/Hz, band: ku}]"
    assert given("satellite", text).network.neighbours == (Neighbour(110, -20, -50, "Ku"),)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "pad: 4 dB, input_backoff: 7, output_backoff: 4.5",
            {"pad_db": 4, "input_backoff_db": 7, "output_backoff_db": 4.5},
        ),
        (
            "carrier_to_intermod: 18 dB, lease_step: 100 kHz",
            {"carrier_to_intermod_db": 18, "lease_step_hz": 1e5},
        ),
        ("polarisation: vertical", {"polarisation": PerHop("horizontal", "vertical")}),
        ("polarisation: {uplink: V, downlink: V}", {"polarisation": PerHop("vertical", "vertical")}),
        ("cross_polar_isolation: 30", {"cross_polar_isolation_db": 30}),
        ("off_axis_limit: S.524", {"off_axis_limit": "S.524"}),
        ("off_axis_limit: ITU-R S.728-1", {"off_axis_limit": "S.728"}),
        ("off_axis_limit: FCC 25.218", {"off_axis_limit": "FCC 25.218"}),
        ("off_axis_limit: -20 dBW/kHz", {"off_axis_limit": -50}),
        ("off_axis_limit: none, flux_limit: false", {"off_axis_limit": math.inf, "flux_limit": math.inf}),
        ("flux_limit: true", {"flux_limit": "Article 21"}),
        ("flux_limit: -115 dBW/m2/MHz", {"flux_limit": -175}),
    ],
)
def test_a_transponder(given, text, expected):
    assert_holds(given("satellite transponders ku", text).network.transponders["ku"], expected)


@pytest.mark.parametrize(
    ("text", "amplifier"),
    [
        ("TWTA", Amplifier("saleh")),
        ("{model: rapp, smoothness: 3, mode: ALC}", Amplifier("rapp", rapp_smoothness=3, level_control=True)),
        ("[[10, 4.8], [0, 0]]", Amplifier("table", ((0, 0), (10, 4.8)))),
        ("tube.csv", Amplifier("table", ((0, 0), (6, 2)))),
        (
            "{curve: tube.csv, predistortion: true, distortion: {64APSK: 4 dB}}",
            Amplifier("table", ((0, 0), (6, 2)), predistortion=True, distortion_db={"64APSK": 4}),
        ),
    ],
)
def test_an_amplifier(given, link, tmp_path, text, amplifier):
    (tmp_path / "tube.csv").write_text("IBO,OBO\n0,0\n6,2\n")
    one_way = re.sub(r"  inbound.*\n", "", link)
    network = given("satellite transponders ku", f"amplifier: {text}", one_way).network
    assert network.transponders["ku"].amplifier == amplifier


def test_a_satellite_given_by_its_parts(given):
    text = (
        "eirp: null, g_over_t: null, transmitter: {power: 10 W, beamwidth: 2, efficiency: 0.55, loss: 1, "
        "edge_loss: 3}, receiver: {noise: 210 K, beamwidth: [4, 1], efficiency: 0.55}"
    )
    beam = given("satellite transponders ku", text).network.stations["hub"].beams["ku"]
    gain_dbi = 10 * math.log10(0.55 * (math.pi * 70 / 2) ** 2)
    assert (beam.eirp_dbw, beam.g_over_t_db_k) == approx((10 + gain_dbi - 4, gain_dbi - 10 * math.log10(500)))


def grid(title, west, east):
    rows = (f"{y},{x},{level}\n" for y in (-10, 0) for x, level in ((106.85, west), (140.53, east)))
    return f"lat,lon,{title}\n" + "".join(rows)


def test_footprints_set_each_sites_figures_and_the_sfd_follows(given, tmp_path):
    (tmp_path / "down.csv").write_text(grid("EIRP (dBW)", 50, 47))
    (tmp_path / "up.csv").write_text(grid("level", -1, -4))
    text = "footprint: {eirp: down.csv, g_over_t: {file: up.csv, relative: true}}"
    stations = given("satellite transponders ku", text).network.stations
    assert vars(stations["hub"].beams["ku"]) == approx(vars(Beam(50, 4, -91)))
    assert vars(stations["remote"].beams["ku"]) == approx(vars(Beam(47, 1, -88)))
    absolute = given("satellite transponders ku", text.replace("true", "false")).network.stations
    assert absolute["remote"].beams["ku"].g_over_t_db_k == approx(-4)


def test_an_eirp_footprint_is_not_taken_for_a_g_over_t(refusal):
    message = refusal({"ku.footprint.g_over_t": "a.csv"}, files={"a.csv": grid("EIRP (dBW)", 50, 47)})
    assert "gives EIRP, not G/T" in message


def test_an_elliptical_beam(given):
    beam = (
        "{boresight: {latitude: 6.26 S, longitude: 106.85 E}, beamwidth: [12, 9], orientation: 5, peak: 50}"
    )
    stations = given("satellite transponders ku", f"footprint: {{eirp: {beam}}}").network.stations
    assert stations["hub"].beams["ku"].eirp_dbw == approx(50)
    # Jayapura is about 5.7° from Jakarta as the satellite sees them, nearly along the major axis.
    assert stations["remote"].beams["ku"].eirp_dbw == approx(50 - 12 * (5.7 / 12) ** 2, abs=0.2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("altitude: 900 m, efficiency: 60 %, count: 4", {"altitude_km": 0.9, "efficiency": 0.6, "count": 4}),
        (
            "upc: 6 dB, upc_error: 0.5, upc_price: $300",
            {"upcs_db": (6,), "upc_error_db": 0.5, "upc_price": 300},
        ),
        ("upc: [0, 3 dB]", {"upcs_db": (0, 3)}),
        ("upc: {min: 2, max: 5}", {"upcs_db": (2, 3, 4, 5)}),
        ("fixed_cost: 1500, hpa_backoff: 2", {"fixed_cost": 1500, "hpa_backoff_db": 2}),
        ("transmit_loss: 1, receive_loss: 0.2", {"transmit_loss_db": 1, "receive_loss_db": 0.2}),
        ("pointing_loss: 0.5", {"pointing_loss_db": PerHop(0.5, 0.5)}),
        ("pointing_error: 0.1 deg, pattern: bessel", {"pointing_error_deg": 0.1, "bessel_pattern": True}),
        ("other_loss: 0.4", {"other_loss_db": PerHop(0.4, 0.4)}),
        ("other_loss: {uplink: 0.4}", {"other_loss_db": PerHop(0.4, 0)}),
        (
            "lnb_gain: 40, receiver: [{loss: 10}, {gain: 20, noise: 1000 K}, {noise: 10 dB}]",
            {"later_stages_k": 2610 / 1e4 + 1000 / 1e3 + 2610 / 1e5},
        ),
        ("ground_temperature: 12 K, rain_rate: 95 mm/h", {"ground_temperature_k": 12, "rain_rate_mm_h": 95}),
        ("rain_zone: P", {"rain_rate_mm_h": 145}),
        ("satellite_eirp: 47, satellite_g_over_t: 2", {"beams": {"ku": Beam(47, 2, -89)}}),
        ("satellite_g_over_t: 2, satellite_sfd: {ku: -91}", {"beams": {"ku": Beam(51, 2, -91)}}),
        ("footprint_offset: -2", {"beams": {"ku": Beam(49, 3, -90)}}),
        ("owned: true", {"owned": {"dish", "hpa", "lnb", "upc", "fixed_cost"}}),
        ("owned: [dish]", {"owned": {"dish"}}),
        ("sidelobes: S.465", {"sidelobes": "S.465"}),
        ("sidelobes: BO.1213", {"sidelobes": "BO.1213"}),
        ("cross_polar_isolation: 27, skew_error: 1", {"cross_polar_isolation_db": 27, "skew_error_deg": 1}),
        ("terrestrial_interference: 20 dB", {"terrestrial_c_i_db": 20, "terrestrial_density_dbw_hz": None}),
        ("terrestrial_interference: -150 dBW/MHz", {"terrestrial_density_dbw_hz": -210}),
        ("diversity: {latitude: 2.7 S, longitude: 140.3 E}", {"diversity_deg": (-2.7, 140.3)}),
        (
            "transmit_gain: 43 dBi, receive_gain: 41.5, antenna_temperature: 40 K",
            {"transmit_gain_dbi": 43, "receive_gain_dbi": 41.5, "antenna_temperature_k": 40, "dishes": ()},
        ),
        (
            "system_temperature: 120 K",
            {
                "system_temperature_k": 120,
                "lnbs": (),
                "receive_loss_db": 0,
                "pointing_loss_db": PerHop(0.3, 0),
            },
        ),
        ("atmosphere: {uplink: 0.3, downlink: 0.2}", {"atmosphere_db": PerHop(0.3, 0.2)}),
    ],
)
def test_a_station(given, text, expected):
    assert_holds(given("stations remote", text).network.stations["remote"], expected)


@pytest.mark.parametrize(
    ("text", "parts", "sizes"),
    [
        ("dish: 1.8 m", "dishes", [1.8]),
        ("dish: [1.8 m, 1.2 m, 2 m]", "dishes", [1.2, 1.8, 2]),
        ("dish: {min: 1.1 m, max: 2.4 m}", "dishes", [1.2, 1.5, 1.8, 2.4]),
        ("dish: [1.2 m, 2 m], dish.max: 1.5 m", "dishes", [1.2]),
        ("hpa: 8 W", "hpas", [8]),
        ("hpa: Ku 8 W", "hpas", [8]),
        ("hpa: {max: 35 dBm}", "hpas", [1, 2, 3]),
        ("lnb: 70 K", "lnbs", [70]),
        ("lnb: 0.8 dB", "lnbs", [290 * (10**0.08 - 1)]),
        ("lnb: {max: 60 K}", "lnbs", [50, 60]),
    ],
)
def test_open_and_fixed_parts(given, text, parts, sizes):
    station = given("stations remote", text).network.stations["remote"]
    assert [part.size for part in getattr(station, parts)] == approx(sizes)


def test_any_size(given):
    text = "dish: {min: 0.3 m, max: 3 m, any_size: true}, hpa: {min: 1 W, max: 20 W, any_size: true}"
    station = given("stations remote", text).network.stations["remote"]
    assert [(each.low, each.high) for each in (station.dish_range, station.hpa_range)] == [(0.3, 3), (1, 20)]
    assert station.dishes == station.hpas == ()


def hub(**weather):
    return {"links": (Link(receiver="hub", **weather),)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("via: ku, overhead: 5 %, pilots: true", {"transponder": "ku", "overhead": 0.05, "pilots": True}),
        ("symbol_rate: 2 Mbaud", {"least_symbol_rate_baud": 2e6, "most_symbol_rate_baud": 2e6}),
        (
            "symbol_rate: {min: 1 Msps, max: 3 Msps}",
            {"least_symbol_rate_baud": 1e6, "most_symbol_rate_baud": 3e6},
        ),
        ("rate: null, symbol_rate: 2 Mbaud, modcod: QPSK 1/2", {"rate_bit_s": None}),
        ("roll_off: 0.35", {"roll_off": 0.35, "spacing": 1.35}),
        (
            "spacing: 1.4, implementation_loss: 0.5, margin: 2",
            {"spacing": 1.4, "implementation_loss_db": 0.5, "margin_db": 2},
        ),
        ("modcod: QPSK 1/2, required_eb_n0: 5", {"required_eb_n0_db": 5, "implementation_loss_db": 0}),
        ("modcod: QPSK 1/2, required_c_n: 6", {"required_c_n_db": 6, "implementation_loss_db": 0}),
        ("carrier_to_interference: 20", {"stated_interference": PerHop((), (("", 20, False),))}),
        (
            "carrier_to_interference: {uplink: 25, downlink: 20}",
            {"stated_interference": PerHop((("", 25, False),), (("", 20, False),))},
        ),
        ("availability: 99 % worst month", hub(outage_percent=0.3)),
        ("availability: {uplink: 99.9 %, downlink: 99.5 %}", hub(hop_outage_percent=PerHop(0.1, 0.5))),
        ("availability: null, fade: {uplink: 3, downlink: 2 dB}", hub(fade_db=PerHop(3, 2))),
        ("availability: null", hub()),
        ("power: {share: 10 %}", {"power": Power(share=0.1)}),
        ("power: {equivalent_bandwidth: 9 MHz}", {"power": Power(share=0.25)}),
        ("power: {hpa_output: 4 W}", {"power": Power(hpa_output_w=4)}),
        (
            "power: {uplink_eirp: 50, downlink_eirp: 30}",
            {"power": Power(uplink_eirp_dbw=50, downlink_eirp_dbw=30)},
        ),
        ("power: {downlink_eirp: saturated}", {"power": Power(downlink_eirp_dbw=51)}),
        ("acm: true, sun_outage: true", {"acm": True, "sun_outage": True}),
    ],
)
def test_a_carrier(given, text, expected):
    assert_holds(given("carriers inbound", text).network.carriers["inbound"], expected)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("QPSK 3/4", 1),
        ("[QPSK 1/2, 8PSK 2/3]", 2),
        ("DVB-S", 5),
        ("DVB-S2X", 67),
        ("{max: QPSK 1/2}", 4),
        ("{min: 4}", 3),
    ],
)
def test_open_and_fixed_modcods(given, text, count):
    assert len(given("carriers inbound", f"modcod: {text}").network.carriers["inbound"].modcods) == count


def test_groups_and_several_receivers(given, link):
    base = link.replace("{latitude: 2.57 S, longitude: 140.53 E}", "{}").replace(
        "to: hub", "contention: 20, to: hub"
    )
    sites = "[{name: A, lat: 1, lon: 100, inbound.rate: 1 Mbps}, {name: B, lat: 2, lon: 101}]"
    network = given(
        "stations remote", f"kits: 1, sites: {sites}", base.replace("to: remote", "to: [remote, hub]")
    ).network
    assert [each.receiver for each in network.carriers["outbound"].links] == ["remote/A", "remote/B", "hub"]
    inbound = {"group": "inbound", "sender": "remote/A", "contention": 20, "rate_bit_s": 1e6}
    assert_holds(network.carriers["inbound/A"], inbound)
    assert network.carriers["inbound/B"].rate_bit_s == 2e6


def test_a_published_downlink_needs_no_coordinates_dish_or_back_off(given):
    network = given("", "", DOWNLINK).network
    home = {
        "g_over_t_db_k": 13,
        "range_km": 38000,
        "dishes": (),
        "lnbs": (),
        "hpas": (),
        "latitude_deg": None,
    }
    assert_holds(network.stations["home"], home)
    assert_holds(network.transponders["ku"], {"input_backoff_db": 0, "output_backoff_db": 0})
    assert_holds(network.carriers["tv"], {"sender": None, "modcods": (), "required_c_n_db": 8})


def test_the_least_satellite_eirp_needs_none_stated(given):
    problem = given("", "minimise: satellite_eirp", DOWNLINK.replace(", eirp: 52 dBW", ""))
    assert problem.network.transponders["ku"].eirp_dbw is None


@pytest.mark.parametrize(
    ("path", "entries", "message"),
    [
        ("stations.hub", {"transmit_gain": 50, "efficiency": 0.65}, "gives 54.6"),
        ("stations.hub", {"receive_gain": 50, "system_temperature": "100 K", "g_over_t": 25}, "give 30.00"),
        (
            "stations.hub",
            {"antenna_temperature": "40 K", "lnb": "60 K", "system_temperature": "150 K"},
            "100.0 K",
        ),
        ("stations.hub", {"range": "40000 km"}, "the coordinates give 358"),
        ("stations.hub", {"pointing_loss": 1, "pointing_error": 0.1}, "Keep one"),
        ("stations.hub", {"g_over_t": 30}, "Add system_temperature"),
        ("stations.hub", {"receiver": [{"loss": 3}]}, "Add lnb_gain"),
        ("stations.remote", {"transmit_gain": 43}, "the dish is open"),
        ("stations.remote", {"dish": {"min": "2 m", "max": "1 m"}}, "Swap them"),
        ("stations.remote", {"latitude": None}, "latitude is missing"),
        ("carriers.inbound", {"spacing": 1.1}, "1.2 or more"),
        ("carriers.inbound", {"required_eb_n0": 5}, "Fix modcod"),
        ("carriers.inbound", {"rate": None, "symbol_rate": "1 Mbaud"}, "leaves the rate open"),
        ("carriers.inbound", {"fade": {"uplink": 1}}, "an availability too"),
        ("carriers.inbound", {"availability": "90 %"}, "outside 95 % to 99.999 %"),
        ("carriers.inbound", {"power": {"share": 0.1, "downlink_eirp": 30}}, "the same power"),
        ("carriers.inbound", {"contention": 10}, "from a group"),
        ("ku", {"sfd": None}, "sfd is missing"),
        ("ku", {"amplifier": "TWTA"}, "one carrier from one station"),
        ("satellite.transponders", {"c": {"downlink": "4 GHz"}}, "Add via: ku or c"),
    ],
)
def test_entries_that_disagree_or_fall_short(refusal, path, entries, message):
    assert message in refusal({f"{path}.{key}": value for key, value in entries.items()})


@pytest.mark.parametrize("name", examples.names())
def test_an_example_suits_the_schema_and_loads_wherever_it_is_saved(read, name):
    text = examples.example_text(name)
    SCHEMA.validate(yaml.safe_load(text))
    assert read(text=text).network == load(f"example:{name}").network


def test_the_schema_is_valid_and_catches_a_wrong_key_or_shape(link):
    SCHEMA.check_schema(json_schema())
    assert SCHEMA.is_valid(yaml.safe_load(link.replace("minimise", "Minimize")))
    for old, new in [("dish:", "dsh:"), ("rate: 2 Mbit/s", "rate: [1, 2]"), ("4.5 m", "{most: 2 m}")]:
        assert not SCHEMA.is_valid(yaml.safe_load(link.replace(old, new)))


def keys_under(form):
    if isinstance(form, Keys):
        for key, (inner, _) in form.fields.items():
            yield key
            yield from keys_under(inner)
    elif isinstance(form, Form):
        for inner in vars(form).values():
            yield from keys_under(inner)


def test_the_reference_names_every_key():
    text = (DOCS / "problem-file.md").read_text(encoding="utf-8")
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))
    assert set(keys_under(PROBLEM)) - words == set()


def test_the_first_designs_file_loads(read):
    text = re.search(r"(?s)```yaml\n(.*?)```", (DOCS / "first-design.md").read_text(encoding="utf-8"))[1]
    assert list(read(text=text).network.carriers) == ["outbound", "inbound"]
