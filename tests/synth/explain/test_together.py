"""Links that close alone and not together are short by what their shares of the power add up to."""

import math

import pytest
from pytest import approx
from random_problems import like_sites

import linkwright

FIXED = {
    "practice": "ideal",
    "satellite.transponders.ku.eirp": "37 dBW",
    "satellite.transponders.ku.off_axis_limit": None,
    "stations.*.dish": "1.8 m",
    "stations.*.lnb": "60 K",
    "stations.*.hpa": "10000 W",
    "stations.hub.upc": "0 dB",
    "carriers.*.modcod": "QPSK 1/2",
    "carriers.*.rate": "3 Mbit/s",
    "carriers.*.margin": "3 dB",
}


@pytest.mark.parametrize(("work", "opening", "within_db"), [(1000, "", 0.005), (0, "about ", 0.045)])
def test_the_shortfall_is_the_sum_of_the_shares_and_says_when_it_is_rough(
    work, opening, within_db, monkeypatch
):
    monkeypatch.setattr("linkwright.synth.explain.diagnosis._WORK_FOR_THE_LAST_DIGIT", work)
    problem = linkwright.load("example:demo", FIXED)
    shares = [each.power_share for each in linkwright.budget(problem).carriers.values()]
    assert max(shares) < 1 < sum(shares)
    (fault,) = linkwright.compare([problem]).points[0].result.faults
    assert fault.shortfall_db == approx(10 * math.log10(sum(shares)), abs=within_db)
    assert f"their margins are {opening}{fault.shortfall_db:.2f} dB short" in fault.reason
    assert fault.reason.endswith(": the power of transponder ku runs out")


def test_a_carrier_too_strong_at_one_site_when_it_serves_another_names_the_flux_limit():
    source = like_sites({"from": "hub", "to": "remotes", "modcod": "QPSK 1/2"})
    source["stations"]["remotes"]["sites"] = [{"name": "edge", "footprint_offset": "-4 dB"}, {"name": "peak"}]
    needed = linkwright.budget(linkwright.load(source)).carriers["c"].links["remotes/peak"]
    limit = f"{needed.flux_density_dbw_m2_hz - 1.5} dBW/m2/Hz"
    source["satellite"]["transponders"]["t"]["flux_limit"] = limit
    (fault,) = linkwright.compare([source]).points[0].result.faults
    assert fault.shortfall_db == approx(1.5, abs=0.005)
    assert fault.reason.endswith(": the room under the flux limit at remotes/peak runs out")
