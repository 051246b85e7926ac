"""Parts that are left out where money does not count, against enumeration."""

import exhaustive
import pytest
from random_problems import in_the_field, plain_star

import linkwright
from linkwright.synth.search.free_parts import with_best_parts

LNBS = [{"noise": "110 K", "price": 100}, {"noise": "50 K", "price": 900}, {"noise": "70 K", "price": 400}]


def with_open_lnbs(seed, objective):
    source = plain_star(seed) | {"minimise": objective}
    source["catalogue"]["lnbs"] = LNBS[:2]
    for station in source["stations"].values():
        station.pop("lnb")
    source["stations"]["remotes"]["kits"] = 1 + seed % 2
    source["satellite"]["transponders"]["t"]["lease_step"] = "1 MHz"
    source["carriers"]["in"]["modcod"] = source["carriers"]["in"]["modcod"][:2]
    source["carriers"]["out"]["modcod"] = source["carriers"]["out"]["modcod"][:2]
    return in_the_field(source, seed) if seed % 4 == 0 else source


@pytest.mark.parametrize("objective", ["bandwidth", "hpa_power", "satellite_eirp"])
@pytest.mark.parametrize("seed", range(8))
def test_the_best_is_found_and_its_tie_may_take_any_part(seed, objective):
    exhaustive.assert_equal(with_open_lnbs(seed, objective))


def parts_left(sites, **remotes):
    source = plain_star(3)
    source["catalogue"] |= {
        "lnbs": LNBS,
        "hpas": [{"power": f"{each} W", "price": 100} for each in (2, 8, 4)],
    }
    source["stations"]["hub"].pop("lnb")
    source["stations"]["remotes"] = {"latitude": 5, "longitude": 110, "sites": sites, **remotes}
    stations = with_best_parts(linkwright.load(source).network).stations.values()
    return [
        (sorted(lnb.noise_k for lnb in each.lnbs), sorted(hpa.power_w for hpa in each.hpas))
        for each in stations
    ]


def test_each_station_keeps_its_quietest_lnb():
    sites = [{"name": "a"}, {"name": "b", "lnb": ["110 K", "70 K"]}]
    assert parts_left(sites) == [([50], [2, 4, 8]), ([50], [2, 4, 8]), ([70], [2, 4, 8])]


def test_a_group_with_few_kits_keeps_its_strongest_hpa():
    assert parts_left([{"name": "a"}, {"name": "b"}], kits=1) == [([50], [2, 4, 8]), ([50], [8]), ([50], [8])]


def test_a_group_whose_best_parts_differ_keeps_them_all():
    """Its one kit must be one that both sites may have."""
    sites = [{"name": "a"}, {"name": "b", "lnb": ["110 K", "70 K"], "hpa": ["2 W", "4 W"]}]
    assert parts_left(sites, kits=1)[1:] == [([50, 70, 110], [2, 4, 8]), ([70, 110], [2, 4])]


@pytest.mark.parametrize(
    ("tube", "tube_w", "left"), [("TWTA", 12, [8]), ("TWTA", 20, [20]), ("linearised TWTA", 9, [8, 9])]
)
def test_a_tube_is_the_strongest_only_after_its_back_off(tube, tube_w, left):
    """A linearised one backs off 1 dB more than an SSPA for one carrier, and no more for several."""
    source = plain_star(3) | {"practice": "field"}
    hpas = [
        {"power": "8 W", "price": 1, "hpa_type": "SSPA"},
        {"power": f"{tube_w} W", "price": 1, "hpa_type": tube},
    ]
    source["catalogue"]["hpas"], source["stations"]["remotes"]["kits"] = hpas, 1
    station = with_best_parts(linkwright.load(source).network).stations["remotes/s0"]
    assert sorted(each.power_w for each in station.hpas) == left
