"""How near each link comes to closing when it has the best kits and the transponder to itself."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from linkwright.models.budget.faults import TOLERANCE_DB, decibels, link_name
from linkwright.models.budget.figures import Fault, FaultKind
from linkwright.models.link import availability, contours
from linkwright.models.link.equation import Cases
from linkwright.models.link.modes import Modes
from linkwright.models.maths.arrays import Array, Flags, Indices, from_db, take, to_db
from linkwright.models.system.modcods import Modcod
from linkwright.models.system.network import Carrier, Network
from linkwright.synth.candidates.decomposition import Decomposition, StationClass, fits_its_band
from linkwright.synth.candidates.kits import Chain
from linkwright.synth.candidates.required_power import Table
from linkwright.synth.formulation.ceilings import MASKS, share_ceilings
from linkwright.synth.optimise.any_size import as_stand_ins
from linkwright.synth.results import phrases

_BOUNDLESS_SHARE = 1e9
_NO_POWER_W = 1e-15


@dataclass(frozen=True)
class Shortfall:
    carrier: Carrier
    receiver: str
    fault: Fault


@dataclass(frozen=True)
class _Alike:
    """Links that share their tables. Arrays are [link, MODCOD]."""

    table: Table
    sender: StationClass | None
    receiver: StationClass
    modcods: Sequence[Modcod]
    modes: Modes
    offered: Flags
    most_clear_noise: Array | None = None


def shortfalls(network: Network) -> list[Shortfall]:
    """The links that no choice closes, the worst first."""
    found = [
        each for alike in _alike(Decomposition(as_stand_ins(network))) for each in _Reach(alike).shortfalls()
    ]
    return sorted(found, key=lambda each: -(each.fault.shortfall_db or 0))


def _alike(decomposition: Decomposition) -> Iterator[_Alike]:
    for station_class in decomposition.classes:
        for dedicated in station_class.dedicated_carriers:
            for table, receiver in zip(dedicated.tables, dedicated.receivers, strict=True):
                yield _Alike(
                    table,
                    dedicated.sender,
                    receiver,
                    dedicated.modcods,
                    dedicated.modes,
                    dedicated.offered,
                    dedicated.most_clear_noise,
                )
        for reception in station_class.receptions:
            broadcast, shape = reception.broadcast, reception.table.most_noise.shape
            modes = Modes(*(np.broadcast_to(each, shape) for each in vars(broadcast.modes).values()))
            if broadcast.carrier.acm:
                # Alone, a receiver needs only its own part of the symbols.
                part_baud = np.maximum(modes.needed_baud, modes.clear_baud.min()) * reception.demand
                part_baud = np.maximum(part_baud, broadcast.carrier.least_symbol_rate_baud)
                modes = replace(modes, symbol_rate_baud=part_baud)
            yield _Alike(
                reception.table,
                broadcast.sender,
                station_class,
                broadcast.modcods,
                modes,
                np.ones(shape, bool),
            )


def _chains_allowed(station_class: StationClass, chain: Chain, count: int) -> Flags:
    chains = np.arange(len(chain.diameter_m))[:, None] == chain.of_kit
    return np.broadcast_to((station_class.kits.allowed[:, None] & chains).any(axis=2), (count, len(chains)))


class _Reach:
    """Each link's greatest margin, over every kit and MODCOD, at the most power allowed."""

    def __init__(self, alike: _Alike) -> None:
        self.alike, self.table, self.links = alike, alike.table, alike.table.links
        self.baud, count = alike.modes.symbol_rate_baud, len(self.links.pairs)
        self.usable = alike.offered & fits_its_band(self.links.channel, self.links.carriers, alike.modes)
        self.can_receive = _chains_allowed(alike.receiver, alike.receiver.kits.receiving, count)
        self.can_send, self.most_w = np.ones((count, 1), bool), np.full(count, np.inf)
        if alike.sender is not None:
            kits = alike.sender.kits
            self.can_send = _chains_allowed(alike.sender, kits.sending, count)
            self.most_w = np.broadcast_to(np.where(kits.hpa_allowed, kits.ratings_w, 0).max(axis=1), count)
        self.spare_db = np.full(count, -np.inf)
        self.best = np.zeros((count, 3), int)  # transmit chain, receive chain, MODCOD
        self.known = contours.Contours.unknown(count)

    def _most_spare_db(self, rows: Indices, chain: int, share: Array) -> Array:
        """A bound on every receiver's kit and MODCOD, from the contour of each link's best so far."""
        sender = take(self.table.sender, np.s_[rows, chain, None])
        cases = Cases(rows[:, None], sender, take(self.table.receiver, rows))
        noise = contours.least_noise(self.links, cases, take(self.known, rows), self.baud[rows, None] / share)
        return to_db(self.table.most_noise[rows, None] / noise)

    def _ceilings(self, chain: int) -> dict[str, Array]:
        """As [link, 1, MODCOD]."""
        sender, modes = take(self.table.sender, np.s_[:, chain : chain + 1, None]), self.alike.modes
        ceilings = share_ceilings([self.table], sender, self.baud, modes)
        if self.links.carriers[0].acm and self.links.carriers[0].power is not None:
            # Such a carrier widens to meet the masks, which these symbol rates do not show.
            ceilings = {words: each for words, each in ceilings.items() if words not in MASKS}
        sent = self.alike.sender.carriers_sent if self.alike.sender else 0
        with np.errstate(divide="ignore"):
            spare_w = (
                self.most_w[:, None, None] / from_db(modes.hpa_backoff_db)[:, None] - sender.load_w * sent
            )
            by_hpa = np.maximum(spare_w, _NO_POWER_W) / sender.rating_w
        ceilings["the HPA"] = by_hpa
        return {words: np.broadcast_to(each, by_hpa.shape) for words, each in ceilings.items()}

    def _try_sender(self, chain: int) -> None:
        rows = np.flatnonzero((self.spare_db < 0) & self.can_send[:, chain] & self.usable.any(axis=1))
        if not len(rows):
            return
        table, links = self.table, self.links
        share = np.minimum(np.min(list(self._ceilings(chain).values()), axis=0), _BOUNDLESS_SHARE)[rows]
        sender = take(table.sender, np.s_[rows, chain, None, None])
        cases = Cases(rows[:, None, None], sender, take(table.receiver, np.s_[rows, :, None]))
        baud, most_noise = self.baud[rows, None], table.most_noise[rows, None]
        # A stated power that cannot be reached falls short, whatever margin it would give.
        cap_db = np.where(sender.least_share > share, to_db(share) - to_db(sender.least_share), np.inf)
        hoped_db = np.minimum(to_db(most_noise / links.floor_noise(cases, baud, share)), cap_db)
        if self.alike.most_clear_noise is not None:
            clear = links.noise_ratio(*links.clear_state(cases), baud, share)
            hoped_db = np.minimum(hoped_db, to_db(self.alike.most_clear_noise[rows, None] / clear))
        hoped_db[~(self.can_receive[rows, :, None] & self.usable[rows, None])] = -np.inf
        allowed_db = hoped_db.copy()
        fresh = np.flatnonzero(~np.isnan(self.known.most_noise[rows]))
        while True:
            if len(fresh):
                most_db = self._most_spare_db(rows[fresh], chain, share[fresh])
                hoped_db[fresh] = np.minimum(hoped_db[fresh], most_db)
            kit, modcod_index = np.divmod(hoped_db.reshape(len(rows), -1).argmax(axis=1), hoped_db.shape[2])
            known_db = self.spare_db[rows]
            at = np.flatnonzero(
                (hoped_db[np.arange(len(rows)), kit, modcod_index] > known_db) & (known_db < 0)
            )
            if not len(at):
                return
            row, kit, modcod_index = rows[at], kit[at], modcod_index[at]
            chosen = Cases(row, take(table.sender, (row, chain)), take(table.receiver, (row, kit)))
            noise, steps = availability.noise_and_crossings(
                links, chosen, self.baud[row, modcod_index], share[at, 0, modcod_index]
            )
            spare_db = np.minimum(
                to_db(table.most_noise[row, modcod_index] / noise), allowed_db[at, kit, modcod_index]
            )
            hoped_db[at, kit, modcod_index] = -np.inf
            better = spare_db > self.spare_db[row]
            self.spare_db[row[better]] = spare_db[better]
            self.best[row[better]] = np.c_[np.full(len(at), chain), kit, modcod_index][better]
            fresh = at[:0]
            if links.channel.amplifier is None and (better := better & links.joint[row]).any():
                found, holds = contours.Contours.among(links, row[better], steps[better], noise[better])
                self.known.keep(take(found, holds))
                fresh = at[better][holds]

    def shortfalls(self) -> Iterator[Shortfall]:
        for chain in reversed(range(self.can_send.shape[1])):
            self._try_sender(chain)
        ceilings = {}
        for row in np.flatnonzero(self.spare_db < -TOLERANCE_DB).tolist():
            carrier, link = self.links.pairs[row]
            chain = self.best[row, 0]
            if chain not in ceilings:
                ceilings[chain] = self._ceilings(chain)
            words = self._short(row, ceilings[chain]) if self.usable[row].any() else self._too_wide(row)
            yield Shortfall(
                carrier, link.receiver, Fault(link_name(carrier.name, carrier.end_of(link)), *words)
            )

    def _too_wide(self, row: int) -> tuple[str, float, FaultKind]:
        carrier = self.links.carriers[row]
        baud = self.baud[row, self.alike.offered[row]].min()
        room_baud = self.links.channel.room_baud(carrier.spacing)
        most_baud = min(room_baud, carrier.most_symbol_rate_baud)
        needed, room = (phrases.with_prefix(each, "baud") for each in (baud, most_baud))
        whose = "the transponder has room for" if most_baud == room_baud else "the carrier may have"
        short_db = float(to_db(baud / most_baud))
        return (
            f"the rate needs {needed} at best, and {whose} {room}: {decibels(short_db)} short",
            short_db,
            "symbol_rate",
        )

    def _overload_db(self, row: int, chain: int, modcod_index: int) -> float:
        assert self.alike.sender is not None
        load_w = self.table.sender.load_w[row, chain] * self.alike.sender.carriers_sent
        backoff_db = self.alike.modes.hpa_backoff_db[row, modcod_index]
        return max(float(to_db(load_w / self.most_w[row]) + backoff_db), 0.0)

    def _short(self, row: int, ceilings: dict[str, Array]) -> tuple[str, float, FaultKind]:
        (chain, kit, modcod_index), short_db = self.best[row], float(-self.spare_db[row])
        carrier, link = self.links.pairs[row]
        stop = min(ceilings, key=lambda words: ceilings[words][row, 0, modcod_index])
        share = ceilings[stop][row, 0, modcod_index]
        ends = {link.receiver: self.alike.receiver.kits.receiving.diameter_m[kit]}
        if self.alike.sender is not None:
            ends = {carrier.sender or "": self.alike.sender.kits.sending.diameter_m[chain], **ends}
        used = [f"{size_m:.4g} m at {name}" for name, size_m in ends.items() if np.isfinite(size_m)]
        used += [self.alike.modcods[modcod_index].name] * bool(
            carrier.modcods and not carrier.clear_sky_rate_bit_s
        )
        how = f", with {', '.join(used)}" if used else ""
        if stop == "the HPA":
            stop = f"the {self.most_w[row]:.4g} W HPA"
            if overload_db := self._overload_db(row, chain, modcod_index):
                return (
                    f"{stop} is {decibels(overload_db)} too small for its hpa_load alone",
                    overload_db,
                    "hpa",
                )
        if self.table.sender.least_share[row, chain] > share:
            return (
                f"the stated power is {decibels(short_db)} out of reach at best{how}: {stop} forbids it",
                short_db,
                "power",
            )
        stop = "the stated c_n0" if carrier.has_no_path else stop
        why = "interference sets it at any power" if share >= _BOUNDLESS_SHARE else f"{stop} allows no more"
        return f"the margin is {decibels(short_db)} short at best{how}: {why}", short_db, "margin"
