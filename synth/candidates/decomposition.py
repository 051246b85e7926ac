"""A network arranged for the search: a few hubs, and classes of remotes that meet only through them.

No carrier runs from one remote to another. So once the hubs' kits and the broadcast carriers' settings are
given, and bandwidth and power have duals, each remote can choose alone.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from linkwright.models.link import acm
from linkwright.models.link.channel import Channel, channels_of
from linkwright.models.link.equation import Links
from linkwright.models.link.modes import Modes, modcods_of, modes
from linkwright.models.maths.arrays import Array, Flags, Floats, Indices, column, from_db
from linkwright.models.system.equipment import Part
from linkwright.models.system.modcods import Modcod
from linkwright.models.system.network import Carrier, Network, Station
from linkwright.models.system.tdma import tdma_groups
from linkwright.synth.candidates.kits import Kits, held_by, union_of
from linkwright.synth.candidates.pairs import Pair
from linkwright.synth.candidates.required_power import Table

Pool = tuple[str, str]  # a transponder, and the TDMA group in it or ""


def pool_of(carrier: Carrier) -> Pool:
    """The carriers of a TDMA group share a pool. All others in a transponder share another."""
    return carrier.transponder, (carrier.group or carrier.name) if carrier.contention else ""


@dataclass(eq=False)
class StationClass:
    """Remotes that play the same part in the network, or one hub."""

    stations: list[Station]
    kits: Kits
    is_hub: bool
    carriers_sent: int  # by each station
    dedicated_carriers: list["DedicatedCarrier"] = field(default_factory=list)
    receptions: list["Reception"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.stations[0].name

    @property
    def is_merged(self) -> bool:
        """Whether it is priced as one kit, the best of those left to it.

        A hub that receives its own dedicated carriers, as in a mesh, weighs each kit against them as a remote
        does. Only toward the others is it merged.
        """
        own = self.dedicated_carriers
        return self.is_hub and (not own or any(each.pair for each in own))


@dataclass(eq=False)
class DedicatedCarrier:
    """One carrier for each station of a class, whose MODCOD that station chooses. Rows are stations."""

    carriers: list[Carrier]
    channel: Channel
    sender: StationClass | None
    receivers: list[StationClass]
    tables: list[Table]  # one for each receiver
    modcods: list[Modcod]
    modes: Modes
    offered: Flags
    usable: Flags
    chain_of_kit: Indices  # where each of the class's kits stands in the tables
    pair: Pair | None = None  # comes back in the same slot, and its use is counted with this one
    most_clear_noise: Array | None = None  # where ACM must deliver a clear-sky rate


@dataclass(eq=False)
class BroadcastCarrier:
    """A carrier that several remotes receive, or that adapts. The arrays of `modes` have one row."""

    carrier: Carrier
    channel: Channel
    sender: StationClass | None
    modcods: Sequence[Modcod]
    modes: Modes
    receptions: list["Reception"] = field(default_factory=list)

    @property
    def has_two_rates(self) -> bool:
        """Then its size is the committed rate's symbols, and an amount more for the clear-sky rate."""
        return bool(self.carrier.rate_bit_s and self.carrier.clear_sky_rate_bit_s)


@dataclass(eq=False)
class Reception:
    """A class's reception of a broadcast carrier."""

    broadcast: BroadcastCarrier
    station_class: StationClass
    table: Table
    demand: Array


def _receivers(carrier: Carrier) -> list[str]:
    return [link.receiver for link in carrier.links]


def _has_a_level(carrier: Carrier) -> bool:
    """Whether ACM leaves a power per symbol to search for. To one receiver it is a choice of MODCOD."""
    return carrier.acm and (len(carrier.links) > 1 or carrier.power is not None)


def _choose_remotes(network: Network) -> set[str]:
    """Greedily: members of groups first, then the least connected, then those with the most kits."""
    partners: dict[str, set[str]] = defaultdict(set)
    hubs, sent = set(), network.carriers_sent
    for carrier in network.carriers.values():
        if carrier.sender is not None:
            if carrier.paired_with and sent[carrier.sender] > 1:
                hubs.add(carrier.sender)
            if _has_a_level(carrier) or (len(carrier.links) > 1 and carrier.group is None):
                hubs.add(carrier.sender)
            for receiver in _receivers(carrier):
                partners[carrier.sender].add(receiver)
                partners[receiver].add(carrier.sender)

    def order(station: Station) -> tuple[bool, int, int]:
        kits = max(len(station.dishes), 1) * max(len(station.lnbs), 1) * len(station.upcs_db)
        return station.group is None, len(partners[station.name]), -kits

    remotes: set[str] = set()
    last_first = list(network.stations.values())[::-1]  # a file mostly names its hub first
    for station in sorted(last_first, key=order):
        near = partners[station.name]
        if station.name not in hubs and station.name not in near and near.isdisjoint(remotes):
            remotes.add(station.name)
    return remotes


class Decomposition:
    def __init__(self, network: Network, like: "Decomposition | None" = None, *, lumps: bool = False) -> None:
        """`like` lends its tables. Its network may differ only in its rates, margins and outages.

        With `lumps`, which `like` overrules, each group of remotes may have `Lump`s.
        """
        self.network = network
        self.lumps: bool = lumps if like is None else like.lumps
        self._tables: dict[tuple[str, str], Table] = {}  # by the first link's carrier and receiver
        if like is None:
            self.channels = channels_of(network)
        else:
            self.channels = {name: each.carrying(network) for name, each in like.channels.items()}
            self._tables = dict(like._tables)
        self.pools = list(dict.fromkeys(map(pool_of, network.carriers.values())))
        self.tdma = tdma_groups(network)
        sharing = {pool_of(each.members[0]): each for each in self.tdma.values() if each.shares_a_modcod}
        # The members of a pool that shares one MODCOD number their MODCODs alike.
        self.shared_modcods = {
            pool: union_of(map(modcods_of, group.members)) for pool, group in sharing.items()
        }
        self._remotes = _choose_remotes(network)
        owned: dict[str, list[Carrier]] = defaultdict(list)
        received: dict[str, list[str]] = defaultdict(list)
        broadcast = []
        for carrier in network.carriers.values():
            ends = [*_receivers(carrier), *([carrier.sender] if carrier.sender is not None else [])]
            remotes = [name for name in ends if name in self._remotes]
            if carrier.paired_with:
                if carrier.sender == (remotes or sorted(ends))[0]:
                    owned[carrier.sender].append(carrier)
            elif _has_a_level(carrier) or len(remotes) > 1:
                broadcast.append(carrier)
                for name in _receivers(carrier):
                    received[name].append(carrier.name)
            else:
                owned[(remotes or ends)[0]].append(carrier)

        self._pair_owners = {name for name, own in owned.items() if any(each.paired_with for each in own)}
        self.classes = self._classes(owned, received)
        self._class_of = {
            station.name: station_class
            for station_class in self.classes
            for station in station_class.stations
        }
        for station_class in self.classes:
            by_place = zip(*(owned[station.name] for station in station_class.stations), strict=True)
            station_class.dedicated_carriers += [
                self._dedicated(station_class, list(carriers)) for carriers in by_place
            ]
        self.broadcasts = [self._broadcast(carrier) for carrier in broadcast]
        self.tiers = self._tiers()

    @property
    def hubs(self) -> list[StationClass]:
        return [station_class for station_class in self.classes if station_class.is_hub]

    def modcod_key(self, carried: "DedicatedCarrier | BroadcastCarrier") -> tuple[str, Hashable]:
        """The decision of a node that narrows its MODCODs. A dedicated carrier's is its TDMA pool's."""
        pool = pool_of(carried.carriers[0] if isinstance(carried, DedicatedCarrier) else carried.carrier)
        return "modcod", pool if pool in self.shared_modcods else carried

    def _lumped_groups(self) -> set[str | None]:
        stations = self.network.stations
        # A hub has no lump, so `kits` would count its dear antenna and a remote's as two.
        apart = {name for name in stations if name not in self._remotes}
        # At a fixed power, an antenna that is aimed less well may be the one to keep a mask.
        apart |= {each.sender for each in self.network.carriers.values() if each.sender and each.power}
        return {each.group for each in stations.values()} - {None, *(stations[name].group for name in apart)}

    def _classes(self, owned: dict[str, list[Carrier]], received: dict[str, list[str]]) -> list[StationClass]:
        shared = self.network.shared_hpas

        def part_played(station: Station) -> Hashable:
            if station.name not in self._remotes or any(each.paired_with for each in owned[station.name]):
                return station.name
            dedicated_carriers = [
                (
                    pool_of(each),
                    each.has_downlink_path,
                    *(name == station.name or name for name in (each.sender, *_receivers(each))),
                )
                for each in owned[station.name]
            ]
            parts = station.group or (station.dishes, station.lnbs, station.upcs_db, station.hpas)
            own_hpa_types = station.hpa_type is None and station.hpa_backoff_db is None
            return (
                parts,
                own_hpa_types,
                station.name in shared,
                tuple(dedicated_carriers),
                tuple(received[station.name]),
            )

        alike, groups = defaultdict(list), defaultdict(list)
        for station in self.network.stations.values():
            alike[part_played(station)].append(station)
            groups[station.group].append(station)
        sent = self.network.carriers_sent
        lumped = self._lumped_groups() if self.lumps else set()
        classes = []
        for stations in alike.values():
            first, is_hub = stations[0], stations[0].name not in self._remotes
            peers = stations if is_hub or first.group is None else groups[first.group]
            kits = Kits(stations, peers, several=first.name in shared, lumps=first.group in lumped)
            classes.append(StationClass(stations, kits, is_hub, sent[first.name]))
        return classes

    def _table(self, links: Links, baud: Floats, demanded_db: Array) -> Table:
        carrier, link = links.pairs[0]
        sending = None if carrier.sender is None else self._class_of[carrier.sender].kits.sending
        receiving = self._class_of[link.receiver].kits.receiving
        shape, key = (len(links.pairs), demanded_db.shape[1]), (carrier.name, link.receiver)
        demands = np.broadcast_to(baud, shape), np.broadcast_to(from_db(-demanded_db), shape)
        like = self._tables.get(key)
        self._tables[key] = (
            like.asking(links, *demands) if like else Table(links, sending, receiving, *demands)
        )
        return self._tables[key]

    def _dedicated(self, station_class: StationClass, carriers: list[Carrier]) -> DedicatedCarrier:
        first, channel = carriers[0], self.channels[carriers[0].transponder]
        modcods = self.shared_modcods.get(pool_of(first)) or union_of(map(modcods_of, carriers))
        carrier_modes, on_offer = modes(self.network, carriers, [modcods]), offered(carriers, modcods)
        most_clear_noise = None
        if any(each.clear_sky_rate_bit_s for each in carriers):
            carrier_modes, clear_db, on_offer = acm.for_one_receiver(carrier_modes, on_offer)
            modcods, most_clear_noise = modcods * 2, from_db(-clear_db)
        tables = [
            self._table(
                Links(channel, [(carrier, carrier.links[place]) for carrier in carriers]),
                carrier_modes.symbol_rate_baud,
                carrier_modes.demanded_db,
            )
            for place in range(len(first.links))
        ]
        sender = None if first.sender is None else self._class_of[first.sender]
        sends = sender is station_class and not station_class.is_hub
        chain = station_class.kits.sending if sends else station_class.kits.receiving
        merged = station_class.is_hub and station_class.name in self._pair_owners
        chain_of_kit = np.zeros(1, dtype=int) if merged else chain.of_kit
        pair = (
            self._pair(station_class, self.network.carriers[first.paired_with]) if first.paired_with else None
        )
        return DedicatedCarrier(
            carriers,
            channel,
            sender,
            [self._class_of[name] for name in _receivers(first)],
            tables,
            modcods,
            carrier_modes,
            on_offer,
            on_offer & fits_its_band(channel, carriers, carrier_modes),
            np.arange(len(chain_of_kit)) if pair else chain_of_kit,  # both hops' parts count in a pair
            pair,
            most_clear_noise,
        )

    def _pair(self, owner: StationClass, lead: Carrier) -> Pair:
        modcods = list(modcods_of(lead))
        mode = modes(self.network, [lead], [modcods])
        links = Links(self.channels[lead.transponder], [(lead, lead.links[0])])
        receiving, sending = [
            np.zeros(1, int) if owner.is_hub else each.of_kit
            for each in (owner.kits.receiving, owner.kits.sending)
        ]
        return Pair(
            lead,
            self._table(links, mode.symbol_rate_baud, mode.demanded_db),
            modcods,
            mode,
            receiving,
            sending,
        )

    @property
    def pairs(self) -> list[Pair]:
        return [each.pair for owner in self.classes for each in owner.dedicated_carriers if each.pair]

    def _broadcast(self, carrier: Carrier) -> BroadcastCarrier:
        channel = self.channels[carrier.transponder]
        shared = self.shared_modcods.get(pool_of(carrier))
        modcods = acm.ladder(carrier) if carrier.acm else shared or modcods_of(carrier)
        sender = None if carrier.sender is None else self._class_of[carrier.sender]
        broadcast = BroadcastCarrier(
            carrier, channel, sender, modcods, modes(self.network, [carrier], [modcods])
        )
        links = {link.receiver: link for link in carrier.links}
        for station_class in dict.fromkeys(self._class_of[name] for name in links):
            pairs = [(carrier, links[station.name]) for station in station_class.stations]
            # An adaptive carrier's table is of share per baud.
            baud = 1.0 if carrier.acm else broadcast.modes.symbol_rate_baud
            table = self._table(Links(channel, pairs), baud, broadcast.modes.demanded_db)
            reception = Reception(
                broadcast, station_class, table, column(link.demand for _, link in pairs)[:, None]
            )
            broadcast.receptions.append(reception)
            station_class.receptions.append(reception)
        return broadcast

    def _tiers(self) -> dict[Part, list[int]]:
        """For each part with a price break in reach, the count at which each of its prices starts."""
        most: Counter[Part] = Counter()
        for station_class in self.classes:
            for kind, bought in station_class.kits.bought.items():
                parts, _ = station_class.kits.parts(kind)
                most.update({part: int(bought.sum()) for part in parts if part and part.breaks})
        tiers = {
            part: [0, *(b.count for b in part.breaks if b.count <= count)] for part, count in most.items()
        }
        return {part: counts for part, counts in tiers.items() if len(counts) > 1}


def offered(carriers: Sequence[Carrier], modcods: Sequence[Modcod]) -> Flags:
    """Whether each carrier may use each MODCOD, as [carrier, MODCOD]."""
    return held_by(map(modcods_of, carriers), modcods)


def fits_its_band(channel: Channel, carriers: Sequence[Carrier], carrier_modes: Modes) -> Flags:
    """Whether each MODCOD's symbol rate suits both the modem and the transponder."""
    most_baud = column(min(each.most_symbol_rate_baud, channel.room_baud(each.spacing)) for each in carriers)
    return carrier_modes.symbol_rate_baud <= most_baud[:, None] * (1 + 1e-9)
