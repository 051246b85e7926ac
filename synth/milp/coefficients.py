"""The physics of the whole model: the least power of every kit at each end of a link, with every MODCOD."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from linkwright.models.link.channel import Channel, channels_of
from linkwright.models.link.equation import Links
from linkwright.models.link.modes import modcods_of, modes
from linkwright.models.maths.arrays import Array, from_db, take
from linkwright.models.system.modcods import Modcod
from linkwright.models.system.network import MAXIMISED, Carrier, Goal, Network, Station
from linkwright.synth.candidates.antennas import antennas_of
from linkwright.synth.candidates.decomposition import fits_its_band
from linkwright.synth.candidates.kits import Kits
from linkwright.synth.candidates.required_power import Table
from linkwright.synth.formulation.ceilings import share_ceiling

MOST_LINK_VARIABLES = 100_000


class OutOfScope(Exception):
    """The message says why the whole model cannot hold a problem, and what would bring it within."""


def check_scope(network: Network, goal: Goal) -> None:
    """Raises `OutOfScope`, before any physics is worked out."""
    if goal.objective.name in MAXIMISED:
        raise OutOfScope(
            f"it cannot maximise {goal.objective}, on which its coefficients depend. Minimise a cost"
        )
    for carrier in network.carriers.values():
        if carrier.paired_with:
            raise OutOfScope(
                f"it does not hold paired carriers, such as {carrier.name}. Leave paired_with out"
            )
        if carrier.acm:
            raise OutOfScope(
                f"it does not hold ACM, which {carrier.group or carrier.name} uses. Leave acm out"
            )
    for name, station in network.stations.items():
        if station.dish_range or station.hpa_range:
            raise OutOfScope(
                f"it does not hold parts of any size, which {station.group or name} has. List the sizes"
            )

    def chains(station: Station, settings: Sequence[object]) -> int:
        return len(antennas_of([station])[0]) * max(len(settings), 1)

    size = 0
    for carrier in network.carriers.values():
        sender = network.stations.get(carrier.sender or "")
        receivers = (network.stations[link.receiver] for link in carrier.links)
        sending = chains(sender, sender.upcs_db) if sender else 1
        size += sending * sum(chains(each, each.lnbs) for each in receivers) * len(modcods_of(carrier))
    if size > MOST_LINK_VARIABLES:
        raise OutOfScope(
            f"it would have {size:,} combinations of kits and MODCOD on its links, and holds "
            f"{MOST_LINK_VARIABLES:,} at most. Fix the hub's kit, or narrow the dishes, LNBs or MODCODs"
        )


def distinct(names: Iterable[str]) -> list[str]:
    """A catalogue may use one name twice. Each after the first is numbered."""
    seen, found = Counter[str](), []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return found


class Menu:
    """A station's choices by name. Kits, chains and HPAs are numbered as in `kits`."""

    def __init__(self, station: Station, peers: Sequence[Station], *, several: bool) -> None:
        self.station, self.kits = station, Kits([station], peers, several=several)
        kits = self.kits
        dishes = distinct(
            f"{dish.name + ' dish' if dish else ''}{' with tracking' * tracks}".strip()
            for dish, tracks in kits.antennas
        )
        lnbs = distinct(f"{each.name} LNB" if each else "" for each in kits.lnbs)
        upcs = [f"{range_db:.10g} dB UPC" if range_db else "" for range_db in kits.upcs_db]

        def named(*parts: str) -> str:
            return ", ".join(filter(None, parts)) or "as stated"

        self.kit = {
            number: named(dishes[kits.antenna[number]], lnbs[kits.lnb[number]], upcs[kits.upc[number]])
            for number in np.flatnonzero(kits.allowed[0]).tolist()
        }
        self.sending = [named(dish, upc) for dish in dishes for upc in upcs]
        self.receiving = [named(dish, lnb) for dish in dishes for lnb in lnbs]
        names = distinct(each.name if each else "" for each in kits.hpas)
        self.hpa = {
            number: names[number] for number in np.flatnonzero(kits.hpa_allowed[0]).tolist() if names[number]
        }


def menus_of(network: Network) -> dict[str, Menu]:
    """The sites of a group name their kits alike."""
    groups: dict[str, list[Station]] = {}
    for name, station in network.stations.items():
        groups.setdefault(station.group or name, []).append(station)
    shared = network.shared_hpas
    return {
        name: Menu(each, groups[each.group or name], several=name in shared)
        for name, each in network.stations.items()
    }


@dataclass(frozen=True)
class CarrierTable:
    """A share is infinite where the link cannot close within the masks, the modem and the largest HPA."""

    modcods: dict[str, Modcod]
    allocated_hz: Array  # [MODCOD]
    rating_w: Array  # [transmit chain, MODCOD], at a share of 1 and with the back-off
    load_w: Array  # the same, for the carrier's part of what is on the HPA already
    share: dict[str, Array]  # by receiver: [transmit chain, receive chain, MODCOD]


def carrier_tables(network: Network, menus: dict[str, Menu]) -> dict[str, CarrierTable]:
    """Every entry is exact, and none rests on a bound of the search."""
    channels = channels_of(network)
    return {name: _table(channels[each.transponder], each, menus) for name, each in network.carriers.items()}


def _table(channel: Channel, carrier: Carrier, menus: dict[str, Menu]) -> CarrierTable:
    modcods, sender = modcods_of(carrier), menus.get(carrier.sender or "")
    mode = modes(channel.network, [carrier], [modcods])
    baud, most_noise = mode.symbol_rate_baud, from_db(-mode.demanded_db)
    tables = {
        link.receiver: Table(
            Links(channel, [(carrier, link)]),
            sender.kits.sending if sender else None,
            menus[link.receiver].kits.receiving,
            baud,
            most_noise,
        )
        for link in carrier.links
    }
    sending = take(next(iter(tables.values())).sender, np.s_[:, :, None])
    rating_w = (sending.rating_w * from_db(mode.hpa_backoff_db)[:, None])[0]
    load_w = sending.needs_w(0.0, mode.hpa_backoff_db[:, None])[0]
    ceiling = share_ceiling(list(tables.values()), sending, baud, mode)[0]
    if sender and sender.hpa:
        ceiling = np.minimum(ceiling, (sender.kits.ratings_w[max(sender.hpa)] - load_w) / rating_w)
    usable = fits_its_band(channel, [carrier], mode) & (sending.least_share[0] <= ceiling)
    ceiling = np.where(usable, np.minimum(ceiling, 1e30), -1.0)
    shares = {}
    for receiver, table in tables.items():
        share = np.maximum(table.every_share(ceiling), sending.least_share[0][:, None])
        shares[receiver] = np.where(share <= ceiling[:, None], share, np.inf)
    names = distinct(each.name or "as stated" for each in modcods)
    return CarrierTable(
        dict(zip(names, modcods, strict=True)),
        channel.slot_hz(baud[0], carrier.spacing),
        rating_w,
        load_w,
        shares,
    )
