"""The same network with one thing asked differently."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache
from typing import Any

from linkwright.models.system.equipment import Part
from linkwright.models.system.network import Carrier, Link, Network, PerHop, Quantity, Station

MOST_OUTAGE_PERCENT = 5.0
# The outages that engineers quote, from 99.999 % down to 95 %.
USUAL_OUTAGES_PERCENT = (0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0)
RANGE_OF_KIND = {"dishes": "dish_range", "hpas": "hpa_range"}
_NOMINAL_RATE_BIT_S = 1e6


def carriers_of(network: Network, quantity: Quantity) -> list[Carrier]:
    """Those that the quantity's subject names, singly or as a group; all if it has none."""
    return [each for each in network.carriers.values() if quantity.covers(each.name, each.group)]


def stations_of(network: Network, quantity: Quantity) -> list[Station]:
    """Those that the quantity's subject names, singly or as a group; all if it has none."""
    return [each for each in network.stations.values() if quantity.covers(each.name, each.group)]


def has_any_size(network: Network) -> bool:
    """Whether some dish or HPA is a continuous range, and not a list of parts."""
    return any(each.dish_range or each.hpa_range for each in network.stations.values())


def with_carriers(network: Network, carriers: list[Carrier]) -> Network:
    """A copy in which these replace the carriers of the same names."""
    return replace(network, carriers={**network.carriers, **{each.name: each for each in carriers}})


def with_stations(network: Network, stations: list[Station]) -> Network:
    """A copy in which these replace the stations of the same names."""
    return replace(network, stations={**network.stations, **{each.name: each for each in stations}})


def with_station(network: Network, name: str, **changes: Any) -> Network:
    """A copy with some fields of one station changed."""
    return with_stations(network, [replace(network.stations[name], **changes)])


def with_carrier(network: Network, name: str, **changes: Any) -> Network:
    """A copy with some fields of one carrier changed."""
    return with_carriers(network, [replace(network.carriers[name], **changes)])


def with_margins(network: Network, quantity: Quantity, change: Callable[[float], float]) -> Network:
    """A copy with `change` applied to the margin, in dB, of each carrier that the quantity covers."""
    changed = [replace(each, margin_db=change(each.margin_db)) for each in carriers_of(network, quantity)]
    return with_carriers(network, changed)


def rated_carriers(network: Network, quantity: Quantity) -> list[Carrier]:
    """Those whose rate is stated; if none is, all of them at one nominal rate."""
    covered = carriers_of(network, quantity)
    stated = [each for each in covered if each.sold_bit_s]
    return stated or [replace(each, rate_bit_s=_NOMINAL_RATE_BIT_S) for each in covered]


def rate_bit_s(quantity: Quantity, rates_bit_s: list[float]) -> float:
    """The figure that stands for these rates: a named group's largest, else their sum."""
    return sum(rates_bit_s) if quantity.subject is None else max(rates_bit_s)


def stated_rate_bit_s(network: Network, quantity: Quantity) -> float:
    """The file's own figure for a rate that is to be varied, as `rate_bit_s` combines it."""
    return rate_bit_s(quantity, [each.sold_bit_s or 0.0 for each in rated_carriers(network, quantity)])


def with_rates_scaled(network: Network, quantity: Quantity, factor: float) -> Network:
    """A copy with the rate of each of `rated_carriers` multiplied by `factor`."""
    scaled = [
        replace(each, rate_bit_s=factor * each.rate_bit_s)
        if each.rate_bit_s
        else replace(each, clear_sky_rate_bit_s=factor * (each.clear_sky_rate_bit_s or 0))
        for each in rated_carriers(network, quantity)
    ]
    return with_carriers(network, scaled)


def eased_by_rate(network: Network, quantity: Quantity) -> list[str]:
    """The carriers for which a higher rate may give a design where a lower one gives none.

    A mask limits power for each hertz. A fixed power thins out as the rate rises, and near saturation the
    density that a link needs may fall with it too. Everything else only gets harder.
    """
    return [
        carrier.name
        for carrier in rated_carriers(network, quantity)
        for transponder in [network.transponders[carrier.transponder]]
        if any(rule not in (None, math.inf) for rule in (transponder.off_axis_limit, transponder.flux_limit))
        and (transponder.amplifier is not None or (carrier.power is not None and not carrier.acm))
    ]


def with_rates_between(network: Network, quantity: Quantity, low: float, high: float) -> Network:
    """A network that has a design if any factor on the rates, from `low` to `high`, has one."""
    scaled = with_rates_scaled(network, quantity, low)
    eased = [scaled.carriers[name] for name in eased_by_rate(network, quantity)]
    return with_carriers(scaled, [replace(each, mask_rate_factor=high / low) for each in eased])


def _with_links(network: Network, quantity: Quantity, change: Callable[[Link], Link]) -> Network:
    covered = carriers_of(network, quantity)
    return with_carriers(network, [replace(each, links=tuple(map(change, each.links))) for each in covered])


def with_outage(
    network: Network, quantity: Quantity, percent: float, *, only_tighter: bool = False
) -> Network:
    """One end-to-end figure for every link that the quantity covers."""

    def change(link: Link) -> Link:
        outage = min(percent, link.outage_percent or percent) if only_tighter else percent
        return replace(link, outage_percent=outage, hop_outage_percent=None, fade_db=None)

    return _with_links(network, quantity, change)


def outages_percent(network: Network, quantity: Quantity) -> list[float]:
    """Every outage that the file states, end to end or for a hop."""
    found = []
    for carrier in carriers_of(network, quantity):
        for link in carrier.links:
            found += [link.outage_percent, *vars(link.hop_outage_percent or PerHop(None, None)).values()]
    return [percent for percent in found if percent is not None]


def with_outages(network: Network, quantity: Quantity, change: Callable[[float], float]) -> Network:
    """Every stated outage changed, each in the form that it has."""

    def changed(link: Link) -> Link:
        hops = link.hop_outage_percent
        by_hop = hops and PerHop(*(percent and change(percent) for percent in (hops.uplink, hops.downlink)))
        whole = link.outage_percent and change(link.outage_percent)
        return replace(link, outage_percent=whole, hop_outage_percent=by_hop)

    return _with_links(network, quantity, changed)


def with_prices_scaled(network: Network, kinds: Collection[str], factor: float) -> Network:
    """`kinds` are some of dishes, hpas and lnbs."""

    @cache
    def scaled(parts: tuple[Part, ...]) -> tuple[Part, ...]:
        return tuple(
            replace(
                part,
                price=factor * part.price,
                breaks=tuple(replace(step, price=factor * step.price) for step in part.breaks),
            )
            for part in parts
        )

    def changed(station: Station) -> Station:
        changes: dict[str, Any] = {kind: scaled(getattr(station, kind)) for kind in kinds}
        for kind, key in RANGE_OF_KIND.items():
            if kind in kinds and (span := getattr(station, key)):
                changes[key] = replace(span, catalogue=scaled(span.catalogue))
        return replace(station, **changes)

    return with_stations(network, [changed(each) for each in network.stations.values()])


def with_lease(network: Network, name: str, per_hz_month: float) -> Network:
    """A copy with a new price on one transponder."""
    priced = replace(network.transponders[name], lease_per_hz_month=per_hz_month)
    return replace(network, transponders={**network.transponders, name: priced})


def with_largest_dish(network: Network, stations: list[Station], most_m: float) -> Network | None:
    """None if that leaves a station with no dish."""
    capped = []
    for station in stations:
        span = station.dish_range
        dishes = tuple(dish for dish in station.dishes if dish.diameter_m <= most_m)
        if not (span.low <= most_m if span else dishes):
            return None
        capped.append(
            replace(station, dishes=dishes, dish_range=span and replace(span, high=min(span.high, most_m)))
        )
    return with_stations(network, capped)


def with_modcods_of(network: Network, design: Network) -> Network:
    """A copy in which each carrier has only the design's."""
    carriers = network.carriers.items()
    return with_carriers(
        network, [replace(each, modcods=design.carriers[name].modcods) for name, each in carriers]
    )


def holding(network: Network, design: Network) -> Network:
    """The design's dishes, LNBs, UPC and MODCODs, with HPAs and power as open as the network has them."""
    stations = [
        replace(
            each,
            dishes=kit.dishes,
            dish_range=None,
            lnbs=kit.lnbs,
            upcs_db=kit.upcs_db,
            trackings=kit.trackings,
        )
        for each in network.stations.values()
        for kit in [design.stations[each.name]]
    ]
    return with_modcods_of(with_stations(network, stations), design)


def without_sites(network: Network, names: Collection[str]) -> Network | None:
    """None if no carrier is left. An adaptive carrier's total is shared among the sites that remain."""
    if not names:
        return network
    carriers = []
    for carrier in network.carriers.values():
        links = tuple(link for link in carrier.links if link.receiver not in names)
        if carrier.sender in names or not links:
            continue
        if carrier.acm:
            kept = sum(link.demand for link in links)
            links = tuple(replace(link, demand=link.demand / kept) for link in links)
        carriers.append(replace(carrier, links=links))
    used = _stations_used(carriers)
    stations = {name: each for name, each in network.stations.items() if name in used}
    return replace(network, stations=stations, carriers={c.name: c for c in carriers}) if carriers else None


def _stations_used(carriers: list[Carrier]) -> set[str | None]:
    return {each.sender for each in carriers} | {link.receiver for each in carriers for link in each.links}
