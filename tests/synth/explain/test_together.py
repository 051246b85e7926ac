"""Links that close alone and not together are short by what their shares of the power add up to."""

import math

import pytest
from pytest import approx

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
