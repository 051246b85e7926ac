"""Links over a whole year: the outage at a given power, and the power or noise at a given outage.

Every argument is flat, with one entry for each case.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from linkwright.models.link.equation import Cases, Downlink, Links, Uplink
from linkwright.models.link.hop import CLEAR_SKY, Weather
from linkwright.models.link.terminals import Receiver, Sender
from linkwright.models.maths.arrays import Array, Flags, Indices, stated_or, take
from linkwright.models.maths.constants import BOLTZMANN_J_K
from linkwright.models.maths.cores import on_each
from linkwright.models.maths.roots import falling_root, falling_root_by_slope
from linkwright.models.propagation import joint_fades
from linkwright.models.propagation.joint_fades import (
    LATTICE_PERCENT,
    LATTICE_STEPS,
    LEAST_PERCENT,
    Crossings,
    NoiseAt,
)

State = TypeVar("State", Uplink, Downlink)

_NUDGE = 1e-6  # nepers, over which a slope is taken
_BATCH = 256  # keeps the working arrays in the processor's cache
_WIDEST_RATIO = 1e6  # a need 60 dB above the worse hop's alone counts as beyond reach


@dataclass(frozen=True)
class Outages:
    """The shares of the year for which links are down, by cause."""

    by_diagonal_percent: Array  # the weather's, with a column for each diagonal of the joint distribution
    sun_percent: Array  # zero where the availability does not count the Sun

    @property
    def weather_percent(self) -> Array:
        return self.by_diagonal_percent.sum(axis=1)

    @property
    def percent(self) -> Array:
        return np.minimum(self.weather_percent + self.sun_percent, 100)


def available_percent(outage_percent: Array) -> Array:
    """Never above 99.999 %, where the fades end."""
    return 100 - np.clip(outage_percent, LEAST_PERCENT, 100)


def _distinct(rows: Indices, end: Sender | Receiver) -> tuple[Indices, Indices]:
    """The first of each set of cases that are alike at one end, and each case's set."""
    figures = np.column_stack([rows, *vars(end).values()])
    whole_rows = figures.view(np.dtype((np.void, figures.strides[0])))[:, 0]
    return np.unique(whole_rows, return_index=True, return_inverse=True)[1:]


class _Curves(Generic[State]):
    """One hop's figures over the lattice. Cases that are alike at that end share theirs."""

    def __init__(self, state: State, of_case: Indices) -> None:
        self._kind: type[State] = type(state)
        self._start = of_case * (LATTICE_STEPS + 1)
        self._figures: list[tuple[str, Array]] = []
        for figure in map(np.asarray, vars(state).values()):
            if figure.ndim and (figure[:, 0] != figure[:, -1]).any():
                self._figures.append(("by step", figure.ravel()))
            elif figure.ndim and (figure[:, 0] != figure[0, 0]).any():
                self._figures.append(("by case", figure[of_case, 0]))
            else:
                self._figures.append(("fixed", figure.flat[0]))

    def at(self, case: Indices, step: Indices) -> State:
        index = {"by step": self._start[case] + step, "by case": case}
        return self._kind(*(each if how == "fixed" else each.take(index[how]) for how, each in self._figures))


class _Year:
    """A batch of cases with both hops tabulated on the lattice."""

    def __init__(self, links: Links, cases: Cases, baud: Array) -> None:
        self.links, self.cases, self.baud = links, cases, baud
        rows = cases.rows
        first, of_case = _distinct(2 * links.up_rows[rows] + links.up_dual_polarised[rows], cases.sender)
        weather = CLEAR_SKY if links.up is None else take(links.up.lattice, links.up_rows[rows[first]])
        self.up = _Curves(links.uplink(cases[first, None], weather), of_case)
        first, of_case = _distinct(
            2 * links.down_rows[rows] + links.down_dual_polarised[rows], cases.receiver
        )
        weather = take(links.down.lattice, links.down_rows[rows[first]])
        self.down = _Curves(links.downlink(cases[first, None], weather), of_case)
        self.lines = take(links.diagonals, rows)
        self.counts_sun = links.counts_sun[rows]
        self.steps = np.zeros(self.lines.weight.shape)  # the crossings at the last point that `meeting` tried

    def _noise(self, which: Indices, share: Array) -> NoiseAt:
        def noise_at(number: Indices, up_step: Indices, down_step: Indices) -> Array:
            case = which[number]
            state = self.up.at(case, up_step), self.down.at(case, down_step)
            noise = self.links.noise_ratio(*state, self.baud[case], share[number])
            return noise if noise.shape == up_step.shape else noise + np.zeros(up_step.shape)

        return noise_at

    def _sun_percent(self, which: Indices, share: Array, most_noise: Array) -> Array:
        if not self.counts_sun.any():
            return np.zeros(len(which))
        in_sun = sun_outage_percent(self.links, self.cases[which], self.baud[which], share, most_noise)
        return in_sun * self.counts_sun[which]

    def outages(self, share: Array, most_noise: Array) -> Outages:
        everyone = np.arange(len(share))
        crossings = Crossings(self._noise(everyone, share), most_noise, self.lines)
        return Outages(crossings.percent, self._sun_percent(everyone, share, most_noise))

    def meeting(
        self, allowed_percent: Array, share: Array | None, most_noise: Array | None, *span: Array
    ) -> Array:
        """The logarithm of whichever of the two is not given, at which the outage is what is allowed.

        `span` is where to start, and the least and the most that it may be.
        """
        steps, speeds = self.steps, np.zeros_like(self.steps)
        last = np.full(len(steps), np.nan)

        def excess(now: Array, which: Indices) -> tuple[Array, Array]:
            def given(value: Array) -> tuple[Array, Array]:
                first, second = (value if each is None else each[which] for each in (share, most_noise))
                return first, second

            here, nudged = given(np.exp(now)), given(np.exp(now + _NUDGE))
            moved = (now - last[which])[:, None]
            guess = None if np.isnan(moved[0, 0]) else steps[which] + speeds[which] * moved
            found = Crossings(self._noise(which, here[0]), here[1], take(self.lines, which), guess)
            fall = 1.0 if share is not None else found.falls_per_neper(self._noise(which, nudged[0]), _NUDGE)
            speeds[which], slope = found.slopes(fall)
            steps[which], last[which] = found.step, now
            in_sun = self._sun_percent(which, *here)
            slope += (self._sun_percent(which, *nudged) - in_sun) / _NUDGE
            percent = np.maximum(np.minimum(found.percent.sum(axis=1) + in_sun, 100), 1e-12)
            return np.log(percent / allowed_percent[which]), slope / percent

        return falling_root_by_slope(excess, *np.log(span))

    def cautious_state(self, allowed_percent: Array) -> tuple[Uplink, Downlink]:
        """Both hops at once, each at under half the outage: weather that is worse than the quantile."""
        step = np.minimum(np.searchsorted(-LATTICE_PERCENT, -0.45 * allowed_percent), LATTICE_STEPS)
        everyone = np.arange(len(step))
        return self.up.at(everyone, step), self.down.at(everyone, step)


def _batches(chosen: Flags) -> list[Indices]:
    numbers = np.flatnonzero(chosen)
    return [numbers[start : start + _BATCH] for start in range(0, len(numbers), _BATCH)]


def _no_crossings(count: int) -> Array:
    return np.full((count, joint_fades.DIAGONAL_COUNT), float(joint_fades.DIAGONAL_STEPS))


def least_share(links: Links, cases: Cases, baud: Array, most_noise: Array) -> Array:
    """The share that holds the noise ratio to `most_noise` in the required weather; infinite if none does."""
    return share_and_crossings(links, cases, baud, most_noise, np.zeros(len(baud)))[0]


def share_and_crossings(
    links: Links, cases: Cases, baud: Array, most_noise: Array, start: Array
) -> tuple[Array, Array]:
    """With the step of each diagonal at which that share fails. It is the last where no integral is needed.

    `start` is a guess at the share, which changes only the time taken.
    """
    share, steps = links.floor_share(cases, baud, most_noise), _no_crossings(len(baud))

    def work(batch: Indices) -> None:
        year = _Year(links, cases[batch], baud[batch])
        share[batch] = _joint_share(year, most_noise[batch], share[batch], start[batch])
        steps[batch] = year.steps

    on_each(work, _batches(links.joint[cases.rows] & np.isfinite(share)))
    return share, steps


def _joint_share(year: _Year, most_noise: Array, floor: Array, start: Array) -> Array:
    links = year.links
    allowed_percent = links.outage_percent[year.cases.rows]
    enough = links.share_in(*year.cautious_state(allowed_percent), year.baud, most_noise)
    enough = np.where(year.counts_sun, np.inf, np.maximum(enough, floor))
    high = np.minimum(enough, floor * _WIDEST_RATIO if links.channel.amplifier is None else 1.0)
    log_share = year.meeting(
        allowed_percent, None, most_noise, np.clip(start, floor, np.maximum(high, floor)), floor, high
    )
    return np.where((log_share >= np.log(high)) & (high < enough), np.inf, np.exp(log_share))


def required_noise(links: Links, cases: Cases, baud: Array, share: Array) -> Array:
    """The noise ratio in the required weather: for an end-to-end availability, its quantile."""
    return noise_and_crossings(links, cases, baud, share)[0]


def noise_and_crossings(links: Links, cases: Cases, baud: Array, share: Array) -> tuple[Array, Array]:
    """With the step of each diagonal at which that noise is passed."""
    noise, steps = links.floor_noise(cases, baud, share), _no_crossings(len(baud))
    for batch in _batches(links.joint[cases.rows]):
        year = _Year(links, cases[batch], baud[batch])
        noise[batch] = _quantile(year, share[batch], links.outage_percent[cases.rows[batch]], noise[batch])
        steps[batch] = year.steps
    return noise, steps


def noise_exceeded(links: Links, cases: Cases, baud: Array, share: Array, percent: Array) -> Array:
    """The noise ratio that is exceeded for `percent` of the year, whatever the link requires."""
    noise = links.noise_ratio(*links.clear_state(cases), baud, share)
    for batch in _batches(np.ones(len(noise), bool)):
        year = _Year(links, cases[batch], baud[batch])
        noise[batch] = _quantile(year, share[batch], percent[batch], noise[batch])
    return noise


def _quantile(year: _Year, share: Array, percent: Array, floor: Array) -> Array:
    high = year.links.noise_ratio(*year.cautious_state(percent), year.baud, share)
    high = np.where(year.counts_sun, floor * _WIDEST_RATIO, np.maximum(high, floor))
    return np.exp(year.meeting(percent, share, None, floor, floor, high))


def outage_percent(links: Links, cases: Cases, baud: Array, share: Array, limits: Array) -> Array:
    """The share of the year for which the noise ratio is above each column of `limits`."""
    outage = np.empty(limits.shape)
    for batch in _batches(np.ones(len(baud), bool)):
        year = _Year(links, cases[batch], baud[batch])
        for number, most_noise in enumerate(limits[batch].T):
            outage[batch, number] = year.outages(share[batch], most_noise).percent
    return outage


def outages(links: Links, cases: Cases, baud: Array, share: Array, most_noise: Array) -> Outages:
    """The time above `most_noise`, in its parts. NaN for the links that have no availability to meet."""
    parts, in_sun = np.full((len(baud), joint_fades.DIAGONAL_COUNT), np.nan), np.zeros(len(baud))
    for batch in _batches(links.statistical[cases.rows]):
        year = _Year(links, cases[batch], baud[batch])
        found = year.outages(share[batch], most_noise[batch])
        parts[batch], in_sun[batch] = found.by_diagonal_percent, found.sun_percent
    return Outages(parts, in_sun)


def tolerated_rise_k(links: Links, cases: Cases, baud: Array, share: Array, most_noise: Array) -> Array:
    """How far the antenna's temperature may rise in clear sky before the link drops."""
    clear = links.noise_ratio(*links.clear_state(cases), baud, share)
    if not links.has_downlink_path:
        return np.full_like(clear, np.nan)
    carrier_w = cases.receiver.carrier_w * links.channel.output(share)
    return (most_noise - clear) * carrier_w / (BOLTZMANN_J_K * baud * cases.receiver.feed_transmission)


def sun_outage_percent(links: Links, cases: Cases, baud: Array, share: Array, most_noise: Array) -> Array:
    """None of the year where the diameter is NaN, as it is for a bound over several dishes."""
    from linkwright.models.station import sun_noise

    rise_k = tolerated_rise_k(links, cases, baud, share, most_noise)
    diameter_m, frequency_hz = cases.receiver.diameter_m, links.down.frequency_hz
    sun_k = sun_noise.seen_k(sun_noise.quiet_sun_k(frequency_hz), cases.receiver.clear_db)
    latitude_deg = stated_or(links.down.latitude_deg[links.down_rows[cases.rows]], 90.0)
    percent = sun_noise.outage_percent(rise_k, stated_or(diameter_m, 1.0), frequency_hz, sun_k, latitude_deg)
    return np.where(np.isnan(diameter_m), 0.0, percent)


def equivalent_weather(
    links: Links, cases: Cases, baud: Array, share: Array, noise: Array, *, uplink: bool
) -> Weather:
    """The weather on one hop alone that raises the noise ratio to `noise`."""
    hop, rows = (links.up, links.up_rows) if uplink and links.up else (links.down, links.down_rows)
    step = equivalent_step(links, cases, baud, share, noise, uplink=uplink)
    return hop.weather_between(rows[cases.rows], step)


def equivalent_step(
    links: Links, cases: Cases, baud: Array, share: Array, noise: Array, *, uplink: bool
) -> Array:
    """Where that weather stands on the hop's lattice."""
    hop, rows = (links.up, links.up_rows) if uplink and links.up else (links.down, links.down_rows)
    rows = rows[cases.rows]

    def room(step: Array, which: Indices) -> Array:
        weather, chosen = hop.weather_between(rows[which], step), cases[which]
        up = links.uplink(chosen, weather if uplink else CLEAR_SKY)
        down = links.downlink(chosen, CLEAR_SKY if uplink else weather)
        return np.log(noise[which] / links.noise_ratio(up, down, baud[which], share[which]))

    ends = np.zeros(len(rows)), np.full(len(rows), 4.0 * LATTICE_STEPS)
    return falling_root(room, *ends)
