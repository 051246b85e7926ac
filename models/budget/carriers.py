"""The figures of each carrier and each of its links, worked forward from its operating point."""

from collections.abc import Sequence

import numpy as np

from linkwright.models.budget.conditions import conditions, records, temperature_is_known
from linkwright.models.budget.figures import CarrierFigures, Condition, HopFigures, LinkFigures
from linkwright.models.budget.operation import Operation
from linkwright.models.link import acm, availability, terminals
from linkwright.models.link.hop import CLEAR_SKY, Hop, Weather
from linkwright.models.link.modes import pairing_loss_db
from linkwright.models.link.terminals import Receiver, Sender
from linkwright.models.maths.arrays import (
    Array,
    Flags,
    Floats,
    Indices,
    column,
    from_db,
    stated_or,
    take,
    to_db,
)
from linkwright.models.pointing.geometry import delay_ms
from linkwright.models.station.antenna import beamwidth_deg
from linkwright.models.system.network import PerHop
from linkwright.models.system.tdma import tdma_groups


def flange_density_dbw_hz(operation: Operation) -> Array:
    """The power fed to each link's sending dish in clear sky, spread over the symbol rate."""
    sender = operation.cases.sender
    return sender.eirp_dbw - sender.gain_dbi + to_db(operation.share / operation.baud)


def off_axis_headroom_db(operation: Operation, rule: str | float | None) -> Array:
    """Negative in breach of the rule, and infinite where there is nothing to check."""
    links, sender = operation.links, operation.cases.sender
    if links.up is None:
        return np.full(len(links.pairs), np.inf)
    limit_dbw_hz = terminals.flange_limit_dbw_hz(links.up, links.up_rows, sender, rule)
    return stated_or(limit_dbw_hz - flange_density_dbw_hz(operation), np.inf)


def flux_density_dbw_m2_hz(operation: Operation) -> Array:
    """At each receiver, for free space, spread over the symbol rate. A pair's densities add."""
    links = operation.links
    if not links.has_downlink_path:
        return np.full(len(links.pairs), np.nan)
    full_dbw_m2 = (links.channel.site_eirp_dbw - links.down.spreading_db_m2)[links.down_rows]
    overlaid = 1 + column(carrier.echo_density_ratio for carrier in links.carriers)
    return full_dbw_m2 + to_db(overlaid * links.channel.output(operation.share) / operation.baud)


def flux_headroom_db(operation: Operation, rule: str | float | None) -> Array:
    """Negative in breach of the rule, and infinite where no limit applies."""
    limit = terminals.ground_limit_dbw_m2_hz(operation.links.down, operation.links.down_rows, rule)
    return limit - flux_density_dbw_m2_hz(operation)


def _hop_figures(hop: Hop, rows: Indices, end: Sender | Receiver, known: Flags | bool) -> list[HopFigures]:
    feeds_db = hop.column(lambda station: station.transmit_feed_db if hop.uplink else station.receive_loss_db)
    columns = {
        "frequency_hz": hop.frequency_hz,
        "range_km": hop.range_km[rows],
        "path_loss_db": hop.path_loss_db[rows],
        "atmosphere_db": hop.clear_db[rows],
        "gain_dbi": np.where(known, end.gain_dbi, np.nan),
        "beamwidth_deg": np.where(known, beamwidth_deg(end.diameter_m, hop.frequency_hz), np.nan),
        "feed_loss_db": feeds_db[rows],
        "pointing_loss_db": end.pointing_loss_db,
        "pointing_error_deg": end.pointing_error_deg,
        "other_loss_db": hop.other_loss_db[rows],
    }
    named = [
        {name: hop.own(db) for name, db in each.losses_db if hop.own(db)} or None for each in hop.stations
    ]
    return [
        HopFigures(**row, named_losses_db=named[site])
        for row, site in zip(records(columns, len(rows)), rows.tolist(), strict=True)
    ]


def _weather_alone(operation: Operation, *, uplink: bool) -> Weather:
    """A hop's required weather; for an end-to-end figure, the weather that alone gives the same margin."""
    links = operation.links
    parts = np.array(list(vars(links.up_weather if uplink else links.down_weather).values()))
    joint = np.flatnonzero(links.joint)
    if len(joint):
        figures = (operation.baud[joint], operation.share[joint], operation.noise[joint])
        weather = availability.equivalent_weather(links, operation.cases[joint], *figures, uplink=uplink)
        parts[:, joint] = list(vars(weather).values())
    return Weather(*parts)


def _columns(operation: Operation) -> dict[str, Sequence[Condition | None]]:
    links, constellations = operation.links, [modcod.constellation for modcod in operation.modcods]
    cases = operation.cases
    reaching = links.interference(cases.sender, cases.rows) | links.interference(cases.receiver, cases.rows)

    def column_for(wanted: Flags, up_weather: Weather, down_weather: Weather) -> list[Condition | None]:
        if not np.any(wanted):
            return [None] * len(links.pairs)
        found = conditions(
            links,
            cases,
            (up_weather, down_weather),
            reaching=reaching,
            baud=operation.baud,
            share=operation.share,
            efficiency=operation.mode.efficiency,
            threshold_db=operation.mode.threshold_db,
            constellations=constellations,
        )
        return [each if keep else None for each, keep in zip(found, wanted, strict=True)]

    up_alone = CLEAR_SKY if links.up is None else _weather_alone(operation, uplink=True)
    return {
        "clear": column_for(np.ones(len(links.pairs), bool), CLEAR_SKY, CLEAR_SKY),
        "faded": column_for(links.both_at_once, links.up_weather, links.down_weather),
        "uplink_faded": column_for(links.statistical & (links.up is not None), up_alone, CLEAR_SKY),
        "downlink_faded": column_for(
            links.statistical & links.has_downlink_path, CLEAR_SKY, _weather_alone(operation, uplink=False)
        ),
    }


def _outage_percent(operation: Operation, thresholds_db: Array) -> Array:
    """NaN for the links that have no availability to meet."""
    outage = np.full(thresholds_db.shape, np.nan)
    rows = np.flatnonzero(operation.links.statistical)
    figures = (operation.baud[rows], operation.share[rows], from_db(-thresholds_db[rows]))
    outage[rows] = availability.outage_percent(operation.links, operation.cases[rows], *figures)
    return outage


def _adaptive_columns(operation: Operation) -> dict[str, Floats | list[str]]:
    links, rungs = operation.links, operation.rungs
    if rungs is None:
        return dict.fromkeys(("clear_modcod", "rate_bit_s", "mean_rate_bit_s"), np.nan)
    carrier, stations = links.carriers[0], links.channel.network.stations
    part = column(link.demand / stations[link.receiver].count for link in carrier.links)
    part_bit_s = part * (carrier.rate_bit_s or operation.delivered_bit_s(operation.mode))
    in_clear_sky, clear = operation.clear_mode
    # A receiver keeps its part of the symbols, whatever the weather.
    part_baud = part_bit_s / operation.mode.efficiency
    if carrier.clear_sky_rate_bit_s:
        part_baud = part * operation.delivered_bit_s(clear) / clear.efficiency
    mean = acm.mean_efficiency(rungs.efficiency, _outage_percent(operation, rungs.demanded_db))
    return {
        "clear_modcod": [operation.ladder[rung].name for rung in in_clear_sky],
        "rate_bit_s": part_bit_s,
        "mean_rate_bit_s": part_baud * mean,
    }


def _weaker_hop(operation: Operation) -> Array:
    links = operation.links
    in_up_fade, in_down_fade = (
        links.noise_ratio(*state, operation.baud, operation.share)
        for state in links.required_states(operation.cases)
    )
    hop = np.where(in_up_fade > in_down_fade, "uplink", "downlink").astype(object)
    return np.where(links.statistical, hop, np.array(None))


def _link_figures(operation: Operation) -> list[LinkFigures]:
    links, cases, mode = operation.links, operation.cases, operation.mode
    weathers, known = _columns(operation), temperature_is_known(links, cases)
    at_threshold = (links, cases, operation.baud, operation.share, from_db(-mode.threshold_db))
    up_km = 0.0 if links.up is None else links.up.range_km[links.up_rows]
    down_km = links.down.range_km[links.down_rows]
    if links.carriers[0].c_n0_dbhz != PerHop(None, None):
        down_km = np.full_like(down_km, 0.0 if links.up and links.carriers[0].uplink_only else np.nan)
    columns = {
        "modcod": np.array([modcod.name or None for modcod in operation.modcods], dtype=object),
        "threshold_db": mode.threshold_db,
        "density_ratio_db": to_db(column(each.echo_density_ratio or None for each in links.carriers)),
        "pairing_loss_db": column(
            pairing_loss_db(modcod) if carrier.paired_with else None
            for carrier, modcod in zip(links.carriers, operation.modcods, strict=True)
        ),
        "implementation_loss_db": column(
            carrier.implementation_loss_for_db(modcod) if modcod.name else None
            for carrier, modcod in zip(links.carriers, operation.modcods, strict=True)
        ),
        "margin_db": -to_db(operation.noise) - mode.threshold_db,
        "required_margin_db": column(carrier.margin_db for carrier in links.carriers),
        "availability_percent": availability.available_percent(operation.outages.percent),
        "required_availability_percent": 100 - links.outage_percent,
        "weaker_hop": _weaker_hop(operation),
        "delay_ms": delay_ms(up_km + down_km),
        "downlink_eirp_dbw": column(each.downlink_eirp_dbw if each else None for each in weathers["clear"]),
        "flux_density_dbw_m2_hz": flux_density_dbw_m2_hz(operation),
        "flux_headroom_db": flux_headroom_db(operation, links.channel.transponder.flux_limit),
        "tolerated_rise_k": np.where(known, availability.tolerated_rise_k(*at_threshold), np.nan),
        "sun_outage_minutes": np.nan,  # `with_service` works it out
        **_adaptive_columns(operation),
        "downlink": _hop_figures(links.down, links.down_rows, cases.receiver, known)
        if links.has_downlink_path
        else None,
        **weathers,
    }
    return [LinkFigures(**row) for row in records(columns, len(links.pairs))]


def carrier_figures(operation: Operation) -> dict[str, CarrierFigures]:
    """The budget of each carrier, with those of its links, by the carrier's name."""
    links, channel = operation.links, operation.links.channel
    firsts = np.flatnonzero([link is carrier.links[0] for carrier, link in links.pairs])
    carriers = [links.carriers[row] for row in firsts]
    sender, mode = take(operation.cases.sender, firsts), take(operation.mode, firsts)
    baud, share = operation.baud[firsts], operation.share[firsts]
    output = channel.output(share) if channel.power_is_finite else np.nan
    overheads = column(carrier.overhead for carrier in carriers)
    satellite_db_k: Floats = np.nan
    uplinks = np.array(None)
    if links.up is not None:
        rows = links.up_rows[firsts]
        each_db_k = links.up.column(lambda each: each.beams[channel.transponder.name].g_over_t_db_k)
        satellite_db_k = each_db_k[rows]
        uplinks = np.array(_hop_figures(links.up, rows, sender, True), dtype=object)
    carried_bit_s: Floats = baud * mode.efficiency / (1 + overheads)
    clear_bit_s = np.nan
    if operation.rungs is not None:
        carried_bit_s, clear_bit_s = map(operation.delivered_bit_s, (operation.mode, operation.clear_mode[1]))
    columns = {
        "rate_bit_s": stated_or(column(carrier.rate_bit_s for carrier in carriers), carried_bit_s),
        "clear_sky_rate_bit_s": clear_bit_s,
        "symbol_rate_baud": baud,
        "allocated_hz": baud * column(carrier.spacing for carrier in carriers),
        "power_share": output,
        "power_equivalent_hz": output * (channel.hertz_per_share or np.nan),
        "hpa_output_w": np.where(sender.output_w > 0, sender.output_w * share, np.nan),
        "uplink_eirp_dbw": sender.eirp_dbw + to_db(share),
        "flux_dbw_m2": sender.flux_dbw_m2 + to_db(share),
        "satellite_g_over_t_db_k": satellite_db_k,
        "input_backoff_db": np.where(
            channel.amplifier is not None or (links.up is not None and channel.power_is_finite),
            channel.input_backoff_db - to_db(share),
            np.nan,
        ),
        "output_backoff_db": channel.output_backoff_db - to_db(output),
        "distortion_db": mode.distortion_db if channel.amplifier else np.nan,
        "flange_density_dbw_hz": flange_density_dbw_hz(operation)[firsts],
        "off_axis_headroom_db": off_axis_headroom_db(operation, channel.transponder.off_axis_limit)[firsts],
        "uplink": uplinks,
    }
    counts = {name: each.carrier_count for name, each in tdma_groups(channel.network).items()}
    each_link = iter(_link_figures(operation))
    return {
        carrier.name: CarrierFigures(
            group=carrier.group,
            sender=carrier.sender,
            transponder=carrier.transponder,
            modcod="ACM" if carrier.acm else operation.modcods[row].name or None,
            contention=carrier.contention,
            paired_with=carrier.paired_with,
            noise_bandwidth_hz=carrier.noise_bandwidth_hz,
            tdma_carriers=counts.get(carrier.name),
            links={link.receiver: next(each_link) for link in carrier.links},
            **figures,
        )
        for carrier, row, figures in zip(
            carriers, firsts.tolist(), records(columns, len(firsts)), strict=True
        )
    }
