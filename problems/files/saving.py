"""A design written back as a problem file that stands alone, with every choice fixed."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from linkwright.models.system.network import (
    MAXIMISED,
    Carrier,
    Goal,
    Link,
    Network,
    PerHop,
    StatedTerms,
    Station,
    Transponder,
)
from linkwright.problems.files.loading import load
from linkwright.problems.files.problem import Problem
from linkwright.problems.files.saved_catalogue import SavedCatalogue
from linkwright.problems.resolve.field_defaults import OF_A_CARRIER, OF_A_SENDER, OF_THE_PROBLEM
from linkwright.problems.resolve.goals import parse_quantity
from linkwright.problems.schema.choices import NO_DISH
from linkwright.problems.schema.keys import (
    ARTICLE_21,
    CARRIER,
    NEIGHBOUR,
    OWNABLE,
    PROBLEM,
    SATELLITE,
    STATION,
    TRANSPONDER,
    station_path,
)
from linkwright.problems.values.errors import BadValue, InputError
from linkwright.problems.values.formatting import figure, price_text, scaled, yaml_text
from linkwright.problems.values.numerals import written

Entries = dict[str, Any]

_HEADING = "# A design with every choice fixed. `linkwright budget` works out its margins and cost.\n"
_BEAM_FIGURES = {
    "eirp": ("eirp_dbw", "dBW"),
    "g_over_t": ("g_over_t_db_k", "dB/K"),
    "sfd": ("sfd_dbw_m2", "dBW/m2"),
}


def design_text(problem: Problem, design: Network) -> str:
    """YAML that loads as `design`: site rows, catalogue rows, footprint figures and curves are all inside."""
    catalogue = SavedCatalogue(design)
    shared = {name: _shared_figures(each, design) for name, each in design.transponders.items()}
    stations = {
        name: _station(station, design, catalogue, shared) for name, station in design.stations.items()
    }
    carriers = _carriers(design, catalogue, stations)
    neighbours = [NEIGHBOUR.entries_of(each, design.currency) for each in design.neighbours]
    transponders = {
        name: _transponder(each, shared[name], design) for name, each in design.transponders.items()
    }
    entries = {
        "version": "1",
        "name": problem.name,
        "currency": design.currency,
        **_goal(problem.goal, design),
        **PROBLEM.entries_of(design, design.currency, OF_THE_PROBLEM if design.in_the_field else ()),
        "satellite": {
            **SATELLITE.entries_of(design, design.currency),
            "transponders": transponders,
            "neighbours": neighbours or _no_neighbours(design),
        },
        "carriers": carriers,
        "stations": _grouped(design, stations),
        "catalogue": catalogue.entries() or None,
    }
    return _HEADING + yaml_text(_without_idle_keys(entries, design))


def _no_neighbours(design: Network) -> list[Entries] | None:
    """In the field, to say nothing is to have the usual ones."""
    return [] if design.in_the_field and not design.usual_neighbours else None


def _without_idle_keys(entries: Entries, design: Network) -> Entries:
    """A choice may leave a key nothing to act on, as no UPC does its price."""
    try:
        idle = {each.place.path for each in load(_pruned(entries, "", ())).idle if not each.lingers}
    except InputError:  # a design past the limits on reading is still worth writing
        return entries
    kept: Entries = _pruned(entries, "", idle)
    neighbours = kept["satellite"].get("neighbours", ())
    radiating = [each for each in neighbours if each.keys() & {"eirp_density", "uplink_density"}]
    kept["satellite"]["neighbours"] = radiating or _no_neighbours(design)
    return kept


def _pruned(value: Any, path: str, unwanted: Collection[str]) -> Any:
    """Without the entries at those paths, or with no value."""
    if isinstance(value, list):
        if path.startswith("stations.") and path.endswith(".sites"):
            return [_pruned(row, f"{path.removesuffix('.sites')}/{row['name']}", unwanted) for row in value]
        return [_pruned(each, f"{path}.{index}", unwanted) for index, each in enumerate(value)]
    if not isinstance(value, dict):
        return value
    paths = {key: f"{path}.{key}" if path else key for key, each in value.items() if each is not None}
    kept = {
        key: _pruned(value[key], inner, unwanted) for key, inner in paths.items() if inner not in unwanted
    }
    return {key: each for key, each in kept.items() if each != {}}


def _goal(goal: Goal, design: Network) -> Entries:
    def still_holds(text: str) -> bool:
        try:
            parse_quantity(text, design)
        except BadValue:
            return False
        return True

    limits = {}
    for quantity, ceiling in goal.limits.items():
        if still_holds(str(quantity)):
            unit = {"bandwidth": "Hz", "hpa_power": "W"}.get(quantity.name)
            text = scaled(ceiling, "Hz") if unit == "Hz" else figure(ceiling, "W")
            limits[str(quantity)] = text if unit else price_text(ceiling, design.currency)
    verb = "maximise" if goal.objective.name in MAXIMISED else "minimise"
    return {verb: str(goal.objective) if still_holds(str(goal.objective)) else None, "limits": limits or None}


def _hops(values: PerHop[Any], unit: str, uplink_only: bool) -> Entries | None:
    up, down = figure(values.uplink, unit), None if uplink_only else figure(values.downlink, unit)
    return {"uplink": up, "downlink": down} if up or down else None


def _limit(limit: str | float | None, unit: str) -> str | None:
    if isinstance(limit, str):
        return "true" if limit == ARTICLE_21 else limit
    return "none" if limit == math.inf else figure(limit, unit)


def _in_use(transponder: Transponder) -> Entries | None:
    if not (transponder.in_use_hz or transponder.in_use_share):
        return None
    return {
        "bandwidth": figure(transponder.in_use_hz, "Hz"),
        "power": figure(transponder.in_use_share, "%", -2),
    }


def _interference(stated: PerHop[StatedTerms]) -> Entries:
    def texts(levels: StatedTerms) -> Any:
        named = {each.name: figure(each.ratio_db, "dBHz" if each.in_one_hertz else "dB") for each in levels}
        return named.get("", named or None)

    hops = {hop: texts(levels) for hop, levels in vars(stated).items() if levels}
    return {"carrier_to_interference": hops or None}


def _transponder(transponder: Transponder, shared: Entries, design: Network) -> Entries:
    amplifier = transponder.amplifier
    entries: Entries = {
        **TRANSPONDER.entries_of(transponder, design.currency),
        **shared,
        "in_use": _in_use(transponder),
        "polarisation": vars(transponder.polarisation),
        "off_axis_limit": _limit(transponder.off_axis_limit, "dBW/Hz"),
        "flux_limit": _limit(transponder.flux_limit, "dBW/m2/Hz"),
    }
    if not any(
        design.is_tuned_down(c) for c in design.carriers.values() if c.transponder == transponder.name
    ):
        entries["downlink"] = None
    if amplifier is None:
        return entries
    entries["input_backoff"] = entries["output_backoff"] = None  # the curve sets them
    entries["amplifier"] = {
        "model": None if amplifier.curve_db else amplifier.model,
        "curve": [[figure(each) for each in point] for point in amplifier.curve_db] or None,
        "smoothness": figure(amplifier.rapp_smoothness) if amplifier.model == "rapp" else None,
        "mode": None if transponder.level_control_db else "ALC" if amplifier.level_control else "fixed gain",
        "predistortion": amplifier.predistortion,
        "distortion": {name: figure(loss, "dB") for name, loss in amplifier.distortion_db.items()} or None,
    }
    return entries


def _station(
    station: Station, design: Network, catalogue: SavedCatalogue, shared: dict[str, Entries]
) -> Entries:
    sends = any(beam.g_over_t_db_k is not None for beam in station.beams.values())
    dishless = sends and station.transmit_gain_dbi is None and not station.dish_needed_for
    replaced = [*OF_A_SENDER, "upc_price"] if sends and design.in_the_field else []
    replaced += ["tracking_price"] * (True in station.trackings)
    entries: Entries = {
        **STATION.entries_of(station, design.currency, replaced),
        "tracking": _one_or_list(str(each).lower() for each in station.trackings),
        "installation": _installation(station, design),
        "losses": {
            name: {hop: figure(loss_db, "dB") for hop, loss_db in vars(each).items()}
            for name, each in station.losses_db
        },
        # Left out, it would be one of the other stations' dishes.
        "dish": _one_or_list(map(catalogue.name, station.dishes)) or (NO_DISH if dishless else None),
        "hpa": _one_or_list(map(catalogue.name, station.hpas)),
        "lnb": _one_or_list(map(catalogue.name, station.lnbs)),
        "upc": _one_or_list(figure(each, "dB") for each in station.upcs_db) if sends else None,
        "owned": [part for part in OWNABLE if part in station.owned] or None,
    }
    if design.currency == "USD":  # left out, they are read as estimates again
        entries |= dict.fromkeys(f"{kind}_price" for kind in station.estimated)
    if station.pointing_error_deg is not None:
        entries["pointing_loss"] = None
    elif station.aimed_by_mount != PerHop(False, False):
        losses_db = vars(station.pointing_loss_db).items()
        entries["pointing_loss"] = {
            hop: figure(loss_db, "dB")
            for hop, loss_db in losses_db
            if not getattr(station.aimed_by_mount, hop)
        }
    if station.later_stages_k:
        # One stage behind no gain stands for the whole cascade.
        entries |= {"lnb_gain": "0 dB", "receiver": [{"noise": figure(station.later_stages_k, "K")}]}
    if station.diversity_deg:
        entries["diversity"] = dict(
            zip(("latitude", "longitude"), map(figure, station.diversity_deg), strict=True)
        )
    entries |= {
        "pattern": "bessel" if station.bessel_pattern else None,
        "terrestrial_interference": figure(station.terrestrial_density_dbw_hz, "dBW/Hz")
        or figure(station.terrestrial_c_i_db, "dB"),
    }
    for key, (name, unit) in _BEAM_FIGURES.items():
        levels = {via: figure(getattr(beam, name), unit) for via, beam in station.beams.items()}
        own = {via: text for via, text in levels.items() if text not in (None, shared[via].get(key))}
        entries[f"satellite_{key}"] = own if own and len(levels) > 1 else next(iter(own.values()), None)
    return entries


def _installation(station: Station, design: Network) -> str | None:
    if station.installation_price:
        return price_text(station.installation_price, design.currency)
    return (
        figure(station.installation_share, "%", -2)
        if station.installation_share or design.in_the_field
        else None
    )


def _shared_figures(transponder: Transponder, design: Network) -> Entries:
    """Its EIRP, and its G/T and SFD if they are the same toward every sender."""
    beams = (station.beams.get(transponder.name) for station in design.stations.values())
    uplinks = {
        (beam.g_over_t_db_k, beam.sfd_dbw_m2) for beam in beams if beam and beam.g_over_t_db_k is not None
    }
    g_over_t_db_k, sfd_dbw_m2 = uplinks.pop() if len(uplinks) == 1 else (None, None)
    return {
        "eirp": figure(transponder.eirp_dbw, "dBW"),
        "g_over_t": figure(g_over_t_db_k, "dB/K"),
        "sfd": figure(sfd_dbw_m2, "dBW/m2"),
    }


def _one_or_list(texts: Iterable[str | None]) -> Any:
    items = list(texts)
    return items[0] if len(items) == 1 else items or None


def _split_common(members: Sequence[Entries]) -> tuple[Entries, list[Entries]]:
    """The entries on which all agree, and what is left of each."""
    common = {
        key: value for key, value in members[0].items() if all(each.get(key) == value for each in members)
    }
    return common, [{key: value for key, value in each.items() if key not in common} for each in members]


def _grouped(design: Network, stations: dict[str, Entries]) -> Entries:
    members: dict[str, list[str]] = {}
    for name, station in design.stations.items():
        members.setdefault(station.group or name, []).append(name)
    grouped = {}
    for label, names in members.items():
        if names == [label]:
            grouped[label] = stations[label]
            continue
        common, rows = _split_common([stations[name] for name in names])
        sites = [
            {"name": name.removeprefix(f"{label}/"), **row} for name, row in zip(names, rows, strict=True)
        ]
        kits = design.kit_limits.get(label)
        grouped[label] = {**common, "kits": kits and str(kits), "sites": sites}
    return grouped


def _availability(outage_percent: float | None) -> str | None:
    return None if outage_percent is None else f"{written(100 - Decimal(repr(float(outage_percent))))} %"


def _weather(link: Link, uplink_only: bool) -> Entries:
    hops = link.hop_outage_percent
    each_hop = hops and {"uplink": _availability(hops.uplink), "downlink": _availability(hops.downlink)}
    return {
        "availability": each_hop or _availability(link.outage_percent),
        "fade": link.fade_db and _hops(link.fade_db, "dB", uplink_only),
    }


def _power(carrier: Carrier, design: Network) -> Entries | None:
    power = carrier.power
    if power is None:
        return None
    transponder = design.transponders[carrier.transponder]
    if power.share is not None and transponder.amplifier:
        power = replace(power, share=None, input_backoff_db=max(-10 * math.log10(power.share), 0.0))
    elif power.share is not None and transponder.eirp_dbw is None:
        # With no EIRP stated, a share is of a nominal figure that the file cannot name.
        from linkwright.models.link.channel import Channel

        downlink_dbw = 10 * math.log10(Channel(design, transponder).full_eirp_w * power.share)
        power = replace(power, share=None, downlink_eirp_dbw=downlink_dbw)
    return {
        "share": figure(power.share, "%", -2),
        "hpa_output": figure(power.hpa_output_w, "W"),
        "uplink_eirp": figure(power.uplink_eirp_dbw, "dBW"),
        "downlink_eirp": figure(power.downlink_eirp_dbw, "dBW"),
        "input_backoff": figure(power.input_backoff_db, "dB"),
    }


def _symbol_rate(carrier: Carrier) -> Entries | str | None:
    least_baud, most_baud = carrier.least_symbol_rate_baud, carrier.most_symbol_rate_baud
    if least_baud == most_baud:
        return scaled(least_baud, "baud")
    bounds = {
        "min": scaled(least_baud or None, "baud"),
        "max": scaled(None if most_baud == math.inf else most_baud, "baud"),
    }
    return bounds if any(bounds.values()) else None


def _implementation_loss(carrier: Carrier) -> str | None:
    """A default is written too, so that the design outlives it, unless it follows the MODCOD."""
    if carrier.graded_loss and carrier.implementation_loss_db is None:
        return None
    losses_db = set(map(carrier.implementation_loss_for_db, carrier.modcods))
    return figure(losses_db.pop(), "dB") if len(losses_db) == 1 else None


def _carrier(carrier: Carrier, design: Network, catalogue: SavedCatalogue) -> Entries:
    stated_threshold = carrier.required_c_n_db is not None or carrier.required_eb_n0_db is not None
    return {
        "via": carrier.transponder,
        "paired_with": carrier.paired_with,
        "c_n0": _hops(carrier.c_n0_dbhz, "dBHz", carrier.uplink_only),
        "rate": scaled(carrier.rate_bit_s, "bit/s"),
        "symbol_rate": _symbol_rate(carrier),
        "modcod": _one_or_list(catalogue.modcod_names(carrier.modcods)),
        "power": _power(carrier, design),
        "implementation_loss": None if stated_threshold else _implementation_loss(carrier),
        **CARRIER.entries_of(carrier, design.currency, OF_A_CARRIER if design.in_the_field else ()),
    }


def _receivers(carrier: Carrier, design: Network) -> Any:
    """A group's name stands for its sites where all of them receive."""
    names = [link.receiver for link in carrier.links]
    heard = set(names)
    partial = {each.group for name, each in design.stations.items() if name not in heard}
    groups = (design.stations[name].group for name in names)
    labels = (
        name if group is None or group in partial else group
        for name, group in zip(names, groups, strict=True)
    )
    return _one_or_list(dict.fromkeys(labels))


def _carriers(design: Network, catalogue: SavedCatalogue, stations: dict[str, Entries]) -> Entries:
    """The carriers' entries. What differs from site to site is added to `stations`."""
    copies: dict[str, list[Carrier]] = {}
    for carrier in design.carriers.values():
        copies.setdefault(carrier.group or carrier.name, []).append(carrier)
    carriers = {}
    for label, members in copies.items():
        entries = []
        for carrier in members:
            weather, own = _split_common(
                [
                    _weather(link, carrier.uplink_only)
                    | _interference(carrier.toward(link).stated_interference)
                    for link in carrier.links
                ]
            )
            for link, figures, demand in zip(carrier.links, own, _demands(carrier, design), strict=True):
                _add_own(stations[link.receiver], label, figures | demand)
            entries.append(_carrier(carrier, design, catalogue) | weather)
        if len({each["implementation_loss"] for each in entries}) > 1:  # the default, which no site can state
            entries = [each | {"implementation_loss": None} for each in entries]
        common, own = _split_common(entries)
        for carrier, figures in zip(members, own, strict=True):
            if carrier.sender:
                _add_own(stations[carrier.sender], label, figures)
        first = members[0]
        sender = design.stations[first.sender].group if first.group and first.sender else first.sender
        ends = {"from": sender, "to": _receivers(first, design)}
        carriers[label] = ({"from": sender or ends["to"]} if first.uplink_only else ends) | common
    return carriers


def _demands(carrier: Carrier, design: Network) -> list[Entries]:
    """Each receiver's weight under ACM, unless they are all the same."""
    weights = [link.demand / design.stations[link.receiver].count for link in carrier.links]
    equal = not carrier.acm or math.isclose(min(weights), max(weights), rel_tol=1e-14)
    return [{} if equal else {"demand": figure(weight)} for weight in weights]


def _add_own(station: Entries, carrier: str, figures: Entries) -> None:
    stated = {key: value for key, value in figures.items() if value is not None}
    if station_path(f"{carrier}.rate") == ["carriers", carrier, "rate"]:
        station |= {f"{carrier}.{key}": value for key, value in stated.items()}
    elif stated:
        station.setdefault("carriers", {}).setdefault(carrier, {}).update(stated)
