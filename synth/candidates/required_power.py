"""The least power of each candidate on a set of links: the physics, as the optimiser's coefficients.

An end-to-end availability takes an integral, and most candidates never matter. So a table starts from
lower bounds, and an entry is worked exactly only when the search leans on it.
"""

from collections.abc import Callable, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from linkwright.models.link import availability, contours
from linkwright.models.link.contours import Contours
from linkwright.models.link.equation import Cases, End, Links
from linkwright.models.link.terminals import Receiver, Sender
from linkwright.models.link.traits import traits_of
from linkwright.models.maths.arrays import Array, Flags, Indices, from_db, stated_or, take, take_rows
from linkwright.models.maths.cores import batches, on_each, slices
from linkwright.synth.candidates.kits import Chain

Choice = tuple[int, ...] | None  # the kits of a chain merged into one, or None for each kit apart

_KEPT_ENTRIES, _LEAST_KEPT_TABLES = 15_000_000, 2
_CLOSE = 1.03  # a bound known to be within this of its entry will do to steer by
_CONTOUR_KITS = 1500  # to a batch, which then stays in the processor's cache
_MANY_LINKS, _NEAR_KITS = 100, 15
_LEAST_BATCH, _NEIGHBOURS = 256, 32  # in all, and for each link: so few entries cost little more than one
_FARTHEST_KITS, _KITS_PER_MODCOD = 12, 8  # how far a neighbour may be, and what a step of MODCOD counts for


def _steps_to_neighbours() -> tuple[Indices, Indices, Indices]:
    """Those of kit and of MODCOD, and how far each pair of them leads."""
    kit, modcod = np.indices((2 * _FARTHEST_KITS + 1,) * 2) - _FARTHEST_KITS
    distance = np.abs(kit) + _KITS_PER_MODCOD * np.abs(modcod)
    near = distance <= _FARTHEST_KITS
    return kit[near], modcod[near], distance[near]


_KIT_STEPS, _MODCOD_STEPS, _DISTANCES = _steps_to_neighbours()


def best_of(end: End) -> End:
    """One kit as good in every respect as the best along the last axis. No real kit needs less power."""
    merged = {}
    for name, traits in traits_of(type(end)).items():
        values = getattr(end, name)
        if traits.better == "neither":
            merged[name] = np.where((values == values[..., :1]).all(axis=-1), values[..., 0], np.nan)
        else:
            merged[name] = (np.fmax if traits.better == "higher" else np.fmin).reduce(values, axis=-1)
    return type(end)(**merged)


def _over_spans(largest: Any, smallest: Any) -> Any:
    both = type(largest)(
        *(np.stack(pair, -1) for pair in zip(vars(largest).values(), vars(smallest).values(), strict=True))
    )
    merged = best_of(both)
    # Each figure follows the size one way, but for its pointing loss, and so may be at its best between the
    # ends. It is then no better than the better end would be with the smallest dish's loss.
    spread_db = largest.pointing_loss_db - smallest.pointing_loss_db
    # Under the square law, the net gain bulges above its ends by much less than that.
    widening = largest.diameter_m / smallest.diameter_m
    square = np.isclose(largest.pointing_loss_db, smallest.pointing_loss_db * widening**2, rtol=1e-9, atol=0)
    bulge_db = np.where(square, largest.pointing_loss_db * np.log(widening) ** 2 / 2, spread_db)
    better = {}
    for name, traits in traits_of(type(merged)).items():
        if traits.with_size != "one way":
            gain_db = np.minimum(bulge_db, spread_db) if traits.with_size == "net gain" else spread_db
            gain_db = np.where(getattr(largest, name) != getattr(smallest, name), gain_db, 0.0)
            better[name] = getattr(merged, name) * from_db(gain_db if traits.better == "higher" else -gain_db)
    return replace(merged, **better)


class RequiredShares:
    """The least share as [link, kit, MODCOD], for one choice of the far end. It only ever rises."""

    def __init__(
        self,
        links: Links,
        ends: Cases,
        baud: Array,
        most_noise: Array,
        quieter: Sequence["RequiredShares"] = (),
        known: Contours | None = None,
        last_kit: Indices | None = None,
    ) -> None:
        """Each of the `ends` is [link, kit or 1]. `known` has a row for each link, and is kept up to date."""
        shape = np.broadcast_shapes(ends.sender.averaging.shape, ends.receiver.averaging.shape)
        self.links, self.baud, self.most_noise, self._known = links, baud, most_noise, known
        self._last_kit = np.zeros(shape[0], int) if last_kit is None else last_kit
        self._ends = Cases(ends.rows, _compact(ends.sender), _compact(ends.receiver))
        self._by_receiver = ends.receiver.averaging.shape[1] > 1
        self.cases = Cases(
            np.broadcast_to(ends.rows, shape), _spread(ends.sender, shape), _spread(ends.receiver, shape)
        )
        self.share = np.empty((*shape, baud.shape[1]))
        on_each(partial(self._floor, quieter), batches(self.share))
        self.exact = ~links.joint[:, None, None] | np.isinf(self.share)
        self._close = self.exact.copy()
        self.linear = links.is_linear(self.cases)
        self.version = 0
        self._clear: Array | None = None
        if known is not None:
            self._bound_by(take(known, ~np.isnan(known.most_noise)))

    def _floor(self, quieter: Sequence["RequiredShares"], some: slice) -> None:
        share, joint = self.share[some], self.links.joint[some, None, None]
        cases = Cases(
            self._ends.rows[some], take_rows(self._ends.sender, some), take_rows(self._ends.receiver, some)
        )[:, :, None]
        share[:] = self.links.floor_share(cases, self.baud[some, None], self.most_noise[some, None])
        for other in quieter if joint.any() else ():
            np.maximum(share, other.share[some], out=share, where=True if joint.all() else joint)

    def rescaled(self, table: "Table") -> "RequiredShares | None":
        """At a like table's symbol rates and thresholds, with all that is worked. None where that fails.

        In a linear transponder the noise follows share ÷ baud alone.
        """
        if not (self.linear.all() or np.array_equal(self.most_noise, table.most_noise)):
            return None
        shares = copy(self)
        shares.links, shares.baud, shares.most_noise = table.links, table.baud, table.most_noise
        shares._known, shares._last_kit, shares._clear = table.known, table.last_kit, None
        shares.share = self.share * (table.baud / self.baud * (self.most_noise / table.most_noise))[:, None]
        shares.exact, shares._close = self.exact.copy(), self._close.copy()
        return shares

    def _by_contours(self, found: Contours, cases: Cases) -> tuple[Array, Flags]:
        return contours.least_shares(self.links, cases, found, self.baud, self.most_noise, _CLOSE)

    def _bound_by(self, found: Contours) -> None:
        """At most one for each link. Among many links, only the kits near the one last worked are raised."""
        links, kits, _ = self.share.shape
        width = kits if links < _MANY_LINKS else min(kits, _NEAR_KITS)

        def raise_to(part: slice) -> None:
            some = take(found, part)
            first = np.clip(self._last_kit[some.rows] - width // 2, 0, kits - width)
            near = first[:, None] + np.arange(width)
            ends = _within(self._ends.sender, some.rows, near), _within(self._ends.receiver, some.rows, near)
            least, close = self._by_contours(some, Cases(some.rows[:, None], *ends))
            index = some.rows if width == kits else (some.rows[:, None], near)
            self._close[index] |= close
            share = self.share[index]
            self.share[index] = np.maximum(share, least, out=share, where=~self.exact[index])

        on_each(raise_to, slices(len(found.rows), _CONTOUR_KITS // width))

    def in_clear_sky(self, most_noise: Array) -> Array:
        """Exact, for a table's own thresholds there, which are [link, MODCOD]."""
        if self._clear is None:
            state = self.links.clear_state(self.cases[:, :, None])
            self._clear = self.links.share_in(*state, self.baud[:, None], most_noise[:, None])
        return self._clear

    def refine(
        self, row: Indices, kit: Indices, modcod_index: Indices, *, roughly: bool = False, unless: float = 0.0
    ) -> bool:
        """Work these entries exactly or, `roughly`, those with no close bound.

        False, with none worked, where no more than the part `unless` of them needs it.
        """
        entry = np.broadcast_arrays(row, np.minimum(kit, self.share.shape[1] - 1), modcod_index)
        done = self._close if roughly else self.exact
        wanted = ~done[*entry]
        if wanted.sum() <= unless * wanted.size:
            return False
        row, kit, modcod_index = (each[wanted] for each in entry)
        anchors = np.unique(row, return_index=True)[1]
        if 2 * len(row) < _LEAST_BATCH:
            more = self._neighbours(entry, done)
            row, kit, modcod_index = (
                np.concatenate(pair) for pair in zip((row, kit, modcod_index), more, strict=True)
            )
        # On a linear link, the most robust MODCOD's entry settles the rest.
        modcod_index = np.where(self.linear[row, kit], self.most_noise[row].argmax(axis=1), modcod_index)
        distinct, back = np.unique(
            np.ravel_multi_index((row, kit, modcod_index), self.share.shape), return_inverse=True
        )
        row, kit, modcod_index = np.unravel_index(distinct, self.share.shape)
        self._work(row, kit, modcod_index, back[anchors])
        self.version += 1
        return True

    def _neighbours(self, entry: Sequence[Indices], done: Flags) -> tuple[Indices, Indices, Indices]:
        """The entries nearest to these that are not done, which the search would soon ask for one by one."""
        links, kits, modcods = self.share.shape
        # Across a sender's kits, one contour nearly settles a link.
        batch = min(_LEAST_BATCH if self._by_receiver else _LEAST_BATCH // 4, _NEIGHBOURS * links)
        row, kit, modcod_index = (each[:: 1 + len(each) // batch] for each in entry)
        row, kit, modcod_index = np.broadcast_arrays(
            row[:, None], kit[:, None] + _KIT_STEPS, modcod_index[:, None] + _MODCOD_STEPS
        )
        wanted = (kit >= 0) & (kit < kits) & (modcod_index >= 0) & (modcod_index < modcods)
        step = np.nonzero(wanted)[1]
        row, kit, modcod_index = row[wanted], kit[wanted], modcod_index[wanted]
        left = np.flatnonzero(
            ~done[row, kit, modcod_index] & ~(self.linear[row, kit] & (_MODCOD_STEPS[step] != 0))
        )
        nearest = left[np.argsort(_DISTANCES[step[left]], kind="stable")[:batch]]
        return row[nearest], kit[nearest], modcod_index[nearest]

    def _work(self, row: Indices, kit: Indices, modcod_index: Indices, anchors: Indices) -> None:
        """`anchors` are the entries, at most one for each link, whose contours bound its other kits."""
        links, cases, linear = self.links, self.cases[row, kit], self.linear[row, kit]
        baud, most_noise = self.baud[row, modcod_index], self.most_noise[row, modcod_index]
        share, steps = availability.share_and_crossings(
            links, cases, baud, most_noise, self.share[row, kit, modcod_index]
        )
        whole = row[linear], kit[linear]
        per_baud = (share / baud * most_noise)[linear, None] / self.most_noise[whole[0]]
        self.share[whole], self.exact[whole] = per_baud * self.baud[whole[0]], True
        self.share[row, kit, modcod_index], self.exact[row, kit, modcod_index] = share, True
        self._close[row, kit] |= self.exact[row, kit]
        if links.channel.amplifier is not None:
            return
        used = ~linear
        used[anchors] = True
        found, holds = Contours.among(links, row[used], steps[used], most_noise[used])
        if len(own := np.flatnonzero(holds & ~linear[used])):
            entry = row[used][own], kit[used][own]
            least, close = self._by_contours(take(found, own), self.cases[*entry][:, None])
            np.maximum.at(self.share, entry, np.where(self.exact[entry], 0.0, least[:, 0]))
            np.logical_or.at(self._close, entry, close[:, 0])
        first = np.cumsum(used)[anchors] - 1
        if self.share.shape[1] > 1:
            self._last_kit[row[anchors]] = kit[anchors]
        self._bound_by(found := take(found, first[holds[first]]))
        if self._known is not None:
            self._known.keep(found)


@dataclass(frozen=True, eq=False)
class RequiredPower:
    """Choices that differ only in what they cost or allow have the same `shares`."""

    sender: Sender
    shares: RequiredShares


class Table:
    """Links from senders with one set of kits to receivers with another. Columns of `baud` are MODCODs."""

    def __init__(
        self, links: Links, sending: Chain | None, receiving: Chain, baud: Array, most_noise: Array
    ) -> None:
        self.links, self.baud, self.most_noise = links, baud, most_noise
        self.rows = np.arange(len(links.pairs))[:, None]
        self.sender = self._end(links.sender, sending) if sending else links.sender(self.rows, 0, 0, 0)
        self.receiver = self._end(links.receiver, receiving)
        self.known = Contours.unknown(len(baud))
        self.last_kit = np.zeros(len(baud), int)
        self._kept: dict[tuple[Choice, Choice], RequiredPower] = {}
        # Each with its shapes and noise figures, the most recently used last.
        self._worked: dict[RequiredShares, tuple[object, list[Array]]] = {}

    def asking(self, links: Links, baud: Array, most_noise: Array) -> "Table":
        """For the same links with other rates, margins or outages. It keeps whatever work still holds."""
        table = copy(self)
        table.links, table.baud, table.most_noise = links, baud, most_noise
        table.known, table.last_kit = Contours.unknown(len(baud)), self.last_kit.copy()
        table._kept, table._worked = {}, {}
        if [link for _, link in links.pairs] != [link for _, link in self.links.pairs]:
            return table
        table.known = deepcopy(self.known)
        if links.channel.amplifier is None and baud.shape == self.baud.shape and (baud * self.baud).all():
            new = {each: shares for each in self._worked if (shares := each.rescaled(table))}
            table._worked = {shares: self._worked[each] for each, shares in new.items()}
            table._kept = {
                choice: replace(each, shares=new[each.shares])
                for choice, each in self._kept.items()
                if each.shares in new
            }
        return table

    def _end(self, work: Callable[[Indices, Array, Array, Array, Array], End], chain: Chain) -> End:
        rest = chain.efficiency, chain.setting, chain.tracking
        largest = work(self.rows, chain.diameter_m, *rest)
        spans = (chain.smallest_m < chain.diameter_m).any()
        end = _over_spans(largest, work(self.rows, chain.smallest_m, *rest)) if spans else largest
        # Most figures are the same for every kit or at every site, and need be stored only once.
        return type(end)(*(np.broadcast_to(_once(each).copy(), each.shape) for each in vars(end).values()))

    def required(self, senders: Choice, receivers: Choice) -> RequiredPower:
        key = senders, receivers
        if key not in self._kept:
            ends = _chosen(self.sender, senders), _chosen(self.receiver, receivers)
            self._kept[key] = RequiredPower(ends[0], self._shares(*ends))
        required = self._kept[key]
        self._worked[required.shares] = self._worked.pop(required.shares)
        return required

    def every_share(self, ceiling: Array) -> Array:
        """For a table of one link, as [transmit chain, receive chain, MODCOD], with no table shared.

        Each entry is exact, or is shown to be above `ceiling`, which is [transmit chain, MODCOD].
        """
        shape = (len(ceiling), self.receiver.averaging.shape[1])
        sender = take(self.sender, np.s_[0, :, None])
        rows = np.broadcast_to(np.arange(shape[0])[:, None], shape)
        cases = Cases(rows, _spread(sender, shape), _spread(self.receiver, shape))
        baud, most_noise = (np.broadcast_to(each, ceiling.shape) for each in (self.baud, self.most_noise))
        shares = RequiredShares(
            Links(self.links.channel, [*self.links.pairs] * shape[0]), cases, baud, most_noise
        )
        shares.refine(*np.nonzero(shares.share <= ceiling[:, None]))
        return shares.share

    def _shares(self, sender: Sender, receiver: Receiver) -> RequiredShares:
        """Those of a choice with the same noise; else new ones, bounded by those of each quieter choice."""
        shapes = sender.averaging.shape, receiver.averaging.shape
        noise, quieter = self._noise_figures(sender, receiver), []
        for shares, (other_shapes, other) in self._worked.items():
            pairs = list(zip(other, noise, strict=True))
            if other_shapes == shapes and all((theirs <= own).all() for theirs, own in pairs):
                if all((theirs == own).all() for theirs, own in pairs):
                    return shares
                quieter.append(shares)
        self._make_room()
        quieter = [each for each in quieter if each in self._worked]
        ends = Cases(self.rows, sender, receiver)
        shares = RequiredShares(
            self.links, ends, self.baud, self.most_noise, quieter, self.known, self.last_kit
        )
        self._worked[shares] = shapes, noise
        return shares

    def _make_room(self) -> None:
        """For one more, by dropping the one that was used longest ago."""
        entries = sum(each.share.size for each in self._worked)
        if len(self._worked) >= _LEAST_KEPT_TABLES and entries > _KEPT_ENTRIES:
            oldest = next(iter(self._worked))
            del self._worked[oldest]
            self._kept = {choice: each for choice, each in self._kept.items() if each.shares is not oldest}

    def _noise_figures(self, sender: Sender, receiver: Receiver) -> list[Array]:
        """All in which two kits' required shares can differ, each worse when higher."""
        counted, figures = ("noise", "sun") if self.links.counts_sun.any() else ("noise",), []
        for end in (sender, receiver):
            for name, traits in traits_of(type(end)).items():
                if traits.enters in counted and traits.better == "neither":
                    figures += [sign * stated_or(getattr(end, name), 0.0) for sign in (1, -1)]
                elif traits.enters in counted:
                    values = _once(getattr(end, name))
                    figures.append(values if traits.better == "lower" else -values)
        return figures


def _chosen(end: End, choice: Choice) -> End:
    if choice is None:
        return end
    if len(choice) == 1:
        return take(end, np.s_[:, choice[0] : choice[0] + 1])
    best = best_of(take(end, np.s_[:, None, list(choice)]))
    if isinstance(best, Sender) and np.isnan(best.diameter_m).all():
        # A sender's dish changes the share only through scintillation, so all sets of dishes have one bound.
        return replace(best, averaging=end.averaging.min(axis=1, keepdims=True))
    return best


def _once(values: Array) -> Array:
    """With one column, or one row, wherever they are all alike."""
    values = values[:, :1] if (values == values[:, :1]).all() else values
    return values[:1] if (values == values[:1]).all() else values


def _compact(end: End) -> End:
    """Each figure that enters the noise only once, which saves most of the arithmetic."""
    traits = traits_of(type(end))
    return type(end)(
        *(_once(each) if traits[name].enters == "noise" else each[:1, :1] for name, each in vars(end).items())
    )


def _within(end: End, rows: Indices, kits: Indices) -> End:
    """Of a compact end, as [row, kit]."""
    first = np.zeros((1, 1), int)
    return type(end)(
        *(
            each[rows[:, None] if len(each) > 1 else first, kits if each.shape[1] > 1 else first]
            for each in vars(end).values()
        )
    )


def _spread(end: End, shape: tuple[int, ...]) -> End:
    if end.averaging.shape == shape:
        return end
    return type(end)(*(np.broadcast_to(each, shape) for each in vars(end).values()))
