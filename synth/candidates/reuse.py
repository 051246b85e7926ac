"""A decomposition from the tables of a like network: one that offers more choices, or asks for more or less.

Runners-up, ties, bisections and trades solve many such networks, and the tables are the costly part.
"""

from copy import copy
from dataclasses import replace

from linkwright.models.system.network import Carrier, Network, Station
from linkwright.synth.candidates.antennas import antennas_of
from linkwright.synth.candidates.decomposition import Decomposition, StationClass, offered

_KEPT_DECOMPOSITIONS = 2


def _offers_less(station: Station, wider: Station) -> bool:
    if station is wider:
        return True
    lists = {kind: getattr(wider, kind) for kind in ("dishes", "lnbs", "upcs_db")}
    return (
        all(set(getattr(station, kind)) <= set(parts) for kind, parts in lists.items())
        and vars(station) | lists | {"trackings": wider.trackings} == vars(wider)
        and (station.trackings == wider.trackings or set.issubset(*map(set, antennas_of([station, wider]))))
    )


def _uses_fewer(carrier: Carrier, wider: Carrier) -> bool:
    fewer = carrier.modcods == wider.modcods or (
        not carrier.acm and set(carrier.modcods) <= set(wider.modcods)
    )
    return carrier is wider or (fewer and vars(carrier) | {"modcods": wider.modcods} == vars(wider))


def _has_the_names_of(network: Network, other: Network) -> bool:
    """In the same order too, since that numbers the tables' rows."""
    return (list(network.stations), list(network.carriers)) == (list(other.stations), list(other.carriers))


def _is_within(network: Network, wider: Network) -> bool:
    rest = replace(network, stations=wider.stations, carriers=wider.carriers, kit_limits=wider.kit_limits)
    return (
        _has_the_names_of(network, wider)
        and rest == wider
        and all(map(_uses_fewer, network.carriers.values(), wider.carriers.values()))
        and all(map(_offers_less, network.stations.values(), wider.stations.values()))
    )


def _narrowed(wider: Decomposition, network: Network) -> Decomposition:
    decomposition, classes = copy(wider), dict[StationClass | None, StationClass]()
    for station_class in wider.classes:
        stations = [network.stations[each.name] for each in station_class.stations]
        classes[station_class] = StationClass(
            stations, station_class.kits.left_to(stations), station_class.is_hub, station_class.carriers_sent
        )
    for station_class in wider.classes:
        for dedicated in station_class.dedicated_carriers:
            carriers = [network.carriers[each.name] for each in dedicated.carriers]
            narrower = replace(
                dedicated,
                carriers=carriers,
                sender=classes.get(dedicated.sender),
                receivers=[classes[each] for each in dedicated.receivers],
                usable=dedicated.usable & offered(carriers, dedicated.modcods),
            )
            classes[station_class].dedicated_carriers.append(narrower)
    decomposition.broadcasts = []
    for old in wider.broadcasts:
        broadcast = replace(old, carrier=network.carriers[old.carrier.name], sender=classes.get(old.sender))
        broadcast.receptions = [
            replace(each, broadcast=broadcast, station_class=classes[each.station_class])
            for each in old.receptions
        ]
        for reception in broadcast.receptions:
            reception.station_class.receptions.append(reception)
        decomposition.broadcasts.append(broadcast)
    decomposition.network, decomposition.classes = network, list(classes.values())
    return decomposition


def _without_demands(carrier: Carrier) -> dict[str, object]:
    links = [replace(link, outage_percent=None) for link in carrier.links]
    rates = {name: bool(getattr(carrier, name)) for name in ("rate_bit_s", "clear_sky_rate_bit_s")}
    return vars(carrier) | rates | {"margin_db": None, "links": links}


def asks_otherwise(network: Network, like: Network) -> bool:
    """Whether only rates, margins and outages differ, and no station's figures hang on a rate."""
    carriers = network.carriers.values()
    return (
        _has_the_names_of(network, like)
        and replace(network, carriers=like.carriers) == like
        and all(
            own is other or _without_demands(own) == _without_demands(other)
            for own, other in zip(carriers, like.carriers.values(), strict=True)
        )
        and not any(each.toward(link).needs_one_symbol_rate for each in carriers for link in each.links)
    )


def decomposition_for(network: Network, kept: list[Decomposition], *, lumps: bool = False) -> Decomposition:
    """`kept` holds the last decompositions that were worked out afresh, the newest first.

    Once one has gone without `lumps`, so do the next.
    """
    for wider in kept:
        if _is_within(network, wider.network):
            return wider if network is wider.network else _narrowed(wider, network)
    like = next((each for each in kept if asks_otherwise(network, each.network)), None)
    lumps = lumps and all(each.lumps for each in kept)
    del kept[_KEPT_DECOMPOSITIONS - 1 :]
    kept.insert(0, Decomposition(network, like, lumps=lumps))
    return kept[0]
