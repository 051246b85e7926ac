"""Leased bandwidth, and what a lease and a station cost."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from linkwright.models.maths.arrays import Array, Floats
from linkwright.models.system.equipment import PART_WORDS, Dish, Part
from linkwright.models.system.network import Network, Station, Transponder

A_STEP_COVERS = 1 + 1e-7  # times its width, since rounding must not buy another


def discounted_months(network: Network) -> float:
    """The present value of 1 a month over the horizon, paid in advance."""
    monthly = (1 + network.discount_rate) ** (-1 / 12)
    if math.isclose(monthly, 1, abs_tol=1e-12):
        return network.horizon_months
    return (1 - monthly**network.horizon_months) / (1 - monthly)


def lease_price_per_hz(network: Network, transponder: Transponder) -> float:
    """The present value over the whole horizon; zero where no price is stated."""
    return (transponder.lease_per_hz_month or 0.0) * discounted_months(network)


def leased_hz(transponder: Transponder, allocated_hz: Floats, power_equivalent_hz: Floats) -> Array:
    """The larger of the two, rounded up to the step. A carrier near saturation takes it all."""
    needed_hz = np.maximum(allocated_hz, power_equivalent_hz)
    whole_hz = transponder.bandwidth_hz or math.inf
    if transponder.amplifier and transponder.bandwidth_hz:
        return np.maximum(whole_hz, needed_hz)
    if not transponder.lease_step_hz:
        return needed_hz
    steps = np.ceil(needed_hz / transponder.lease_step_hz / A_STEP_COVERS)
    return np.where(needed_hz > whole_hz, needed_hz, np.minimum(steps * transponder.lease_step_hz, whole_hz))


def contended(total: float, largest: float, contention: float | None) -> float:
    """What a TDMA group takes of bandwidth or power: never less than its largest site's burst."""
    return total if contention is None else max(total / contention, largest)


def upkeep_factor(network: Network) -> float:
    """The present value of the upkeep over the whole horizon, as a share of the equipment's price."""
    return network.upkeep / 12 * discounted_months(network)


def extras(station: Station, dish: Dish | None, upc_db: float, tracking: bool) -> dict[str, float]:
    """What one kit costs beyond its dish, HPA and LNB, by kind."""
    prices = {
        "fixed_cost": station.fixed_cost,
        "upc": station.upc_price * (upc_db > 0),
        "tracking": station.tracking_price * (tracking and not (dish and dish.tracking)),
    }
    return {kind: price for kind, price in prices.items() if kind not in station.owned}


def extras_of(fixed: Station) -> dict[str, float]:
    """The same, of a design's station."""
    return extras(fixed, fixed.dishes[0] if fixed.dishes else None, fixed.upcs_db[0], fixed.tracks)


def flat_installation(station: Station) -> float:
    """Of all the station's dishes, where the file gives an amount and not a share."""
    return station.installation_price * station.units_bought("dish")


def bought_parts(station: Station) -> Iterator[tuple[str, Part]]:
    """The kind and part of what a fixed station has to buy."""
    for kind, parts in (("dish", station.dishes), ("hpa", station.hpas), ("lnb", station.lnbs)):
        if parts and kind not in station.owned:
            yield kind, parts[0]


def left_out(design: Network) -> tuple[str, ...]:
    """The parts that a design must buy and its cost does not hold: those not given, and those unpriced."""
    senders = {carrier.sender for carrier in design.carriers.values()}
    heard = (carrier for carrier in design.carriers.values() if carrier.has_downlink_path)
    receivers = {link.receiver for carrier in heard for link in carrier.links}
    places: dict[str, dict[str, None]] = {kind: {} for kind in PART_WORDS}
    for station in design.stations.values():
        needed = {
            "dish": station.name in senders or station.name in receivers,
            "hpa": station.name in senders,
            "lnb": station.name in receivers,
        }
        given = {"dish": station.dishes, "hpa": station.hpas, "lnb": station.lnbs}
        for kind, parts in given.items():
            if needed[kind] and kind not in station.owned and not (parts and parts[0].priced):
                places[kind][station.group or station.name] = None
    return tuple(f"the {PART_WORDS[kind]} at {name}" for kind, names in places.items() for name in names)


def units_bought(stations: Iterable[Station]) -> Counter[Part]:
    """The count of each part across the stations, on which its price break rests."""
    units: Counter[Part] = Counter()
    for station in stations:
        for kind, part in bought_parts(station):
            units[part] += station.units_bought(kind)
    return units
