"""The link equation, forward and inverted, for many links through one transponder at once.

The budget asks what noise a given power meets; the search asks what power a given threshold needs. Both
come from `Links.noise_ratio`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from linkwright.models.link import terminals
from linkwright.models.link.channel import Channel
from linkwright.models.link.hop import CLEAR_SKY, Hop, Weather
from linkwright.models.link.interference import TERMS, Exposure, Reaching
from linkwright.models.link.modes import modcods_of, modes
from linkwright.models.link.terminals import Receiver, Sender
from linkwright.models.maths.arrays import (
    Array,
    Flags,
    Floats,
    Index,
    Indices,
    column,
    from_db,
    ratio_below,
    stated_or,
    take,
    to_db,
)
from linkwright.models.maths.constants import BOLTZMANN_J_K
from linkwright.models.pointing.geometry import ground_distance_km
from linkwright.models.propagation.joint_fades import Diagonals, diagonals
from linkwright.models.propagation.slant_path import rain_correlation
from linkwright.models.station.noise import sky_temperature_k
from linkwright.models.system.network import Carrier, Link, Power

End = TypeVar("End", Sender, Receiver)


@dataclass(frozen=True)
class Uplink:
    """The uplink in some weather. Noise and interference are ratios to the carrier before its `drop`."""

    drop: Floats  # by which the carrier is divided on both hops, after UPC and level control
    noise_per_hz: Floats
    interference: Floats
    fading: Floats  # interference that fades with the carrier, and so keeps its ratio


@dataclass(frozen=True)
class Downlink:
    noise_per_hz: Floats
    interference: Floats


@dataclass(frozen=True)
class Cases:
    """Links with a kit at each end. `rows` numbers the links; everything broadcasts against it."""

    rows: Indices
    sender: Sender
    receiver: Receiver

    def __getitem__(self, index: Index) -> "Cases":
        return Cases(self.rows[index], take(self.sender, index), take(self.receiver, index))


def uncorrected_db(sender: Sender, fade_db: Array) -> Array:
    """The part of an uplink fade that UPC leaves: what is past its range, and its tracking error."""
    corrected_db = np.minimum(fade_db, sender.upc_db)
    return fade_db - corrected_db + np.minimum(sender.upc_error_db, corrected_db)


def faded_system_k(receiver: Receiver, weather: Weather) -> Array:
    """The system temperature with the sky noise that the weather's absorption adds (ITU-R P.618 §3)."""
    faded_k = sky_temperature_k(receiver.clear_db + weather.absorption_db)
    rise_k = faded_k - sky_temperature_k(receiver.clear_db)
    return receiver.system_k + receiver.feed_transmission * rise_k


class Links:
    """A row for each (carrier, receiver). Either all of the carriers have a sender, or none."""

    def __init__(self, channel: Channel, pairs: Sequence[tuple[Carrier, Link]]) -> None:
        self.channel, self.pairs = channel, pairs
        self.carriers = [carrier.toward(link) for carrier, link in pairs]
        links = [link for _, link in pairs]
        self.down = channel.downlink
        self.down_rows = np.array([self.down.rows[link.receiver] for link in links])
        self.up = channel.uplink if self.carriers[0].sender is not None else None
        self.up_rows = np.array([self.up.rows[c.sender or ""] if self.up else 0 for c in self.carriers])

        # Alike for all the carriers: one that states its downlink's C/N0 is worked alone.
        self.has_downlink_path = self.carriers[0].has_downlink_path
        self.up_dual_polarised = self._dual_polarised(self.up, self.up_rows)
        self.down_dual_polarised = self._dual_polarised(self.down, self.down_rows) & self.has_downlink_path

        self.outage_percent = column(link.outage_percent for link in links)
        self.counts_sun = np.array([carrier.sun_outage for carrier in self.carriers])
        end_to_end = ~np.isnan(self.outage_percent)
        self.counts_sun &= end_to_end
        # Elsewhere the worse of two weathers decides, and no integral is needed.
        self.joint = end_to_end if self.up else self.counts_sun
        self.statistical = end_to_end | np.array([link.hop_outage_percent is not None for link in links])
        self.both_at_once = np.array([link.fade_db is not None for link in links])
        self.down_weather = self._required_weather(self.down, self.down_rows, links)
        self.up_weather = self._required_weather(self.up, self.up_rows, links)

    def _dual_polarised(self, hop: Hop | None, rows: Indices) -> Flags:
        """Whether the opposite polarisation is in use, so that rain mixes it in."""
        if hop is None:
            return np.zeros(len(rows), bool)
        usual = [hop.network.takes_usual_interference(each, uplink=hop.uplink) for each in self.carriers]
        return hop.states_isolation[rows] | usual

    def depolarisation(self, cases: Cases, weather: Weather, *, uplink: bool) -> Floats:
        """What rain mixes in from the opposite polarisation, over the carrier."""
        dual = self.up_dual_polarised if uplink else self.down_dual_polarised
        return (
            weather.depolarisation if dual.all() else np.where(dual[cases.rows], weather.depolarisation, 0.0)
        )

    def _required_weather(self, hop: Hop | None, rows: Indices, links: Sequence[Link]) -> Weather:
        if hop is None:
            stated_db = column(link.fade_db.uplink if link.fade_db else 0.0 for link in links)
            return Weather(0 * stated_db, stated_db, 0 * stated_db, 0 * stated_db)
        alone = column(
            hop.own(link.hop_outage_percent) if link.hop_outage_percent else None for link in links
        )
        weather = hop.weather_of(rows, stated_or(self.outage_percent, alone))
        stated_db = column(hop.own(link.fade_db) if link.fade_db else 0.0 for link in links)
        return replace(weather, wet_db=weather.wet_db + stated_db)

    @cached_property
    def correlation(self) -> Array:
        if self.up is None:
            return np.ones(len(self.pairs))
        up, down = (
            (hop.latitude_deg[rows], hop.longitude_deg[rows])
            for hop, rows in ((self.up, self.up_rows), (self.down, self.down_rows))
        )
        return rain_correlation(stated_or(ground_distance_km(*up, *down), 1e4))

    @cached_property
    def diagonals(self) -> Diagonals:
        return diagonals(self.correlation)

    @cached_property
    def ground_share_per_baud(self) -> Array:
        """The output share per symbol at which the downlink reaches its flux limit at each receiver."""
        if not self.has_downlink_path:
            return np.full(len(self.pairs), np.inf)
        limit_dbw_m2_hz = terminals.ground_limit_dbw_m2_hz(
            self.down, self.down_rows, self.channel.transponder.flux_limit
        )
        return from_db(
            limit_dbw_m2_hz - (self.channel.site_eirp_dbw - self.down.spreading_db_m2)[self.down_rows]
        )

    @cached_property
    def one_baud(self) -> Array:
        """The symbol rate of each carrier whose stated figures hold at one alone; else 1."""
        wanted = [carrier.needs_one_symbol_rate for carrier in self.carriers]
        if not any(wanted):
            return np.ones(len(wanted))
        found = modes(self.channel.network, self.carriers, [modcods_of(each)[:1] for each in self.carriers])
        # Among several MODCODs the symbol rate is fixed, and the first may need more than that.
        fixed_baud = column(
            each.most_symbol_rate_baud if each.acm or each.modcods[1:] else None for each in self.carriers
        )
        return np.where(wanted, np.fmin(found.symbol_rate_baud[:, 0], fixed_baud), 1.0)

    def _stated_noise(self, hop: str, rows: Indices) -> Array:
        stated_dbhz = column(getattr(carrier.c_n0_dbhz, hop) for carrier in self.carriers)
        return (self.one_baud * ratio_below(stated_dbhz))[rows]

    @cached_property
    def _fixed_power(self) -> terminals.FixedPower:
        powers = [carrier.power or Power() for carrier in self.carriers]
        lone = np.array([len(carrier.links) == 1 for carrier in self.carriers])
        full_dbw = np.where(lone, self.channel.site_eirp_dbw[self.down_rows], to_db(self.channel.full_eirp_w))
        output = from_db(column(power.downlink_eirp_dbw for power in powers) - full_dbw)
        share = np.where(np.isnan(output), np.nan, self.channel.share_for_output(stated_or(output, 1.0)))
        share = stated_or(from_db(-column(power.input_backoff_db for power in powers)), share)
        if self.carriers[0].has_no_path:
            # Nothing tells its power, so it is taken to have the transponder's mean density.
            whole_hz = self.channel.transponder.bandwidth_hz or np.nan
            share = stated_or(share, np.fmin(self.one_baud * self.carriers[0].spacing / whole_hz, 1.0))
        return terminals.FixedPower(
            stated_or(column(power.share for power in powers), share),
            column(power.hpa_output_w for power in powers),
            column(power.uplink_eirp_dbw for power in powers),
        )

    def sender(
        self, rows: Indices, diameter_m: Floats, efficiency: Floats, upc_db: Floats, tracking: Floats = False
    ) -> Sender:
        """Of the links numbered `rows`, with these kits and all that interferes on the way up."""
        power = take(self._fixed_power, rows)
        if self.up is None:
            return self._interfered(terminals.no_sender(power, self._stated_noise("uplink", rows)), rows)
        sender = terminals.sender(
            self.channel, self.up_rows[rows], diameter_m, efficiency, upc_db, tracking, power
        )
        return self._interfered(sender, rows)

    def receiver(
        self, rows: Indices, diameter_m: Floats, efficiency: Floats, lnb_k: Floats, tracking: Floats = False
    ) -> Receiver:
        """The same for the way down."""
        if not self.has_downlink_path:
            ratio, _ = np.broadcast_arrays(self._stated_noise("downlink", rows), diameter_m)
            return self._interfered(terminals.no_receiver(ratio), rows)
        receiver = terminals.receiver(
            self.channel, self.down_rows[rows], diameter_m, efficiency, lnb_k, tracking
        )
        return self._interfered(receiver, rows)

    def interference(self, end: Sender | Receiver, rows: Indices) -> Reaching:
        """The parts of each term that reaches this end of the links."""
        if isinstance(end, Receiver):
            hops, hop, sites = ["downlink"], self.down, self.down_rows
        else:
            hops, hop = ["uplink", "transponder"], self.up or self.down
            sites = self.up_rows if self.up else self.down_rows
        has_path = self.has_downlink_path if isinstance(end, Receiver) else self.up is not None
        exposure = Exposure(self.channel, hop, self.carriers, rows, sites[rows], end, self.one_baud)
        return {
            term: term.parts(exposure)
            for term in TERMS
            if term.hop in hops and (has_path or not term.needs_path)
        }

    def _interfered(self, end: End, rows: Indices) -> End:
        figures = dict(vars(end))
        for parts in self.interference(end, rows).values():
            figures |= {name: figures[name] + part for name, part in parts.items()}
        return type(end)(*np.broadcast_arrays(*figures.values()))

    def drops(self, sender: Sender, weather: Weather) -> tuple[Array, Floats]:
        """The fade that UPC leaves, as two factors: what reaches the downlink, and what ALC makes up."""
        drop = from_db(uncorrected_db(sender, weather.fade_db(sender.averaging)))
        if not (range_db := self.channel.transponder.level_control_db):
            return drop, 1.0
        made_up = np.minimum(drop, from_db(range_db))
        return drop / made_up, made_up

    def uplink(self, cases: Cases, weather: Weather) -> Uplink:
        """Level control raises the uplink's noise and interference along with the carrier."""
        sender = cases.sender
        drop, made_up = self.drops(sender, weather)
        return Uplink(
            drop,
            made_up * (sender.thermal_per_hz + sender.steady_per_hz) + sender.onboard_per_hz,
            made_up * (sender.steady_ratio + sender.thermal_ratio),
            self.depolarisation(cases, weather, uplink=True) + sender.fading_ratio,
        )

    def downlink(self, cases: Cases, weather: Weather) -> Downlink:
        """What comes down the same path fades with the carrier; noise and terrestrial signals do not."""
        receiver = cases.receiver
        fade = from_db(weather.fade_db(receiver.averaging))
        thermal_per_hz = BOLTZMANN_J_K * faded_system_k(receiver, weather) / receiver.carrier_w
        return Downlink(
            fade * (thermal_per_hz + receiver.steady_per_hz) + receiver.fading_per_hz,
            fade * (receiver.steady_ratio + receiver.thermal_ratio)
            + receiver.fading_ratio
            + self.depolarisation(cases, weather, uplink=False),
        )

    @staticmethod
    def noise_parts(up: Uplink, down: Downlink) -> tuple[Array, Array]:
        """In a linear transponder: the noise ratio per baud at a share of 1, and what no power lowers."""
        return (
            np.asarray(up.drop * (up.noise_per_hz + down.noise_per_hz)),
            np.asarray(up.drop * (up.interference + down.interference) + up.fading),
        )

    def noise_ratio(self, up: Uplink, down: Downlink, baud: Array, share: Array) -> Array:
        """1 ÷ (Es/N0), interference included."""
        if self.channel.amplifier is None:
            per_hz, steady = self.noise_parts(up, down)
            return baud / share * per_hz + steady
        on_downlink = baud * down.noise_per_hz + down.interference * self.channel.output(share)
        on_uplink = up.drop * (baud / share * up.noise_per_hz + up.interference) + up.fading
        return on_uplink + on_downlink / self.channel.output(share, up.drop)

    def share_in(self, up: Uplink, down: Downlink, baud: Array, most_noise: Array) -> Array:
        """The least share that holds the noise ratio to `most_noise` in one weather, or infinity."""
        if self.channel.amplifier is None:
            per_hz, steady = self.noise_parts(up, down)
            room = most_noise - steady
            # Where both hops are stated no noise follows the power, which would make 0 ÷ 0.
            with np.errstate(divide="ignore", invalid="ignore"):
                need = np.asarray(per_hz * (baud / room))
            return np.where(hopeless, np.inf, need) if (hopeless := room <= 0).any() else need
        from scipy.optimize.elementwise import find_root

        def excess(input_backoff_db: Array, *figures: Array) -> Array:
            state = Uplink(*figures[:4]), Downlink(*figures[4:6])
            return np.log(self.noise_ratio(*state, figures[6], from_db(-input_backoff_db)) / figures[7])

        figures = (*vars(up).values(), *vars(down).values(), baud, most_noise)
        best = find_root(excess, (0.0, 200.0), args=figures, tolerances={"xatol": 1e-10})
        return np.where(best.success, from_db(-best.x), np.inf)

    def clear_state(self, cases: Cases) -> tuple[Uplink, Downlink]:
        return self.uplink(cases, CLEAR_SKY), self.downlink(cases, CLEAR_SKY)

    def required_states(self, cases: Cases) -> list[tuple[Uplink, Downlink]]:
        """Each hop in its required weather, the other clear; for a stated fade, both at once."""
        up_weather, down_weather = take(self.up_weather, cases.rows), take(self.down_weather, cases.rows)
        alongside = Weather(*(part * self.both_at_once[cases.rows] for part in vars(down_weather).values()))
        return [
            (self.uplink(cases, up_weather), self.downlink(cases, alongside)),
            (self.uplink(cases, CLEAR_SKY), self.downlink(cases, down_weather)),
        ]

    def floor_share(self, cases: Cases, baud: Array, most_noise: Array) -> Array:
        """The least share where the link is not `joint`, and a lower bound on it where it is."""
        first, second = (self.share_in(*state, baud, most_noise) for state in self.required_states(cases))
        return np.maximum(first, second)

    def floor_noise(self, cases: Cases, baud: Array, share: Array) -> Array:
        first, second = (self.noise_ratio(*state, baud, share) for state in self.required_states(cases))
        return np.maximum(first, second)

    def is_linear(self, cases: Cases) -> Flags:
        """Whether the share needed is proportional to the threshold, so that one quantile serves all."""
        rows, ends = cases.rows, (cases.sender, cases.receiver)
        bends = sum(end.steady_ratio + end.fading_ratio + end.thermal_ratio for end in ends)
        bends = bends + (self.up_dual_polarised | self.down_dual_polarised | self.counts_sun)[rows]
        return (bends == 0) & (self.channel.amplifier is None)
