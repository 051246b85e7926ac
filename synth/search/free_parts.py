"""Where money does not count, some parts serve at least as well as any other, and the rest need no search."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from linkwright.models.maths.arrays import from_db
from linkwright.models.system.equipment import Hpa, Lnb, Part
from linkwright.models.system.network import Network, Station
from linkwright.synth.formulation.node import HubKits


def _quietest(station: Station) -> Lnb:
    return min(station.lnbs, key=lambda lnb: (lnb.noise_k, lnb.price))


def _strongest(station: Station) -> Hpa | None:
    """None where that hangs on how many carriers it sends."""

    def best(*, several: bool) -> Hpa:
        return max(
            station.hpas, key=lambda hpa: hpa.power_w / from_db(station.derating_db(hpa, several=several))
        )

    return alone if (alone := best(several=False)) == best(several=True) else None


def _in_common(sites: Sequence[Station], kind: str, best: Callable[[Station], Part | None]) -> dict[str, Any]:
    """One part for them all, so that they take no more different kits than before."""
    unlike = {(id(getattr(each, kind)), each.hpa_type, each.hpa_backoff_db): each for each in sites}
    parts = {best(each) if getattr(each, kind) else None for each in unlike.values()}
    return {kind: tuple(parts)} if len(parts) == 1 and None not in parts else {}


def _held_to(stations: Iterable[Station], parts: dict[str, Any]) -> dict[str, Station]:
    fewer = (each for each in stations if any(len(getattr(each, kind)) > 1 for kind in parts))
    return {each.name: replace(each, **parts) for each in fewer}


def with_best_parts(network: Network) -> Network:
    """The quietest LNBs and, under `kits`, the strongest HPAs. Elsewhere an HPA follows from its load."""
    groups: dict[tuple[str | None, int], list[Station]] = defaultdict(list)
    for station in network.stations.values():
        is_limited = station.group in network.kit_limits
        groups[(station.group, 0) if is_limited else (None, id(station.lnbs))].append(station)
    changed: dict[str, Station] = {}
    for (limited, _), sites in groups.items():
        hpas = _in_common(sites, "hpas", _strongest) if limited else {}
        changed |= _held_to(sites, _in_common(sites, "lnbs", _quietest) | hpas)
    return replace(network, stations={**network.stations, **changed}) if changed else network


def with_every_lnb(hub_kits: HubKits, network: Network) -> HubKits:
    """Those that a search left out are not refuted."""
    return {
        name: frozenset(
            (antenna, each, upc_db)
            for antenna, lnb, upc_db in kits
            for each in network.stations[name].lnbs or (lnb,)
        )
        for name, kits in hub_kits.items()
    }
