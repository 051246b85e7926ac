"""Seeded networks of an everyday size: stars with any mix of what couples their sites, and full meshes."""

import json
import math
import random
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


def _written(path: Path, transponder: dict, stations: dict, carriers: dict, **rest: object) -> Path:
    satellite = {"longitude": 113, "transponders": {"t": transponder}}
    problem = {"satellite": satellite, "stations": stations, "carriers": carriers, **rest}
    path.write_text(json.dumps(problem))
    return path


def write_mixed_star(folder: Path, seed: int, practice: str = "ideal") -> Path:
    """10 to 30 remotes. Kits, ACM, TDMA, lease steps, masks, price breaks and harshness come by chance."""
    dice = random.Random(seed)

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
    path = folder / f"mixed-{seed}-{practice}.yaml"
    return _written(path, transponder, stations, carriers, practice=practice, **breaks)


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
    return _written(path, transponder, stations, carriers, practice=practice)
