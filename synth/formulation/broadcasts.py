"""What a broadcast carrier uses within a node, and what it asks of its receivers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from linkwright.models.link.terminals import Sender
from linkwright.models.maths.arrays import Array, Indices, from_db, take
from linkwright.models.maths.cores import batches, on_each
from linkwright.synth.candidates.decomposition import BroadcastCarrier, Reception, fits_its_band
from linkwright.synth.candidates.required_power import RequiredPower
from linkwright.synth.formulation.ceilings import share_ceiling
from linkwright.synth.formulation.memory import Memory
from linkwright.synth.formulation.node import Key, Node

Figure = Any  # a float or, where many levels are worked at once, an array

_NO_BAUD = np.zeros(())


@dataclass(frozen=True)
class ReceptionUsage:
    """Arrays are [station, chain]. `level` is infinite where the kit cannot receive the carrier."""

    required: RequiredPower
    modcod: Indices
    level: Array
    baud: Array  # under ACM, the station's part of the symbol rate
    clear_baud: Array = field(default_factory=lambda: _NO_BAUD)  # the same for the second of two rates


@dataclass(frozen=True)
class Sizing:
    """What the carrier itself takes, at one level or at each of many.

    Its size is its share or, under ACM, its symbol rate.
    """

    least_size: Figure
    most_size: float
    fixed: dict[Key, Figure]
    per_size: dict[Key, Figure]
    floats: bool  # the size follows the receivers' choices

    def certain(self, key: Key, needed_size: Figure) -> Figure:
        """What it takes of a resource, where its receivers need at least that size whatever they choose."""
        return self.fixed.get(key, 0.0) + self.per_size.get(key, 0.0) * np.maximum(
            self.least_size, needed_size
        )


@dataclass(frozen=True)
class BroadcastUsage(Sizing):
    receptions: dict[Reception, ReceptionUsage]
    level: float
    needed_size: float = 0.0


class Broadcaster:
    def __init__(self, broadcast: BroadcastCarrier, modcod_key: Key, weights: list[dict[Key, Array]]) -> None:
        """`weights` are what a hertz, a unit of share and a watt of rating take."""
        self.broadcast, self.modcod_key, self.level_key = broadcast, modcod_key, ("level", broadcast)
        self._per_hz, self._per_share, self._per_watt = (
            {key: float(weight[0]) for key, weight in each.items()} for each in weights
        )
        self.memory = Memory()

    def required(self, node: Node) -> tuple[RequiredPower, ...]:
        """A table for each reception."""
        senders = node.choice(self.broadcast.sender, sending=True)
        return tuple(
            each.table.required(senders, node.choice(each.station_class, sending=False))
            for each in self.broadcast.receptions
        )

    def sender(self, required: tuple[RequiredPower, ...]) -> Sender:
        return self.memory.recall("sender", required, lambda: take(required[0].sender, (0, 0)), depth=2)

    def ceilings(self, required: tuple[RequiredPower, ...]) -> Array:
        """The highest level for each MODCOD, or -1 where it cannot be used. ACM has one for all."""
        broadcast, sender = self.broadcast, self.sender(required)
        tables = [each.table for each in broadcast.receptions]

        def work() -> Array:
            if broadcast.carrier.acm:
                grounds = (each.links.ground_share_per_baud.min() for each in tables)
                return np.array([min(sender.mask_share_per_baud, *grounds)])
            one_sender, baud = take(required[0].sender, np.s_[:1, :1, None]), broadcast.modes.symbol_rate_baud
            ceilings = [share_ceiling([each], one_sender, baud, broadcast.modes) for each in tables]
            ceiling = np.concatenate(ceilings).min(axis=(0, 1))
            usable = fits_its_band(broadcast.channel, [broadcast.carrier], broadcast.modes)[0]
            return np.where(usable & (sender.least_share <= ceiling), ceiling, -1.0)

        return self.memory.recall("ceilings", required, work, depth=2)

    def top_level(self, required: tuple[RequiredPower, ...], span: tuple[float, float]) -> float:
        """The highest that an adaptive carrier may have in the span."""
        return float(min(np.nextafter(span[1], 0), self.ceilings(required)[0]))

    def usage(self, node: Node) -> BroadcastUsage:
        required, left, span = self.required(node), node.sets.get(self.modcod_key), node.span(self.level_key)
        state = required, *(each.shares.version for each in required), left, span
        work = self._adaptive if self.broadcast.carrier.acm else self._constant
        return self.memory.recall("usage", state, lambda: work(required, left or (), span), depth=2)

    def constant_sizing(self, sender: Sender, level: Figure, baud: Figure, backoff: Figure) -> Sizing:
        slot_hz = self.broadcast.channel.slot_hz(baud, self.broadcast.carrier.spacing)[()]
        fixed = _scaled(self._per_hz, slot_hz) | _scaled(self._per_watt, sender.load_w * backoff)
        per_share = self._per_share | _scaled(self._per_watt, sender.rating_w * backoff)
        return Sizing(level, np.inf, fixed, per_share, floats=False)

    def _constant(
        self, required: tuple[RequiredPower, ...], left: tuple[int, ...], span: tuple[float, float]
    ) -> BroadcastUsage:
        sender, numbers, modes = self.sender(required), np.array(left), self.broadcast.modes

        def easiest() -> list[tuple[Indices, Array]]:
            ceiling = self.ceilings(required)[numbers]
            return [_easiest(each.shares.share, numbers, ceiling) for each in required]

        state = required, *(each.shares.version for each in required), left
        receptions = {
            reception: ReceptionUsage(each, modcod_index, np.where(level < span[1], level, np.inf), _NO_BAUD)
            for reception, each, (modcod_index, level) in zip(
                self.broadcast.receptions,
                required,
                self.memory.recall("easiest", state, easiest),
                strict=True,
            )
        }
        needed = (each.level.min(axis=1).max() for each in receptions.values())
        level = max(span[0], float(sender.least_share), *needed)
        backoff = float(from_db(modes.hpa_backoff_db[0, numbers].min()))
        sizing = self.constant_sizing(sender, level, float(modes.symbol_rate_baud[0, numbers].min()), backoff)
        return BroadcastUsage(**vars(sizing), receptions=receptions, level=level)

    def _adaptive_parts(self, sender: Sender) -> tuple[dict[Key, float], dict[Key, float], dict[Key, float]]:
        """What is taken in any case, for each baud, and for each unit of share."""
        broadcast, backoff = self.broadcast, from_db(self.broadcast.modes.hpa_backoff_db[0, 0])
        fixed = _scaled(self._per_hz, broadcast.channel.transponder.guard_hz)
        fixed |= _scaled(self._per_watt, float(sender.load_w * backoff))
        power = self._per_share | _scaled(self._per_watt, float(sender.rating_w * backoff))
        return fixed, _scaled(self._per_hz, broadcast.carrier.spacing), power

    def adaptive_sizing(self, sender: Sender, level: Figure) -> Sizing:
        """Where the file leaves the power open."""
        fixed, per_baud, power = self._adaptive_parts(sender)
        carrier = self.broadcast.carrier
        least_baud, most_baud = carrier.least_symbol_rate_baud, carrier.most_symbol_rate_baud
        return Sizing(least_baud, most_baud, fixed, per_baud | _scaled(power, level), least_baud < most_baud)

    def _at_fixed_power(self, sender: Sender, level: float, ceiling: float) -> Sizing:
        """It is spread thinly enough for the masks, and thickly enough for the level."""
        fixed, per_baud, power = self._adaptive_parts(sender)
        for key, amount in _scaled(power, float(sender.least_share)).items():
            fixed[key] = fixed.get(key, 0.0) + amount
        carrier = self.broadcast.carrier
        least_baud, most_baud = carrier.least_symbol_rate_baud, carrier.most_symbol_rate_baud
        return Sizing(
            max(least_baud, float(sender.least_share / ceiling)),
            min(most_baud, float(sender.most_share / level)) if level else most_baud,
            fixed,
            per_baud,
            floats=least_baud < most_baud,
        )

    def _adaptive(
        self, required: tuple[RequiredPower, ...], _: tuple[int, ...], span: tuple[float, float]
    ) -> BroadcastUsage:
        sender, ceiling = self.sender(required), self.ceilings(required)[0]
        top = self.top_level(required, span)
        receptions = {
            reception: _on_the_ladder(reception, each, top)
            for reception, each in zip(self.broadcast.receptions, required, strict=True)
        }
        level = max(span[0], *(each.shares.share[:, :, 0].min(axis=1).max() for each in required))
        if np.isinf(sender.most_share):
            sizing = self.adaptive_sizing(sender, level)
        else:
            sizing = self._at_fixed_power(sender, level, ceiling)
        served = ((each.baud, np.isfinite(each.level)) for each in receptions.values())
        baud = sum(np.where(each, baud, baud.max()).min(axis=1).sum() for baud, each in served)
        return BroadcastUsage(**vars(sizing), receptions=receptions, level=level, needed_size=baud)


def _easiest(share: Array, numbers: Indices, ceiling: Array) -> tuple[Indices, Array]:
    """Of those MODCODs, the one that needs the least power within its ceiling, and that power."""

    def among(some: slice) -> tuple[Indices, Array]:
        allowed = share[some, :, numbers]
        allowed[allowed > ceiling] = np.inf
        return numbers[allowed.argmin(axis=2)], allowed.min(axis=2)

    modcods, levels = zip(*on_each(among, batches(share)), strict=True)
    return np.concatenate(modcods), np.concatenate(levels)


def ladders(reception: Reception, required: RequiredPower) -> list[tuple[Array, Array]]:
    """For the committed rate and any clear-sky rate: the level that each rung needs, and its symbols.

    With no committed rate, only the lowest rung must hold in a fade, and it takes no symbols.
    """
    carrier, rungs, shares = reception.broadcast.carrier, reception.broadcast.modes, required.shares
    found = [
        (shares.share, rungs.needed_baud[0]) if carrier.rate_bit_s else (shares.share[:, :, :1], np.zeros(1))
    ]
    if carrier.clear_sky_rate_bit_s:
        found.append((shares.in_clear_sky(shares.most_noise), rungs.clear_baud[0]))
    return found


def _highest_rung(share_per_baud: Array, top: float) -> tuple[Indices, Array]:
    """And the level that it needs, which is infinite where no rung is within reach."""
    rung = share_per_baud.shape[2] - 1 - (share_per_baud[:, :, ::-1] <= top).argmax(axis=2)
    need = np.take_along_axis(share_per_baud, rung[:, :, None], axis=2)[:, :, 0]
    return rung, np.where(need <= top, need, np.inf)


def _on_the_ladder(reception: Reception, required: RequiredPower, top: float) -> ReceptionUsage:
    found = [(*_highest_rung(levels, top), baud) for levels, baud in ladders(reception, required)]
    bauds = [reception.demand * baud[rung] for rung, _, baud in found]
    level = np.maximum(found[0][1], found[-1][1])
    return ReceptionUsage(required, found[0][0], level, *bauds[not reception.broadcast.carrier.rate_bit_s :])


def _scaled(weights: dict[Key, float], factor: Figure) -> dict[Key, Figure]:
    return {key: weight * factor for key, weight in weights.items()}
