"""Seeded problems that are small enough to enumerate."""

import copy
import random
from itertools import permutations

MODCODS = [
    "QPSK 1/3",
    "QPSK 1/2",
    "QPSK 3/4",
    "8PSK 3/5",
    "8PSK 3/4",
    "16APSK 2/3",
    "16APSK 5/6",
    "32APSK 4/5",
]
MINIMISED = [
    "cost",
    "cost",
    "cost",
    "equipment_cost",
    "dish_cost",
    "dish",
    "hpa_power",
    "bandwidth",
    "satellite_eirp",
]
SHAPES = ["one way", "two way", "downlink", "two receivers", "triangle", "loop back", "two transponders"]
NETWORKS = ["star", "acm", "tdma", "kits", "broadcast", "price breaks", "two transponders"]
BANDS = {
    "C": {"uplink": "6 GHz", "downlink": "3.8 GHz", "eirp": 42, "g_over_t": 1},
    "Ku": {"uplink": "14.25 GHz", "downlink": "12.5 GHz", "eirp": 52, "g_over_t": 5},
    "Ka": {"uplink": "29.5 GHz", "downlink": "19.6 GHz", "eirp": 60, "g_over_t": 15},
}


class Maker:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.band = dice.choice(["C", "Ku", "Ku", "Ka"])
        self.dishes = sorted(dice.sample([0.75, 1.0, 1.2, 1.8, 2.4, 3.0, 3.8, 4.5], 4))
        self.catalogue = {
            "dishes": [
                {"diameter": f"{d} m", "price": round(500 * d**2.4 * dice.uniform(0.6, 1.4))}
                for d in self.dishes
            ],
            "hpas": [
                {"power": f"{w} W", "price": round(300 * w**0.9 * dice.uniform(0.6, 1.4))}
                for w in sorted(dice.sample([1, 2, 4, 8, 16, 40, 100], 3))
            ],
            "lnbs": [{"noise": "50 K", "price": dice.choice([200, 900])}, {"noise": "110 K", "price": 100}],
        }

    def maybe(self, chance, **entries):
        return entries if self.dice.random() < chance else {}

    def transponder(self):
        dice, figures = self.dice, BANDS[self.band]
        return {
            **figures,
            "eirp": f"{figures['eirp'] + dice.uniform(-4, 3):.1f} dBW",
            "g_over_t": f"{figures['g_over_t']} dB/K",
            "sfd": f"{dice.uniform(-98, -86):.1f} dBW/m2",
            "bandwidth": dice.choice(["36 MHz", "36 MHz", "9.25 MHz"]),
            **self.maybe(0.85, lease=f"{dice.choice([30, 200, 1200])} USD/MHz/month"),
            **self.maybe(0.25, lease_step=dice.choice(["100 kHz", "1 MHz"])),
            **self.maybe(0.4, carrier_to_intermod=dice.randint(16, 26)),
            **self.maybe(0.2, off_axis_limit=f"{dice.uniform(-60, -48):.1f} dBW/Hz"),
            **self.maybe(0.15, flux_limit=f"{dice.uniform(-198, -186):.1f} dBW/m2/Hz"),
            **self.maybe(0.15, polarisation="vertical", cross_polar_isolation=dice.randint(24, 33)),
        }

    def place(self):
        return {
            "latitude": round(self.dice.uniform(-35, 45), 2),
            "longitude": round(self.dice.uniform(85, 140), 2),
        }

    def kit(self, dishes, *, sends):
        dice = self.dice
        return {
            "dish": [f"{each} m" for each in dice.sample(self.dishes, dishes)],
            **self.maybe(0.6 if dishes > 2 else 1, lnb=dice.choice(["50 K", "110 K"])),
            **(
                self.maybe(0.3, upc=[0, dice.choice([3, 6])], upc_price=dice.choice([0, 700]))
                if sends
                else {}
            ),
            **self.maybe(0.2, pointing_error=dice.choice([0.05, 0.2])),
            **self.maybe(0.1, owned=["dish"]),
            **self.maybe(0.2, fixed_cost=900),
        }

    def carrier(self, sender, receivers, modcods, rates=(0.25, 1, 2, 6)):
        dice = self.dice
        percent = dice.choice([98, 99, 99.5, 99.8])
        weather = dice.choice(
            [
                *[{"availability": f"{percent} %"}] * 3,
                {"availability": {"downlink": f"{percent} %", **({"uplink": "99.7 %"} if sender else {})}},
                {"fade": {"downlink": 2, **({"uplink": 4} if sender else {})}},
                {},
            ]
        )
        return {
            **({"from": sender} if sender else {}),
            "to": receivers,
            "rate": f"{dice.choice(rates)} Mbit/s",
            "modcod": dice.sample(MODCODS, modcods),
            **weather,
            **self.maybe(0.25, carrier_to_interference=dice.randint(12, 25)),
            **self.maybe(0.1, symbol_rate={"min": "300 kbaud", "max": "8 Mbaud"}),
        }

    def problem(self, transponders, stations, carriers, objective):
        dice = self.dice
        neighbours = [{"longitude": 110.2, "eirp_density": "-28 dBW/Hz", "uplink_density": "-54 dBW/Hz"}]
        senders = {each.get("from") for each in carriers.values()} - {None}
        if objective == "hpa_power" and not senders:
            objective = "cost"
        if objective in ("dish", "hpa_power") and senders and dice.random() < 0.4:
            objective += f".{min(senders)}"
        limits = {
            **self.maybe(0.15, cost=dice.choice([40_000, 150_000])),
            **self.maybe(0.15, bandwidth=dice.choice(["2 MHz", "6 MHz"])),
            **self.maybe(0.15, equipment_cost=dice.choice([10_000, 30_000])),
            **(self.maybe(0.15, hpa_power=dice.choice(["5 W", "30 W"])) if senders else {}),
        }
        return {
            "satellite": {
                "longitude": 108,
                "transponders": transponders,
                **self.maybe(0.3, neighbours=neighbours),
            },
            "stations": stations,
            "carriers": carriers,
            "catalogue": self.catalogue,
            "maximise" if objective in ("rate", "margin", "availability") else "minimise": objective,
            **({"limits": limits} if limits else {}),
            **self.maybe(0.2, discount_rate="8 %"),
        }


def small_problem(seed, objective=None):
    make, shape = Maker(seed), SHAPES[seed % len(SHAPES)]
    routes = {
        "one way": [("a", ["b"])],
        "two way": [("a", ["b"]), ("b", ["a"])],
        "downlink": [(None, ["a"]), (None, ["a", "b"])],
        "two receivers": [("a", ["b", "c"]), ("a", ["b"])],
        "triangle": [("a", ["b"]), ("b", ["c"]), ("c", ["a"])],
        "loop back": [("a", ["a", "b"])],
        "two transponders": [("a", ["b"]), ("b", ["a"])],
    }[shape]
    names = sorted({name for sender, receivers in routes for name in (sender, *receivers) if name})
    transponders = {
        name: make.transponder() for name in (["t", "u"] if shape == "two transponders" else ["t"])
    }
    stations = {
        name: make.place() | make.kit(5 - len(names), sends=any(name == sender for sender, _ in routes))
        for name in names
    }
    carriers = {
        f"c{number}": make.carrier(*route, 3 if len(routes) > 2 else 4)
        | {"via": list(transponders)[number % len(transponders)]}
        for number, route in enumerate(routes)
    }
    return make.problem(transponders, stations, carriers, objective or make.dice.choice(MINIMISED))


def small_network(seed, objective=None):
    make, shape = Maker(seed), NETWORKS[seed % len(NETWORKS)]
    dice, one_way = make.dice, shape == "broadcast"
    counts = [1, 40, 900] if shape in ("broadcast", "price breaks") else [1, 1, 3]
    sites = [
        {
            "name": f"s{n}",
            **make.place(),
            "count": dice.choice(counts),
            "footprint_offset": -dice.randint(0, 4),
        }
        for n in range(3)
    ]
    remotes = {"sites": sites, **make.kit(3 if one_way else 2, sends=False)}
    stations = {"hub": make.place() | make.kit(2, sends=True), "remotes": remotes}
    transponders = {
        name: make.transponder() for name in (["t", "u"] if shape == "two transponders" else ["t"])
    }
    carriers = {"out": make.carrier("hub", "remotes", 3) | {"via": "t"}}
    if not one_way:
        rates = (0.002, 0.01) if shape == "price breaks" else (0.128, 0.5)
        carriers["in"] = make.carrier("remotes", "hub", 2, rates) | {"via": list(transponders)[-1]}
    if shape == "acm" or dice.random() < 0.15:
        carriers["out"]["acm"] = True
    if shape == "acm" and seed % 2:
        carriers["in"]["acm"] = True
    if shape == "tdma":
        carriers["in"]["contention"] = dice.choice([1.5, 3, 10])
    if shape == "kits" or dice.random() < 0.1:
        remotes["kits"] = dice.choice([1, 2])
    if shape in ("broadcast", "price breaks"):
        for row in make.catalogue["dishes"] + make.catalogue["hpas"][: dice.choice([0, 2])]:
            steps = [(dice.choice([30, 42]), 0.7), (dice.choice([901, 1000]), dice.uniform(0.2, 0.6))]
            row["prices"] = [
                {"from": count, "price": round(row["price"] * factor)} for count, factor in steps
            ]
    return make.problem(transponders, stations, carriers, objective or dice.choice(["cost"] * 6 + MINIMISED))


def repriced(source, factor, currency="IDR"):
    """The same problem in a currency of which `factor` make a dollar."""

    def changed(key, value):
        if isinstance(value, dict):
            return {name: changed(name, each) for name, each in value.items()}
        if isinstance(value, list):
            return [changed(key, each) for each in value]
        if key in ("price", "upc_price", "fixed_cost", "cost", "equipment_cost"):
            return f"{value * factor:.8f} {currency}"
        return f"{float(value.split()[0]) * factor:.8f} {currency}/MHz/month" if key == "lease" else value

    return changed(None, source)


def awkward(source, seed):
    """With what makes a bound fragile: figures far from 1, fixed powers, saturation, mispointed dishes."""
    dice, source = random.Random(seed), copy.deepcopy(source)
    satellite, carriers = source["satellite"], list(source["carriers"].values())
    for transponder in satellite["transponders"].values():
        if dice.random() < 0.6:
            transponder["lease_step"] = dice.choice(["1 Hz", "10 Hz", "333 Hz", "5 kHz", "7 MHz"])
        if dice.random() < 0.4:
            transponder["lease"] = f"{dice.choice([0.01, 5, 90_000])} USD/MHz/month"
        if dice.random() < 0.3:
            transponder["bandwidth"] = "500 MHz"
        if dice.random() < 0.3:
            transponder["off_axis_limit"] = "S.524"
    if dice.random() < 0.3:
        factor = dice.choice([1e-4, 1e-2])
        for carrier in carriers:
            carrier["rate"] = f"{float(carrier['rate'].split()[0]) * factor:.8f} Mbit/s"
    for carrier in carriers:
        carrier["pilots"] = dice.random() < 0.3
        if "from" in carrier and not carrier.get("acm") and dice.random() < 0.3:
            carrier["power"] = dice.choice(
                [{"hpa_output": "0.5 W"}, {"uplink_eirp": "48 dBW"}, {"share": "8 %"}]
            )
    saturates = len(carriers) == 1 and "power" not in carriers[0] and dice.random() < 0.4
    if saturates and source.get("minimise") != "satellite_eirp" and not carriers[0].get("acm"):
        satellite["transponders"]["t"].pop("carrier_to_intermod", None)
        satellite["transponders"]["t"] |= {
            "amplifier": dice.choice(["TWTA", "SSPA"]),
            "sfd": "-101 dBW/m2",
        }
    if dice.random() < 0.4:
        satellite["neighbours"] = [{"longitude": each, "eirp_density": "-24 dBW/Hz"} for each in (106, 110.5)]
        for station in source["stations"].values():
            station["pointing_error"] = dice.choice([0.05, 0.15, 0.3])
    return repriced(source, dice.choice([16_000, 1e6, 1e-4])) if dice.random() < 0.5 else source


def in_the_field(source, seed):
    """Under field practice, with a mix of its keys. Tracking is cheap, so that it is often worth having."""
    dice, source = random.Random(seed), copy.deepcopy(source)

    def maybe(chance, **entries):
        return entries if dice.random() < chance else {}

    source |= {"practice": "field", **maybe(0.3, upkeep=dice.choice(["0 %", "30 %"]))}
    source["satellite"] |= maybe(0.3, station_keeping=0.1) | maybe(0.2, inclination=dice.choice([0.1, 2]))
    mixed = "hpa_power" not in str([source.get("minimise"), source.get("limits")]) and dice.random() < 0.4
    for row in source["catalogue"]["hpas"] if mixed else ():
        row["hpa_type"] = dice.choice(["SSPA", "GaN", "TWTA", "linearised TWTA"])
    source["catalogue"]["dishes"][-1] |= maybe(0.3, tracking=True)
    for name, station in source["stations"].items():
        station["dish"] = {"among": station["dish"], "min": "0.5 m"}
        many = "sites" in station or len(source["stations"]) > 2
        station |= {"tracking_price": dice.choice([300, 3000])} | maybe(
            0.3, installation=dice.choice([800, "90 %"])
        )
        station |= maybe(0.25, redundancy="1+1") | maybe(0.2, hpa_headroom=2.5)
        station |= maybe(0.3 * (not mixed), hpa_type=dice.choice(["GaN", "TWTA", "linearised TWTA"]))
        if many and name != "hub" and dice.random() < 0.6:
            station |= {"tracking": True} if "inclination" in source["satellite"] else {"pointing_error": 0.1}
        for site in station.get("sites", [])[:1]:
            site |= maybe(0.3 * ("in" in source["carriers"]), **{"in.rate": "0.3 Mbit/s"})
    return source


def paired(seed):
    """Two stations that share a slot. Either may also send to a third, which makes it a hub of the search."""
    make = Maker(seed)
    dice, others = make.dice, [[], [], ["a"], ["a", "b"]][seed % 4]
    stations = {name: make.place() | make.kit(2, sends=True) | {"lnb": "50 K"} for name in "ab"}
    stations["b"] |= make.maybe(0.5, lnb=["50 K", "110 K"])
    stations |= {"c": make.place() | make.kit(1, sends=False)} if others else {}
    carriers = {a + b: make.carrier(a, [b], 3, (0.5, 1, 1.5)) for a, b in ("ab", "ba")}
    carriers["ba"] |= {"paired_with": "ab", **make.maybe(0.5, cancellation=dice.choice([18, 24]))}
    carriers[dice.choice(["ab", "ba"])] |= make.maybe(0.2, power={"share": dice.choice(["3 %", "10 %"])})
    carriers |= {f"{name}c": make.carrier(name, ["c"], 2, (0.25,)) for name in others}
    source = make.problem({"t": make.transponder()}, stations, carriers, dice.choice(MINIMISED))
    return in_the_field(source, seed) if seed % 3 == 0 else source


def mesh(seed):
    """Three stations, of which two are hubs of the search. One carrier may have two receivers."""
    make = Maker(seed)
    stations = {name: make.place() | make.kit(2, sends=True) for name in "abc"}
    stations["a"] |= make.maybe(0.5, lnb=["50 K", "110 K"])
    routes = make.dice.sample(list(permutations("abc", 2)), 5)
    carriers = {a + b: make.carrier(a, [b], 2, (0.25, 0.5, 1)) for a, b in routes}
    carriers |= make.maybe(0.4, all=make.carrier("a", make.dice.sample("abc", 2), 1, (0.5,)))
    for row in make.catalogue["dishes"] if seed % 4 == 0 else ():
        row["prices"] = [{"from": 2, "price": round(0.6 * row["price"])}]
    source = make.problem({"t": make.transponder()}, stations, carriers, make.dice.choice(MINIMISED))
    return in_the_field(source, seed) if seed % 3 == 0 else source


def crowded_mesh(seed):
    """Three stations whose carriers have enough MODCODs to fill a stepped lease in many ways."""
    make = Maker(seed)
    stations = {
        name: make.place() | {"dish": [f"{each} m" for each in make.dishes[2 : 3 + (name == "c")]]}
        for name in "abc"
    }
    carriers = {a + b: make.carrier(a, [b], 3, (0.25, 0.5, 1)) for a, b in permutations("abc", 2)}
    if seed % 3 == 0:
        carriers["ca"] = make.carrier(None, ["a"], 3, (0.25, 0.5))
    transponder = make.transponder() | {"lease": "200 USD/MHz/month"} | make.maybe(0.7, lease_step="200 kHz")
    return make.problem(
        {"t": transponder}, stations, carriers, make.dice.choice(["cost", "cost", *MINIMISED])
    )


def any_shape(seed):
    """Up to four places, alone, counted or in a group, and carriers between any of them."""
    make = Maker(seed)
    dice, stations, carriers = make.dice, {}, {}
    for name in "abc"[: dice.randint(2, 3)]:
        stations[name] = make.place() | make.kit(dice.randint(1, 2), sends=True) | make.maybe(0.25, count=3)
    if dice.random() < 0.5:
        sites = [{"name": name, **make.place(), **make.maybe(0.3, count=2)} for name in "xy"]
        stations["group"] = make.kit(2, sends=True) | {"sites": sites} | make.maybe(0.5, kits=1)
        stations.pop("c", None)
    transponders = {name: make.transponder() for name in "tu"[: dice.choice([1, 1, 2])]}
    for number in range(dice.randint(1, 3)):
        sender = dice.choice([*stations, *stations, None])
        others = [name for name in stations if name != sender or (name != "group" and dice.random() < 0.2)]
        receivers = dice.sample(others, dice.randint(1, min(len(others), 2)))
        if "group" in stations and dice.random() < 0.3:
            sender, receivers = "group/x", dice.sample(["group/y", "a", "b"], dice.randint(1, 2))
        carrier = make.carrier(sender, receivers, 2, (0.25, 0.5, 1)) | make.maybe(0.25, acm=True)
        if sender == "group" or "count" in stations.get(sender, ()):
            carrier |= make.maybe(0.6, contention=dice.choice([2, 8]))
        carriers[f"c{number}"] = carrier | {"via": dice.choice(list(transponders))}
    for row in make.catalogue["dishes"] if dice.random() < 0.2 else ():
        row["prices"] = [{"from": dice.randint(2, 4), "price": round(0.6 * row["price"])}]
    source = make.problem(transponders, stations, carriers, dice.choice(MINIMISED))
    return in_the_field(source, seed) if dice.random() < 0.3 else source


SERVICES = ("in use", "load", "guard", "clear sky", "level control", "own C/I")


def with_services(source, seed, services=None):
    """With these services, or a mix of them, wherever each makes sense."""
    dice, source = random.Random(seed), copy.deepcopy(source)
    services = services or dice.sample(SERVICES, 3)
    stations, carriers = source["stations"], source["carriers"]
    for name, transponder in source["satellite"]["transponders"].items():
        senders = {each.get("from") for each in carriers.values() if each.get("via", "t") == name}
        if "in use" in services and "amplifier" not in transponder:
            shares = [dice.choice([30, 75, 88]) for _ in range(2)]
            transponder["in_use"] = {"bandwidth": f"{shares[0]} %", "power": f"{shares[1]} %"}
        if "guard" in services:
            transponder["guard"] = dice.choice(["20 kHz", "400 kHz"])
        if "level control" in services and len(senders) == 1 and not senders & {None, "remotes"}:
            transponder["level_control"] = dice.choice([2, 6, 15])
    for name, carrier in carriers.items():
        receivers = [carrier["to"]] if isinstance(carrier["to"], str) else carrier["to"]
        if "load" in services and "from" in carrier and dice.random() < 0.7:
            sender = stations[carrier["from"]]
            dice.choice([sender, *sender.get("sites", [])])["hpa_load"] = dice.choice(
                ["0.1 W", "0.6 W", "3 W"]
            )
        for end in [*receivers, *["remotes"] * (carrier.get("from") == "remotes")] * ("own C/I" in services):
            site = dice.choice(stations[end].get("sites", [stations[end]]))
            site[f"{name}.carrier_to_interference"] = dice.randint(9, 20)
        fixed = "power" in carrier or any("paired_with" in each for each in carriers.values())
        saturated = "amplifier" in source["satellite"]["transponders"][carrier.get("via", "t")]
        if "clear sky" in services and not (fixed or saturated) and (name == "out" or dice.random() < 0.7):
            mbit_s = float(carrier["rate"].split()[0])
            carrier |= {"acm": True, "clear_sky_rate": f"{mbit_s * dice.choice([1, 1.3, 2, 4]):.8f} Mbit/s"}
            if dice.random() < 0.35:
                del carrier["rate"]
    return source


def star(seed, count=12):
    """Too large to enumerate, with a different mix of what couples the sites for each seed."""
    make = Maker(seed)
    dice, transponder = (
        make.dice,
        {**BANDS["Ku"], "eirp": "52 dBW", "g_over_t": "5 dB/K", "sfd": "-97 dBW/m2"},
    )
    transponder |= {"bandwidth": "36 MHz", "lease": f"{dice.choice([100, 1200])} USD/MHz/month"}
    sites = [{"name": f"s{n}", **make.place(), "footprint_offset": -dice.randint(0, 3)} for n in range(count)]
    weather = {"availability": "99 %", "modcod": MODCODS}
    if seed % 4 == 3:
        for row in make.catalogue["dishes"]:
            row["prices"] = [{"from": count // 2, "price": round(0.7 * row["price"])}]
    make.catalogue["hpas"].append({"power": "200 W", "price": 40_000})
    return {
        "satellite": {
            "longitude": 108,
            "transponders": {"t": transponder | make.maybe(0.5, lease_step=dice.choice(["1 Hz", "200 kHz"]))},
        },
        "stations": {
            "hub": make.place(),
            "remotes": {"sites": sites, **({"kits": 2} if seed % 4 == 0 else {})},
        },
        "carriers": {
            "out": {"from": "hub", "to": "remotes", "rate": "2 Mbit/s", "acm": seed % 4 == 1, **weather},
            "in": {"from": "remotes", "to": "hub", "rate": "0.128 Mbit/s", **weather}
            | ({"contention": 4} if seed % 4 == 2 else {}),
        },
        "catalogue": make.catalogue,
    }


def like_sites(carrier):
    """Sixty at one place. QPSK 1/2 takes more bandwidth than power, and 8PSK 3/4 more power."""
    kit = {"latitude": 5, "longitude": 110, "dish": "2.4 m", "lnb": "60 K", "upc": "0 dB"}
    transponder = {"uplink": "14 GHz", "downlink": "12 GHz", "bandwidth": "72 MHz", "eirp": "44 dBW"}
    transponder |= {"g_over_t": "5 dB/K", "sfd": "-92 dBW/m2", "lease": "1000 USD/MHz/month"}
    return {
        "practice": "ideal",
        "satellite": {"longitude": 108, "transponders": {"t": transponder}},
        "stations": {
            "hub": kit | {"hpa": "400 W"},
            "remotes": kit | {"hpa": "20 W", "sites": [{"name": f"s{n}"} for n in range(60)]},
        },
        "carriers": {"c": {"rate": "256 kbit/s", "fade": {"uplink": "2 dB"}, **carrier}},
    }


def without_limits(source):
    return {key: each for key, each in source.items() if key != "limits"}


def plain_star(seed):
    """Three remotes, with a mix of what makes their choice a knapsack."""
    make = Maker(seed)
    dice = make.dice
    sites = [{"name": f"s{n}", **make.place(), "count": dice.choice([1, 1, 3])} for n in range(3)]
    remotes = {"sites": sites, **make.kit(2, sends=False), **make.maybe(0.4, kits=dice.choice([1, 2]))}
    stations = {"hub": make.place() | make.kit(1, sends=False), "remotes": remotes}
    outbound = make.carrier("hub", "remotes", 4, (0.5, 1, 2)) | make.maybe(0.6, acm=True)
    outbound |= make.maybe(0.3, symbol_rate={dice.choice(["min", "max"]): "900 kbaud"})
    inbound = make.carrier("remotes", "hub", 3, (0.128, 0.5))
    transponder = make.transponder() | make.maybe(0.6, lease_step=dice.choice(["20 kHz", "200 kHz"]))
    for row in make.catalogue["dishes"] if dice.random() < 0.3 else ():
        row["prices"] = [{"from": dice.randint(2, 4), "price": round(0.6 * row["price"])}]
    objective = dice.choice(["cost"] * 5 + ["equipment_cost", "hpa_power", "bandwidth", "satellite_eirp"])
    source = without_limits(
        make.problem({"t": transponder}, stations, {"out": outbound, "in": inbound}, objective)
    )
    return with_services(source, seed, ["in use", "load", "guard"]) if dice.random() < 0.3 else source


def tdma_star(seed):
    """A plain star whose inbounds share a pool. Its mean may set its size, or its largest burst."""
    dice, source = random.Random(seed), plain_star(seed)
    source["carriers"]["in"] |= {
        "contention": dice.choice([2, 3, 5, 10]),
        "rate": dice.choice(["0.5 Mbit/s", "1 Mbit/s"]),
    }
    if dice.random() < 0.3:
        source["stations"]["remotes"]["sites"][0]["in.rate"] = "0.3 Mbit/s"
    return source


def star_with_trunks(seed):
    """Two remotes, and one station or two with carriers of their own. Odd seeds are TDMA."""
    source, make = (tdma_star if seed % 2 else plain_star)(seed), Maker(seed)
    stations, carriers, dice = source["stations"], source["carriers"], make.dice
    stations["remotes"]["sites"].pop()
    carriers["out"]["modcod"], carriers["in"]["modcod"] = (
        carriers[each]["modcod"][:2] for each in ("out", "in")
    )
    ways = dice.choice([["to", "from"], ["to", "from"], ["to"], ["from"]])
    far = make.kit(2, sends=False)
    for name in ["far"] if len(ways) > 1 else ["far", "farther"]:
        stations[name] = make.place() | far
        for way in ways:
            ends = ("hub", name) if way == "to" else (name, "hub")
            carriers[f"{way}_{name}"] = make.carrier(*ends, 2, (0.25, 1)) | {"via": "t"}
    return source


def two_outbounds(seed):
    """A carrier to each of two groups, or two to one group. Mostly one hub's HPA carries both."""
    make = Maker(seed)
    dice, stations = make.dice, {"hub": make.place() | make.kit(2, sends=False) | {"lnb": "50 K"}}
    groups = ["east", "west"] if seed % 3 else ["east"]
    for group in groups:
        sites = [{"name": f"s{n}", **make.place(), "count": dice.choice([1, 30])} for n in range(2)]
        stations[group] = {"sites": sites, **make.kit(2, sends=False), "lnb": "50 K"}
    stations["east"] |= {"kits": 1} if seed % 5 == 0 else {}
    carriers = {
        f"out{number}": make.carrier("hub", groups[-number], 3, (0.5, 1, 2)) | make.maybe(0.4, acm=True)
        for number in range(2)
    }
    if seed % 6 == 0:
        stations["other"], carriers["out1"]["from"] = stations["hub"] | make.place(), "other"
    watts = [0.5 * 1.6**each for each in range(12)]
    make.catalogue["hpas"] = [{"power": f"{each:.3f} W", "price": round(2000 * each)} for each in watts]
    return without_limits(make.problem({"t": make.transponder()}, stations, carriers, "cost"))


def star_with_a_hop(seed):
    """One site of a group with few kits sends to another, which makes one of the two a hub of the search."""
    make = Maker(seed)
    sites = [
        {"name": f"s{n}", **make.place(), "count": make.dice.choice([1, 1, 5]) if n == 2 else 1}
        for n in range(3)
    ]
    remotes = {"sites": sites, **make.kit(2, sends=False), "lnb": "50 K", "kits": make.dice.choice([1, 2])}
    stations = {"hub": make.place() | make.kit(1, sends=False) | {"lnb": "50 K"}, "remotes": remotes}
    carriers = {
        "out": make.carrier("hub", "remotes", 2, (0.5, 1)),
        "in": make.carrier("remotes", "hub", 2, (0.128,)),
        "hop": make.carrier("remotes/s0", ["remotes/s1"], 1, (0.064, 0.25)),
    }
    return without_limits(make.problem({"t": make.transponder()}, stations, carriers, "cost"))
