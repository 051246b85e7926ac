"""The lines of a budget in one weather."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from linkwright.models.budget.figures import Condition
from linkwright.models.link.equation import Cases, Downlink, Links, Uplink, faded_system_k, uncorrected_db
from linkwright.models.link.error_rates import bit_error_rate
from linkwright.models.link.hop import Weather
from linkwright.models.link.interference import TERMS, Reaching
from linkwright.models.maths.arrays import Array, Flags, Floats, column, from_db, stated_or, to_db
from linkwright.models.maths.constants import BOLTZMANN_J_K
from linkwright.models.system.network import Carrier

_THERMAL_WORDS = {"c_n_up_db": "uplink noise", "c_n_down_db": "downlink noise"}
_TERM_WORDS = _THERMAL_WORDS | {term.key: term.words for term in TERMS}
_ON_UPLINK = np.array([True, False, *(term.hop == "uplink" for term in TERMS)])
if _unshown := _TERM_WORDS.keys() - {each.name for each in fields(Condition)}:
    raise TypeError(f"Condition has no field for {sorted(_unshown)}.")


def records(columns: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """Columns turned into rows of plain values, with None for a number that is not finite."""
    lists = [_finite_or_none(np.broadcast_to(values, count)) for values in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _finite_or_none(values: np.ndarray) -> list[Any]:
    if values.dtype.kind == "f":
        return np.where(np.isfinite(values), values, np.array(None)).tolist()
    return [None if isinstance(each, float) and not math.isfinite(each) else each for each in values.tolist()]


def temperature_is_known(links: Links, cases: Cases) -> Flags:
    """False where a station states its G/T and nothing that would split it into G and T."""
    known = [
        station.g_over_t_db_k is None or station.receive_gain_is_known for station in links.down.stations
    ]
    return np.array(known)[links.down_rows[cases.rows]] & links.has_downlink_path


def _terms_db(
    links: Links,
    cases: Cases,
    reaching: Reaching,
    weather: tuple[Weather, Weather],
    baud: Array,
    share: Array,
) -> Array:
    """The C/N of each hop and the C/I of each term, by the link equation with that one alone."""
    sender, receiver, (up_weather, down_weather) = cases.sender, cases.receiver, weather
    (drop, made_up), down_fade = (
        links.drops(sender, up_weather),
        from_db(down_weather.fade_db(receiver.averaging)),
    )

    def alone_db(on_uplink: bool, parts: dict[str, Floats]) -> Array:
        part = defaultdict(float, parts)
        if on_uplink:
            per_hz = made_up * part["steady_per_hz"] + part["onboard_per_hz"]
            up, down = (
                Uplink(drop, per_hz, made_up * part["steady_ratio"], part["fading_ratio"]),
                Downlink(0.0, 0.0),
            )
        else:
            per_hz, ratio = (
                down_fade * part[f"steady_{kind}"] + part[f"fading_{kind}"] for kind in ("per_hz", "ratio")
            )
            up, down = Uplink(drop, 0.0, 0.0, 0.0), Downlink(per_hz, ratio)
        return -to_db(links.noise_ratio(up, down, baud, share))

    thermal_per_hz = BOLTZMANN_J_K * faded_system_k(receiver, down_weather) / receiver.carrier_w
    found_db = [
        alone_db(True, {"steady_per_hz": sender.thermal_per_hz, "steady_ratio": sender.thermal_ratio}),
        alone_db(False, {"steady_per_hz": thermal_per_hz, "steady_ratio": receiver.thermal_ratio}),
    ]
    for term in TERMS:
        on_uplink, parts = term.hop != "downlink", dict(reaching.get(term, {}))
        if term.depolarised:
            in_rain = links.depolarisation(cases, up_weather if on_uplink else down_weather, uplink=on_uplink)
            parts["fading_ratio"] = parts.get("fading_ratio", 0.0) + in_rain
        found_db.append(alone_db(on_uplink, parts))
    return np.array(found_db)


def conditions(
    links: Links,
    cases: Cases,
    weather: tuple[Weather, Weather],
    *,
    reaching: Reaching,
    baud: Array,
    share: Array,
    efficiency: Array,
    threshold_db: Array,
    constellations: Sequence[str | None],
) -> list[Condition]:
    """A budget column for each case. `weather` is the uplink's, then the downlink's."""
    sender, receiver = cases.sender, cases.receiver
    up_weather, down_weather = weather
    up, down = links.uplink(cases, up_weather), links.downlink(cases, down_weather)
    up_fade_db, down_fade_db = up_weather.fade_db(sender.averaging), down_weather.fade_db(receiver.averaging)
    system_k = faded_system_k(receiver, down_weather)
    per_carrier_w = from_db(down_fade_db) / receiver.carrier_w

    terms_db = _terms_db(links, cases, reaching, weather, baud, share)
    words, interference_db = (
        np.array(list(_TERM_WORDS.values()), dtype=object),
        terms_db[len(_THERMAL_WORDS) :],
    )
    es_n0_db = -to_db(links.noise_ratio(up, down, baud, share))
    eb_n0_db = es_n0_db - to_db(efficiency)
    raise_db = up_fade_db - uncorrected_db(sender, up_fade_db)
    output_db = to_db(links.channel.output(share, up.drop))
    carriers = [links.carriers[row] for row in cases.rows.tolist()]
    if_uplink = np.where(np.isfinite(terms_db[0]), 0.0, np.nan)
    if_downlink = 0.0 if links.has_downlink_path else np.nan
    width_hz = stated_or(column(each.noise_bandwidth_hz for each in carriers), baud)
    shown_db = terms_db - to_db(width_hz / baud)
    up_db, down_db = (-to_db(from_db(-shown_db[hop]).sum(axis=0)) for hop in (_ON_UPLINK, ~_ON_UPLINK))
    if_split = np.where(temperature_is_known(links, cases), 0.0, np.nan)
    columns = {
        "uplink_fade_db": up_fade_db + if_uplink,
        "upc_raise_db": raise_db + if_uplink,
        "hpa_output_w": np.where(sender.output_w > 0, sender.output_w * share * from_db(raise_db), np.nan),
        "uplink_eirp_dbw": sender.eirp_dbw + to_db(share) + raise_db,
        "flux_dbw_m2": sender.flux_dbw_m2 + to_db(share) + raise_db - up_fade_db,
        "cn0_up_dbhz": terms_db[0] + to_db(baud),
        "downlink_eirp_dbw": links.channel.site_eirp_dbw[links.down_rows[cases.rows]]
        + output_db
        + if_downlink,
        "downlink_fade_db": down_fade_db,
        "received_dbw": output_db - to_db(per_carrier_w) + if_split,
        "system_temperature_k": system_k + if_split,
        "g_over_t_db_k": receiver.net_gain_dbi - to_db(system_k),
        "cn0_down_dbhz": terms_db[1] + to_db(baud),
        **dict(zip(_TERM_WORDS, shown_db, strict=True)),
        "c_ni_up_db": up_db,
        "c_ni_down_db": down_db,
        "c_ni_db": es_n0_db - to_db(width_hz / baud),
        "dominant": words[terms_db.argmin(axis=0)],
        "dominant_interference": np.where(
            np.isfinite(interference_db).any(axis=0),
            words[len(_THERMAL_WORDS) + interference_db.argmin(axis=0)],
            np.array(None),
        ),
        "cn0_dbhz": es_n0_db + to_db(baud),
        "es_n0_db": es_n0_db,
        "eb_n0_db": eb_n0_db,
        "uncoded_ber": [
            bit_error_rate(*each) for each in zip(constellations, eb_n0_db.tolist(), strict=True)
        ],
        "margin_db": es_n0_db - threshold_db,
        "fade_db": up_fade_db + down_fade_db,
    }
    return [
        Condition(**row, **_named_terms_db(carrier, row, each_hz))
        for carrier, row, each_hz in zip(
            carriers, records(columns, len(carriers)), width_hz.tolist(), strict=True
        )
    ]


def _named_terms_db(carrier: Carrier, row: Mapping[str, Any], width_hz: float) -> dict[str, Any]:
    """A hop's named terms move together in a fade."""
    found = {}
    for hop, terms in (
        ("up", carrier.stated_interference.uplink),
        ("down", carrier.stated_interference.downlink),
    ):
        if terms and terms[0].name:
            ratios = {each.name: each.ratio(width_hz) for each in terms}
            whole_db = row[f"c_i_stated_{hop}_db"] + 10 * math.log10(sum(ratios.values()))
            found[f"c_i_named_{hop}_db"] = {
                name: whole_db - 10 * math.log10(each) for name, each in ratios.items()
            }
    return found
