"""A knapsack drops a dearer LNB or hub HPA only where nothing is lost by it, against enumeration."""

import math
import random

import pytest
from enumerated_nodes import ROUNDING
from knapsack_nodes import weighed_nodes
from random_problems import plain_star

from linkwright.synth.bounds.reduced_costs import fix_by_reduced_cost

pytestmark = pytest.mark.usefixtures("far_sighted")


def two_sites(seed):
    """With two LNBs, of which either may be the dearer."""
    source, dice = plain_star(seed) | {"minimise": "cost"}, random.Random(seed)
    remotes, catalogue = source["stations"]["remotes"], source["catalogue"]
    source["stations"]["remotes"] = {"sites": remotes["sites"][:2], "dish": remotes["dish"]}
    catalogue["lnbs"] = [{"noise": each, "price": dice.choice([100, 130, 400])} for each in ("50 K", "110 K")]
    for each in catalogue["dishes"]:
        each.pop("prices", None)
    return source


def open_lnbs(_):
    pass


def hpas_of_one_price(source):
    for each in source["catalogue"]["hpas"]:
        each["price"] = 1000


def heavy_inbounds(source):
    source["stations"]["remotes"]["sites"][1]["footprint_offset"] = "5 dB"
    source["stations"]["remotes"]["hpa"] = source["catalogue"]["hpas"][-1]["power"]
    source["carriers"]["in"]["rate"] = "2 Mbit/s"


def one_kit(source):
    source["stations"]["remotes"]["sites"][1]["footprint_offset"] = "5 dB"
    source["catalogue"]["lnbs"] = [{"noise": "50 K", "price": 110}, {"noise": "110 K", "price": 100}]
    source["stations"]["remotes"]["kits"] = 1


def a_break_on_the_dearer_lnb(source):
    units = sum(each["count"] for each in source["stations"]["remotes"]["sites"])
    source["stations"]["hub"]["lnb"] = "110 K"
    source["catalogue"]["lnbs"] = [
        {"noise": "50 K", "price": 400, "prices": [{"from": units, "price": 110}]},
        {"noise": "110 K", "price": 100},
    ]


def a_break_on_the_dearer_hpa(source):
    source["stations"]["remotes"] |= {"hpa": "200 W", "lnb": "50 K"}
    units = sum(each["count"] for each in source["stations"]["remotes"]["sites"])
    source["catalogue"]["hpas"] = [
        {"power": "200 W", "price": 9000, "prices": [{"from": units + 1, "price": 2000}]},
        {"power": "100 W", "price": 1000},
    ]


def a_limit_that_takes_the_stronger_hpa(source):
    source |= {"minimise": "hpa_power", "limits": {"equipment_cost": 10**6}}
    source["stations"]["remotes"] |= {"hpa": "16 W", "lnb": "50 K"}
    prices = {"16 W": 500, "100 W": 999_000, "200 W": 1000}
    source["catalogue"]["hpas"] = [{"power": power, "price": price} for power, price in prices.items()]
    source["stations"]["hub"]["hpa"] = ["100 W", "200 W"]


@pytest.mark.parametrize("first", [600, 612])
@pytest.mark.parametrize(
    "change",
    [
        open_lnbs,
        hpas_of_one_price,
        heavy_inbounds,
        one_kit,
        a_break_on_the_dearer_lnb,
        a_break_on_the_dearer_hpa,
        a_limit_that_takes_the_stronger_hpa,
    ],
)
def test_a_node_is_worth_no_more_than_its_best_design(change, first, monkeypatch):
    sources = [two_sites(seed) for seed in range(first, first + 12)]
    for source in sources:
        change(source)
    # A bound that kept a twin off the list would hide its being wrongly preferred.
    monkeypatch.setattr(
        "linkwright.synth.search.listing.fix_by_reduced_cost",
        lambda pricer, node, relaxed, _, *rest: fix_by_reduced_cost(pricer, node, relaxed, math.inf, *rest),
    )
    nodes = [each for source in sources for each in weighed_nodes(source, above=5)]
    assert nodes
    assert all(bound <= least * ROUNDING for bound, _, least, _ in nodes)
