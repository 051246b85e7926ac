"""Seeded networks of an everyday size: stars with any mix of what couples their sites, and full meshes.

A star may also have one of the things that take a real network beyond a plain star.
"""

import json
import math
import random
from collections.abc import Callable
from itertools import permutations
from pathlib import Path

_BANDS = {
    "C": {"uplink": "6.2 GHz", "downlink": "3.975 GHz", "eirp": 41, "g_over_t": 1, "lease": 900},
    "Ku": {"uplink": "14.25 GHz", "downlink": "12.5 GHz", "eirp": 51, "g_over_t": 5, "lease": 1200},
    "Ka": {"uplink": "29.5 GHz", "downlink": "19.7 GHz", "eirp": 58, "g_over_t": 13, "lease": 300},
}
_DISH_PRICES = {0.6: 170, 0.75: 250, 0.9: 380, 1.0: 480, 1.2: 700, 1.5: 1250, 1.8: 2000, 2.4: 4500, 3.0: 9500}
_DISH_PRICES |= {3.8: 20_000, 4.5: 40_000, 6.3: 130_000, 7.3: 200_000, 9.0: 380_000}


def _transponder(band: str, width_mhz: int) -> dict:
    figures, wider_db = _BANDS[band], 10 * math.log10(width_mhz / 36)
    return figures | {
        "bandwidth": f"{width_mhz} MHz",
        "eirp": f"{figures['eirp'] + wider_db:.2f} dBW",
        "sfd": f"{-92 + wider_db:.2f} dBW/m2",
        "carrier_to_intermod": "22 dB",
        "lease": f"{figures['lease']} USD/MHz/month",
    }


def _place(dice: random.Random) -> dict:
    return {"latitude": round(dice.uniform(-9, 18), 2), "longitude": round(dice.uniform(97, 135), 2)}


def _dishes_with_breaks(count: int) -> list[dict]:
    """Each of a remote's sizes is a fifth cheaper from `count` units on."""
    return [
        {
            "diameter": f"{size_m} m",
            "price": price,
            "prices": [{"from": count, "price": 0.8 * price}] * (size_m < 3),
        }
        for size_m, price in _DISH_PRICES.items()
    ]


def _problem(transponder: dict, stations: dict, carriers: dict) -> dict:
    satellite = {"longitude": 113, "transponders": {"t": transponder}}
    return {"satellite": satellite, "stations": stations, "carriers": carriers}


def _written(path: Path, problem: dict, practice: str) -> Path:
    path.write_text(json.dumps(problem | {"practice": practice}))
    return path


def _mixed_star(dice: random.Random) -> dict:
    """10 to 30 remotes. Kits, ACM, TDMA, lease steps, masks, price breaks and harshness come by chance."""

    def maybe(chance: float, **entries: object) -> dict:
        return entries if dice.random() < chance else {}

    band = dice.choice(list(_BANDS))
    transponder = _transponder(band, 72) | maybe(0.4, lease_step="100 kHz")
    transponder |= maybe(0.3, off_axis_limit="S.524", flux_limit=True)
    sites = [
        {"name": f"s{number}", **_place(dice), "footprint_offset": f"{-dice.uniform(0, 4):.1f} dB"}
        for number in range(dice.randint(10, 30))
    ]
    stations = {
        "hub": _place(dice) | {"upc": {"min": "0 dB", "max": "8 dB"}},
        "remotes": {"sites": sites} | maybe(0.35, kits=dice.choice([2, 3])),
    }
    weather = {"availability": "99 %" if band == "Ka" else "99.6 %"}
    outbound = {"from": "hub", "to": "remotes", "rate": f"{dice.choice([5, 10, 20])} Mbit/s", **weather}
    inbound = {"from": "remotes", "to": "hub", "rate": "256 kbit/s", **weather}
    carriers = {"outbound": outbound | maybe(0.3, acm=True), "inbound": inbound | maybe(0.3, contention=10)}
    breaks = maybe(0.25, catalogue={"dishes": _dishes_with_breaks(dice.choice([5, 10]))})
    if maybe(0.15, harsh=True):
        stations["remotes"] |= {"dish": {"max": "0.9 m"}, "kits": 1}
        for carrier in carriers.values():
            carrier["availability"] = "99.5 %" if band == "Ka" else "99.95 %"
    return _problem(transponder, stations, carriers) | breaks


def write_mixed_star(folder: Path, seed: int, practice: str = "ideal") -> Path:
    return _written(folder / f"mixed-{seed}-{practice}.yaml", _mixed_star(random.Random(seed)), practice)


def _second_group(star: dict, hub: str) -> None:
    stations, carriers = star["stations"], star["carriers"]
    sites = stations["remotes"]["sites"]
    stations["remotes"]["sites"], moved = sites[::2], sites[1::2]
    stations["others"] = stations["remotes"] | {"sites": moved}
    carriers["outbound2"] = carriers["outbound"] | {"from": hub, "to": "others", "rate": "3 Mbit/s"}
    carriers["inbound2"] = carriers["inbound"] | {"from": "others", "to": hub, "rate": "128 kbit/s"}


def _second_hub(star: dict, dice: random.Random) -> None:
    star["stations"]["hub2"] = star["stations"]["hub"] | _place(dice)
    _second_group(star, "hub2")


def _add_carrier(star: dict, name: str, sender: str, receiver: str, rate: str) -> None:
    availability = star["carriers"]["outbound"]["availability"]
    star["carriers"][name] = {"from": sender, "to": receiver, "rate": rate, "availability": availability}


def _trunk(star: dict, dice: random.Random) -> None:
    star["stations"]["far"] = _place(dice)
    _add_carrier(star, "east", "hub", "far", "4 Mbit/s")
    _add_carrier(star, "west", "far", "hub", "4 Mbit/s")


def _own_rates(star: dict, dice: random.Random) -> None:
    for site in star["stations"]["remotes"]["sites"]:
        site["inbound.rate"] = f"{dice.choice([64, 128, 256, 512, 1024])} kbit/s"


def _clear_sky_rate(star: dict, _: random.Random) -> None:
    outbound = star["carriers"]["outbound"]
    outbound |= {"acm": True, "clear_sky_rate": f"{1.5 * float(outbound['rate'].split()[0])} Mbit/s"}


def _second_transponder(star: dict, _: random.Random) -> None:
    transponders = star["satellite"]["transponders"]
    transponders["u"] = dict(transponders["t"])
    star["carriers"]["outbound"]["via"], star["carriers"]["inbound"]["via"] = "t", "u"


EXTRAS: dict[str, Callable[[dict, random.Random], object]] = {
    "a second outbound, to half of the sites": lambda star, _: _second_group(star, "hub"),
    "a second hub, for half of the sites": _second_hub,
    "a second carrier to every site": lambda star, _: _add_carrier(star, "tv", "hub", "remotes", "3 Mbit/s"),
    "a two-way trunk from the hub": _trunk,
    "a carrier between two sites": lambda star, _: _add_carrier(
        star, "hop", "remotes/s0", "remotes/s1", "128 kbit/s"
    ),
    "each site's own rate": _own_rates,
    "a fixed outbound power": lambda star, dice: star["carriers"]["outbound"].update(
        power={"share": f"{dice.choice([15, 30])} %"}
    ),
    "a clear-sky rate": _clear_sky_rate,
    "a second transponder": _second_transponder,
    "no lease price": lambda star, _: star["satellite"]["transponders"]["t"].pop("lease"),
}


def write_star_with(extra: str, folder: Path, seed: int) -> Path:
    """That seed's mixed star, with one of `EXTRAS`."""
    dice = random.Random(seed)
    EXTRAS[extra](star := _mixed_star(dice), dice)
    return _written(folder / f"extra-{list(EXTRAS).index(extra)}-{seed}.yaml", star, "ideal")


def write_mesh(folder: Path, count: int, seed: int, practice: str = "ideal") -> Path:
    """A carrier each way between every two stations, with every kit open. Odd seeds lease in steps."""
    dice = random.Random(seed)
    stations = {f"s{number}": _place(dice) for number in range(count)}
    carriers = {
        f"{sender}-{receiver}": {
            "from": sender,
            "to": receiver,
            "rate": f"{dice.choice([256, 512, 1024])} kbit/s",
            "availability": "99.5 %",
        }
        for sender, receiver in permutations(stations, 2)
    }
    transponder = _transponder("Ku", 36 if count < 6 else 72) | (
        {"lease_step": "100 kHz"} if seed % 2 else {}
    )
    path = folder / f"mesh-{count}-{seed}-{practice}.yaml"
    return _written(path, _problem(transponder, stations, carriers), practice)
