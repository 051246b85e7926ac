"""Every design of a small network, by plain enumeration.

It shares only the least power of one link with the product, and that is tested on its own against hand sums
and Monte Carlo. The lease, contention, ACM, mounts, HPAs, prices, kits and limits are worked here afresh.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
from pytest import approx

import linkwright
from linkwright.models.link import availability
from linkwright.models.link.channel import channels_of
from linkwright.models.link.equation import Cases, Links
from linkwright.models.link.hop import CLEAR_SKY
from linkwright.models.satellite import amplifier

ROUNDING = 1 + 1e-7
# For one PSK carrier, one APSK carrier and several.
BACKOFFS_DB = {"SSPA": (1, 3, 4), "GaN": (2, 4, 5), "TWTA": (4, 6, 7), "linearised TWTA": (2, 4, 4)}
PAIRING_DB = {"QPSK": 0.3, "8PSK": 0.3, "16APSK": 0.6, "32APSK": 1.0}


@dataclass
class Design:
    network: object
    kits: dict  # by station: dish, LNB, UPC, whether it tracks
    hpas: dict
    required_w: dict
    prices: dict  # by station: of the dish, and of everything
    leased_hz: dict
    eirp_w: dict
    lease: float
    months: float
    modcods: dict  # by carrier; None under ACM
    settings: list  # for each carrier, its bandwidth and its share come first

    def value(self, text):
        name, _, subject = text.partition(".")
        stations = [each for each in self.network.stations.values() if subject in ("", each.name, each.group)]
        if name == "dish":
            chosen = [each for each in stations if len(each.dishes) > 1] or stations
            return max(self.kits[each.name][0].diameter_m for each in chosen)
        if name in ("bandwidth", "satellite_eirp"):
            used = self.leased_hz if name == "bandwidth" else self.eirp_w
            return sum(amount for key, amount in used.items() if subject in ("", key))
        if name == "hpa_power":
            return sum(each.count * self.required_w.get(each.name, 0) for each in stations)
        total = sum(self.prices[each.name][name != "dish_cost"] for each in stations)
        if name != "cost":
            return total
        installing = sum(
            each.installation_share * self.prices[each.name][0] + each.installation_price * _copies(each)
            for each in stations
            if "dish" not in each.owned
        )
        return total * (1 + self.network.upkeep * self.months / 12) + installing + self.lease


def _copies(station):
    return station.count * (1 + bool(station.diversity_deg))


def _mounts(station, dish):
    if dish.tracking and station.trackings != (False,):
        return [True]
    holding = [tracks for tracks in station.trackings if tracks or dish.diameter_m <= station.largest_fixed_m]
    return holding or station.trackings or [False]


def _kits(station):
    each = product(station.dishes, station.lnbs or [None], station.upcs_db)
    return [(*kit, tracks) for kit in each for tracks in _mounts(station, kit[0])]


def _sharing(network, carrier):
    """The carriers that take turns with this one at one MODCOD and symbol rate, itself among them."""
    if not carrier.whole_carriers or carrier.acm or not carrier.group:
        return [carrier]
    return [each for each in network.carriers.values() if each.group == carrier.group]


def _threshold_db(carrier, modcod, stage):
    distortion_db = amplifier.distortion_db(stage, modcod.constellation) if stage else 0
    return modcod.es_n0_db + carrier.implementation_loss_for_db(modcod) + carrier.margin_db + distortion_db


def _baud(carrier, modcod, rate="rate_bit_s"):
    return (
        (getattr(carrier, rate) or 0)
        * (1 + carrier.overhead)
        / (modcod.efficiency * modcod.pilot_factor**carrier.pilots)
    )


def _burst_baud(network, carrier, modcod):
    return max(max(_baud(each, modcod), each.least_symbol_rate_baud) for each in _sharing(network, carrier))


def _link_needs(channel, carrier, link):
    """By the numbers of both kits and the MODCOD: least share, watts per share, clear sky's, masks' most."""
    stations = channel.network.stations
    senders = _kits(stations[carrier.sender]) if carrier.sender else [None]
    choices = senders, _kits(stations[link.receiver]), carrier.modcods
    keys = list(product(*choices))
    links, rows = Links(channel, [(carrier, link)]), np.zeros(len(keys), int)
    sending = np.array([(k[0].diameter_m, k[0].efficiency, *k[2:]) if k else (0,) * 4 for k, _, _ in keys])
    receiving = np.array([(k[0].diameter_m, k[0].efficiency, k[1].noise_k, k[3]) for _, k, _ in keys])
    cases = Cases(rows, links.sender(rows, *sending.T), links.receiver(rows, *receiving.T))
    bauds = {m: 1 if carrier.acm else _burst_baud(channel.network, carrier, m) for m in carrier.modcods}
    baud = np.array([bauds[m] for *_, m in keys])
    limit = np.array([10 ** (-_threshold_db(carrier, m, channel.amplifier) / 10) for *_, m in keys])
    share = availability.least_share(links, cases, baud, limit)
    clear = links.share_in(links.uplink(cases, CLEAR_SKY), links.downlink(cases, CLEAR_SKY), baud, limit)
    if carrier.power is not None:
        assert not carrier.acm
        share = np.where(share <= cases.sender.most_share * (1 + 1e-9), cases.sender.most_share, np.inf)
    within_masks = (share <= cases.sender.mask_share_per_baud * baud) & np.isfinite(share)
    within_masks &= channel.output(np.where(within_masks, share, 0)) <= links.ground_share_per_baud * baud
    most_for_ground = channel.share_for_output(links.ground_share_per_baud * baud)
    most = np.minimum(cases.sender.mask_share_per_baud * baud, most_for_ground)
    most = np.where(within_masks, np.maximum(most, share), 0)
    figures = zip(share.tolist(), cases.sender.output_w.tolist(), clear.tolist(), most.tolist(), strict=True)
    return dict(zip(product(*(range(len(each)) for each in choices)), figures, strict=True))


def _settings(channel, carrier, needs, sender, receivers):
    """Each way to run a carrier on these kits: bandwidth, share, HPA output, whether all is PSK, MODCOD."""
    ends = list(zip(needs, receivers, strict=True))
    by_modcod = {m: [table[sender, kit, n] for table, kit in ends] for n, m in enumerate(carrier.modcods)}
    watts = by_modcod[carrier.modcods[0]][0][1]
    if not carrier.acm:
        for modcod, each in by_modcod.items():
            share, baud = (
                max(need for need, *_ in each),
                _burst_baud(channel.network, carrier, modcod),
            )
            stage, allowed = channel.amplifier, min(most for *_, most in each)
            if stage:
                allowed = min(
                    allowed, 10 ** (-amplifier.least_input_backoff_db(stage, modcod.constellation) / 10)
                )
            if share <= allowed and baud <= carrier.most_symbol_rate_baud:
                yield (
                    baud * carrier.spacing,
                    float(channel.output(share)),
                    share * watts,
                    "APSK" not in modcod.name,
                    modcod,
                )
        return
    ceiling = min(max(each[place][3] for each in by_modcod.values()) for place in range(len(ends)))
    rates = (
        {0: "rate_bit_s", 2: "clear_sky_rate_bit_s"} if carrier.clear_sky_rate_bit_s else {0: "rate_bit_s"}
    )

    def baud_at(level, weather):
        held = ([m for m, each in by_modcod.items() if each[n][weather] <= level] for n in range(len(ends)))
        return sum(
            link.demand * min((_baud(carrier, m, rates[weather]) for m in modcods), default=math.inf)
            for link, modcods in zip(carrier.links, held, strict=True)
        )

    for level in {needs[weather] for each in by_modcod.values() for needs in each for weather in rates}:
        baud = max(*(baud_at(level, weather) for weather in rates), carrier.least_symbol_rate_baud)
        if level <= ceiling and baud <= min(carrier.most_symbol_rate_baud, 1e30):
            steady = all("APSK" not in each.name for each in carrier.modcods)
            yield baud * carrier.spacing, level * baud, level * baud * watts, steady, None


def _pair_settings(channel, first, second):
    """By the numbers of the two kits, each way to run a pair. Each power answers the other in turn."""
    both, stations = (first, second), channel.network.stations
    choices = [*(_kits(stations[each.sender]) for each in both), first.modcods, second.modcods]
    keys = list(product(*choices))
    rows, ends = np.zeros(len(keys), int), []
    for near, carrier in enumerate(both):
        links = Links(channel, [(carrier, carrier.links[0])])
        sending = np.array([(k[near][0].diameter_m, k[near][0].efficiency, *k[near][2:]) for k in keys])
        far = [k[1 - near] for k in keys]
        receiving = np.array([(k[0].diameter_m, k[0].efficiency, k[1].noise_k, k[3]) for k in far])
        cases = Cases(rows, links.sender(rows, *sending.T), links.receiver(rows, *receiving.T))
        modcods = [k[2 + near] for k in keys]
        baud = np.array([_burst_baud(channel.network, carrier, each) for each in modcods])
        demanded_db = [_threshold_db(carrier, m, None) + PAIRING_DB[m.constellation] for m in modcods]
        ends.append((links, cases, baud, 10 ** (-np.array(demanded_db) / 10)))
    density = [np.maximum(cases.sender.least_share / baud, 1e-30) for _, cases, baud, _ in ends]
    moving = np.arange(len(keys))
    for _ in range(300):
        before = density[0][moving] * density[1][moving]
        for near, (links, cases, baud, limit) in enumerate(ends):
            other, own = density[1 - near][moving], cases[moving]
            echo_per_hz = own.sender.steady_per_hz + other * 10 ** (-first.cancellation_db / 10)
            own = Cases(own.rows, replace(own.sender, steady_per_hz=echo_per_hz), own.receiver)
            needed = availability.least_share(links, own, baud[moving], limit[moving]) / baud[moving]
            density[near][moving] = np.minimum(np.max([needed, other / 10, density[near][moving]], axis=0), 1)
        moving = moving[density[0][moving] * density[1][moving] > before * (1 + 3e-10)]
        if not len(moving):
            break
    viable = np.maximum(ends[0][2] / ends[1][2], ends[1][2] / ends[0][2]) <= 3 * ROUNDING
    for carrier, own, (links, cases, baud, _) in zip(both, density, ends, strict=True):
        viable &= (own <= cases.sender.mask_share_per_baud) & (sum(density) <= links.ground_share_per_baud)
        viable &= (own * baud <= cases.sender.most_share * ROUNDING) & (baud <= carrier.most_symbol_rate_baud)
    found, numbers = defaultdict(list), list(product(*(range(len(each)) for each in choices)))
    for row in np.flatnonzero(viable):
        widths_hz = [baud[row] * each.spacing for each, (_, _, baud, _) in zip(both, ends, strict=True)]
        settings = []
        for near, (_, cases, baud, _) in enumerate(ends):
            share, modcod = density[near][row] * baud[row], keys[row][2 + near]
            output_w = share * cases.sender.output_w[row]
            settings.append(
                (max(widths_hz) * (near == 0), share, output_w, "APSK" not in modcod.name, modcod)
            )
        found[numbers[row][:2]].append(settings)
    return found


def _pools(network, channel):
    """For each carrier of the file: its copies' places among all carriers, their counts, and the divisor."""
    pools = defaultdict(list)
    for place, carrier in enumerate(network.carriers.values()):
        if carrier.transponder == channel.transponder.name:
            count = network.stations[carrier.sender].count if carrier.sender else 1
            pools[carrier.group or carrier.name, carrier.contention, carrier.whole_carriers].append(
                (place, count)
            )
    found = []
    for (_, contention, whole), members in pools.items():
        sites = sum(count for _, count in members)
        found.append((members, sites / math.ceil(sites / contention) if whole else contention or 1))
    return found


def _transponder_use(channel, pools, settings):
    """Leased bandwidth and EIRP; None if it is overfull."""
    whole_hz, width_hz, share = channel.transponder.bandwidth_hz, 0, 0
    for members, divisor in pools:
        total_hz = total_share = widest_hz = strongest = 0
        for place, count in members:
            own_hz, own_share = settings[place][:2]
            own_hz += channel.transponder.guard_hz * (own_hz > 0)
            total_hz, total_share = total_hz + count * own_hz, total_share + count * own_share
            widest_hz, strongest = max(widest_hz, own_hz), max(strongest, own_share)
        width_hz += max(total_hz / divisor, widest_hz)
        share += max(total_share / divisor, strongest)
    leased_hz = max(width_hz, share * whole_hz)
    free_hz, free_share = whole_hz - channel.transponder.in_use_hz, 1 - channel.transponder.in_use_share
    if width_hz > free_hz * ROUNDING or share > free_share * ROUNDING:
        return None
    if step_hz := channel.transponder.lease_step_hz:
        leased_hz = min(math.ceil(leased_hz / step_hz / ROUNDING) * step_hz, whole_hz)
    backoff_db = 0 if channel.amplifier else channel.transponder.output_backoff_db
    eirp_w = share * 10 ** ((channel.transponder.eirp_dbw - backoff_db) / 10)
    return whole_hz if channel.amplifier else leased_hz, eirp_w


def _hpa_options(station, upc_db, sent, *, every):
    """The HPAs that suffice, each with the rating that it needs. Unless `every`, only the cheapest."""
    output_w = sum(each[2] for each in sent) + station.hpa_load_w
    load = 2 if len(sent) > 1 or station.hpa_load_w else 0 if sent[0][3] else 1
    found = []
    for number, hpa in enumerate(station.hpas):
        backoff_db = station.hpa_backoff_db
        if backoff_db is None:
            backoff_db = BACKOFFS_DB[station.hpa_type or hpa.hpa_type or "SSPA"][load]
        required_w = output_w * 10 ** ((backoff_db + upc_db + station.hpa_headroom_db) / 10)
        if hpa.power_w * ROUNDING >= required_w:
            found.append((hpa.price, number, required_w))
    return [each[1:] for each in (found if every else sorted(found)[:1])]


def _prices(network, kits, hpas):
    bought, units = {}, Counter()
    for name, station in network.stations.items():
        parts = {"dish": kits[name][0], "lnb": kits[name][1], "hpa": hpas.get(name)}
        bought[name] = {
            kind: (part, _copies(station) * (2 if station.redundancy == "1+1" and kind != "dish" else 1))
            for kind, part in parts.items()
            if part and kind not in station.owned
        }
        for part, count in bought[name].values():
            units[part] += count
    prices = {}
    for name, station in network.stations.items():
        each = {
            kind: count * [part.price, *(step.price for step in part.breaks if units[part] >= step.count)][-1]
            for kind, (part, count) in bought[name].items()
        }
        dish, _, upc_db, tracks = kits[name]
        extras = station.fixed_cost * ("fixed_cost" not in station.owned)
        extras += station.upc_price * (upc_db > 0 and "upc" not in station.owned)
        extras += station.tracking_price * (tracks and not dish.tracking and "tracking" not in station.owned)
        prices[name] = each.get("dish", 0), sum(each.values()) + _copies(station) * extras
    return prices


def _has_few_kits(network, kits, hpas):
    return all(
        len({(kits[name], hpas.get(name)) for name, each in network.stations.items() if each.group == group})
        <= most
        for group, most in network.kit_limits.items()
    )


def designs(problem):
    network, channels = problem.network, channels_of(problem.network)
    carriers, stations = list(network.carriers.values()), network.stations
    menus = {name: _kits(each) for name, each in stations.items()}
    needs = [
        [_link_needs(channels[each.transponder], each, link) for link in each.links] for each in carriers
    ]
    pools = {name: _pools(network, channel) for name, channel in channels.items()}
    sent = defaultdict(list)
    for place, carrier in enumerate(carriers):
        if carrier.sender:
            sent[carrier.sender].append(place)
    leaders = [(n, carriers.index(_sharing(network, each)[0])) for n, each in enumerate(carriers)]
    leaders = [pair for pair in leaders if pair[0] != pair[1]]
    months = sum(
        (1 + network.discount_rate) ** (-month / 12) for month in range(round(network.horizon_months))
    )
    limits = [(str(key), most * ROUNDING) for key, most in problem.goal.limits.items()]
    # A larger HPA than the cheapest that suffices can pay only through a common kit or a price break.
    every = bool(network.kit_limits) or any(hpa.breaks for each in stations.values() for hpa in each.hpas)

    names = list(network.carriers)
    partners = [
        (place, names.index(each.paired_with)) for place, each in enumerate(carriers) if each.paired_with
    ]
    pairs = {
        (first, second): _pair_settings(
            channels[carriers[first].transponder], carriers[first], carriers[second]
        )
        for first, second in partners
        if first < second
    }

    def with_pairs(settings, numbers):
        """A paired carrier's place is filled from its pair's settings."""
        each_pair = (found[tuple(numbers[carriers[n].sender] for n in key)] for key, found in pairs.items())
        for chosen in product(*each_pair):
            filled = {
                place: own
                for key, both in zip(pairs, chosen, strict=True)
                for place, own in zip(key, both, strict=True)
            }
            yield [filled.get(place, own) for place, own in enumerate(settings)]

    @cache
    def ways(place, sender, receivers):
        carrier = carriers[place]
        if carrier.paired_with:
            return [None]
        return list(_settings(channels[carrier.transponder], carrier, needs[place], sender, receivers))

    for chosen in product(*(range(len(each)) for each in menus.values())):
        numbers = dict(zip(stations, chosen, strict=True))
        kits = {name: menus[name][number] for name, number in numbers.items()}
        if not _has_few_kits(network, kits, {}):
            continue
        priced, hpa_options = {}, {}
        each_way = [
            ways(place, numbers.get(each.sender, 0), tuple(numbers[link.receiver] for link in each.links))
            for place, each in enumerate(carriers)
        ]
        every_way = product(*each_way)
        for settings in (
            (each for way in every_way for each in with_pairs(way, numbers)) if pairs else every_way
        ):
            if any(settings[place][4] != settings[leader][4] for place, leader in leaders):
                continue
            used = {name: _transponder_use(each, pools[name], settings) for name, each in channels.items()}
            if None in used.values():
                continue
            enough = []
            for name, places in sent.items():
                key = name, *(id(settings[place]) for place in places)
                if key not in hpa_options:
                    own = [settings[place] for place in places]
                    hpa_options[key] = _hpa_options(stations[name], kits[name][2], own, every=every)
                enough.append(hpa_options[key])
            if not all(enough):
                continue
            lease = sum(
                months * (network.transponders[n].lease_per_hz_month or 0) * u[0] for n, u in used.items()
            )
            leased_hz, eirp_w = ({name: each[kind] for name, each in used.items()} for kind in (0, 1))
            modcods = {each.name: setting[4] for each, setting in zip(carriers, settings, strict=True)}
            for picked in product(*enough):
                key, loads_w = zip(*picked, strict=True) if picked else ((), ())
                if key not in priced:
                    hpas = {name: stations[name].hpas[number] for name, number in zip(sent, key, strict=True)}
                    priced[key] = _has_few_kits(network, kits, hpas) and (hpas, _prices(network, kits, hpas))
                if not priced[key]:
                    continue
                (hpas, prices), required_w = priced[key], dict(zip(sent, loads_w, strict=True))
                found = Design(
                    network,
                    kits,
                    hpas,
                    required_w,
                    prices,
                    leased_hz,
                    eirp_w,
                    lease,
                    months,
                    modcods,
                    settings,
                )
                if all(found.value(name) <= most for name, most in limits):
                    yield found


def best(problem):
    """The least objective, and the least cost among its designs. None if there is no design."""
    objective, least, pairs = str(problem.goal.objective), math.inf, []
    for each in designs(problem):
        if (value := each.value(objective)) <= least * ROUNDING:
            least = min(least, value)
            pairs.append((value, each.value("cost")))
    if not pairs:
        return None
    return least, min(cost for value, cost in pairs if value <= least * ROUNDING)


def front(problem, against):
    """The non-dominated pairs of (against, objective)."""
    found = []
    for other, value in sorted(
        (d.value(against), d.value(str(problem.goal.objective))) for d in designs(problem)
    ):
        if found and other <= found[-1][0] * ROUNDING and value < found[-1][1]:
            found.pop()
        if not found or value * ROUNDING < found[-1][1]:
            found.append((other, value))
    return found


def linear(name, value):
    return 10 ** (value / 10) if name == "satellite_eirp" else value


def assert_equal(source):
    problem = linkwright.load(source)
    result, expected = linkwright.compare([problem]).points[0].result, best(problem)
    if expected is None:
        assert (result.status, result.closes, result.cost) == ("infeasible", False, None)
        assert result.faults
        return result
    objective = result.objective
    assert (result.status, result.closes) == ("optimal", True)
    assert linear(objective.name, objective.value) == approx(expected[0], rel=1e-6)
    assert linear(objective.name, objective.bound) <= expected[0] * (1 + 1e-7)
    assert result.cost.total == approx(expected[1], rel=1e-6)
    return result
