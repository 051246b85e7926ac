"""Bounds from one kit's weather, against the availability integral of every other kit and MODCOD."""

import random

import numpy as np
import pytest

import linkwright
from linkwright.models.link import availability, contours
from linkwright.models.link.channel import channels_of
from linkwright.models.link.equation import Cases, Links

BANDS = [("6 GHz", "3.8 GHz"), ("14.25 GHz", "12.5 GHz"), ("29.5 GHz", "19.7 GHz")]
KITS, ANCHOR, CLOSE = 9, 4, 1.01
BAUD = np.array([[3e6, 2e6, 1e6, 0.6e6]])
MOST_NOISE = np.array([[1.0, 0.5, 0.2, 0.08]])
ROUNDING = 1 + 1e-8


def kits_on_a_link(seed):
    dice = random.Random(seed)
    uplink, downlink = dice.choice(BANDS)
    changes = {
        "practice": dice.choice(["ideal", "field"]),
        "satellite.transponders.ku.uplink": uplink,
        "satellite.transponders.ku.downlink": downlink,
        "stations.remote.latitude": dice.choice([-6.3, dice.uniform(-30, 30)]),
        "stations.remote.longitude": dice.choice([106.9, dice.uniform(90, 130)]),
        "carriers.*.availability": f"{dice.choice([98, 99, 99.5, 99.8])} %",
        "carriers.*.sun_outage": dice.random() < 0.3,
    }
    network = linkwright.load("example:demo", changes).network
    carrier, rows = network.carriers["outbound"], np.zeros(KITS, int)
    links = Links(channels_of(network)["ku"], [(carrier, carrier.links[0])])
    sending_m, receiving_m = np.geomspace(1.2, 4.5, KITS), np.geomspace(3.0, 0.9, KITS)
    upc_db, lnb_k = (
        np.array(dice.choices([0.0, 3.0, 8.0], k=KITS)),
        np.array(dice.choices([50.0, 120.0], k=KITS)),
    )
    return links, Cases(
        rows, links.sender(rows, sending_m, 0.65, upc_db), links.receiver(rows, receiving_m, 0.65, lnb_k)
    )


def by_kit_and_modcod(work, cases, *figures):
    columns = zip(*(each[0] for each in figures), strict=True)
    return np.column_stack([work(cases, *(np.full(KITS, each) for each in column)) for column in columns])


def as_one_row(cases):
    ends = cases[None, :]
    return Cases(np.zeros((1, 1), int), ends.sender, ends.receiver)


@pytest.mark.parametrize("seed", range(30))
def test_no_kit_closes_with_less_than_its_bound(seed):
    links, cases = kits_on_a_link(seed)
    exact = by_kit_and_modcod(lambda *each: availability.least_share(links, *each), cases, BAUD, MOST_NOISE)
    anchor, modcod = cases[[ANCHOR]], seed % 2
    _, steps = availability.share_and_crossings(
        links, anchor, BAUD[:, modcod], MOST_NOISE[:, modcod], np.zeros(1)
    )
    found, holds = contours.Contours.among(links, anchor.rows, steps, MOST_NOISE[:, modcod])
    assert holds.all()
    (least,), (close,) = contours.least_shares(links, as_one_row(cases), found, BAUD, MOST_NOISE, CLOSE)
    assert (least <= exact * ROUNDING).all()
    assert (exact <= least * CLOSE * 1.01)[np.broadcast_to(close, exact.shape)].all()
    assert least[ANCHOR, modcod] > 0.7 * exact[ANCHOR, modcod]


@pytest.mark.parametrize("seed", range(30))
def test_no_kit_has_less_noise_than_its_bound(seed):
    links, cases = kits_on_a_link(seed)
    shares = np.array([[0.2, 0.05, 0.3, 0.01]])
    exact = by_kit_and_modcod(lambda *each: availability.required_noise(links, *each), cases, BAUD, shares)
    anchor = cases[[ANCHOR]]
    noise, steps = availability.noise_and_crossings(links, anchor, BAUD[:, 0], shares[:, 0])
    found, holds = contours.Contours.among(links, anchor.rows, steps, noise)
    assert holds.all()
    (least,) = contours.least_noise(links, as_one_row(cases), found, (BAUD / shares)[:, None])
    assert (least <= exact * ROUNDING).all()
    assert least[ANCHOR, 0] > 0.7 * exact[ANCHOR, 0]


def test_steps_with_too_little_weather_beyond_them_are_no_contour():
    links, cases = kits_on_a_link(0)
    anchor = cases[[ANCHOR]]
    _, steps = availability.share_and_crossings(links, anchor, BAUD[:, 0], MOST_NOISE[:, 0], np.zeros(1))
    assert not contours.Contours.among(links, anchor.rows, steps + 1e4, MOST_NOISE[:, 0])[1].any()
