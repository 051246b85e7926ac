"""A transponder with its two hops, and the power figures that every carrier in it is measured against."""

from copy import copy
from functools import cached_property

import numpy as np

from linkwright.models.link.hop import Hop
from linkwright.models.maths.arrays import Array, Floats, Indices, column, from_db, stated_or
from linkwright.models.maths.roots import falling_root
from linkwright.models.satellite.amplifier import output_share
from linkwright.models.system.network import Network, Transponder

_NOMINAL_EIRP_DBW = 50.0  # only a scale for shares, where the file states no EIRP


class Channel:
    """A share of 1 is the transponder's whole operating power; with an amplifier's curve, saturation."""

    def __init__(self, network: Network, transponder: Transponder) -> None:
        self.network, self.transponder = network, transponder
        self.carriers = [each for each in network.carriers.values() if each.transponder == transponder.name]
        self.amplifier = transponder.amplifier
        self.input_backoff_db = 0.0 if self.amplifier else transponder.input_backoff_db
        self.output_backoff_db = 0.0 if self.amplifier else transponder.output_backoff_db
        beams = [station.beams.get(transponder.name) for station in network.stations.values()]
        site_eirps_dbw = [beam.eirp_dbw for beam in beams if beam and beam.eirp_dbw is not None]
        self.power_is_finite = transponder.eirp_dbw is not None or bool(site_eirps_dbw)
        self.saturated_eirp_dbw = (
            max(site_eirps_dbw, default=_NOMINAL_EIRP_DBW)
            if transponder.eirp_dbw is None
            else transponder.eirp_dbw
        )

    def carrying(self, network: Network) -> "Channel":
        """With the same hops, for a network whose carriers only ask for more or less."""
        channel = copy(self)
        channel.network, channel.carriers = network, [network.carriers[each.name] for each in self.carriers]
        return channel

    @property
    def full_eirp_w(self) -> float:
        return float(from_db(self.saturated_eirp_dbw - self.output_backoff_db))

    @property
    def most_share(self) -> float:
        """What all the carriers together may take."""
        return 1.0 - self.transponder.in_use_share if self.power_is_finite else np.inf

    @property
    def hertz_per_share(self) -> float:
        """The power-equivalent bandwidth of a share of 1; nothing where power is not sold."""
        return (self.transponder.bandwidth_hz or 0.0) if self.power_is_finite else 0.0

    def slot_hz(self, baud: Floats, spacing: Floats) -> Array:
        """What a carrier takes of the bandwidth, with its guard."""
        return np.asarray(baud * spacing + self.transponder.guard_hz)

    def room_baud(self, spacing: float) -> float:
        """The most symbol rate for which one carrier has room."""
        return (self.transponder.free_hz - self.transponder.guard_hz) / spacing

    @cached_property
    def uplink(self) -> Hop:
        names = dict.fromkeys(carrier.sender for carrier in self.carriers if carrier.sender is not None)
        return Hop(self.network, self.transponder, [self.network.stations[n] for n in names], uplink=True)

    @cached_property
    def downlink(self) -> Hop:
        names = dict.fromkeys(link.receiver for carrier in self.carriers for link in carrier.links)
        return Hop(self.network, self.transponder, [self.network.stations[n] for n in names], uplink=False)

    @cached_property
    def site_eirp_dbw(self) -> Array:
        """Toward each receiver, at a share of 1."""
        beams = [station.beams.get(self.transponder.name) for station in self.downlink.stations]
        saturated_dbw = column(beam.eirp_dbw if beam else None for beam in beams)
        return stated_or(saturated_dbw, self.saturated_eirp_dbw) - self.output_backoff_db

    def output(self, share: Floats, uplink_drop: Floats = 1.0) -> Floats:
        """The share of full downlink EIRP, when an uplink fade divides the input by `uplink_drop`."""
        if self.amplifier is None:
            return share / uplink_drop
        return output_share(self.amplifier, share if self.amplifier.level_control else share / uplink_drop)

    def share_for_output(self, output: Array) -> Array:
        """The inverse of `output` in clear sky. Above 1, by as much, where the amplifier cannot give it."""
        if self.amplifier is None:
            return output
        wanted = np.ravel(output)

        def shortfall(log_share: Array, which: Indices) -> Array:
            return np.log(np.clip(wanted[which], 1e-30, 1) / self.output(np.exp(log_share)))

        log_share = falling_root(shortfall, np.full(len(wanted), -60.0), np.zeros(len(wanted)))
        beyond = wanted / self.output(1.0)
        return np.where(beyond > 1 + 1e-9, beyond, np.exp(log_share)).reshape(np.shape(output))


def channels_of(network: Network) -> dict[str, Channel]:
    """The transponders that carry something."""
    used = {carrier.transponder for carrier in network.carriers.values()}
    return {name: Channel(network, each) for name, each in network.transponders.items() if name in used}
