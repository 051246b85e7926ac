"""Figures as text, in the units that engineers say them in."""

import math
from collections.abc import Callable, Iterable

DECIBELS = ".2f"
MONEY = ",.0f"
WHOLE = ",d"
SIZE = ".4g"  # four figures, but never an exponent
PERCENT = ".3f"

_PREFIXED_UNITS = ("Hz", "bit/s", "baud")


def number(value: str | float | None, style: str = SIZE) -> str:
    """Text passes through, None is blank, and zero never has a minus sign."""
    if style == DECIBELS and isinstance(value, float):  # nearly every figure of a large report
        return f"{value:z.2f}"
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if style == WHOLE or (style == SIZE and abs(value) >= 1000):
        style = MONEY
    if style == MONEY and 0.005 <= abs(value) < 100 and abs(value - round(value)) >= 0.005:
        style = ".2f"  # the cents of a consumer's dish count, a million times over
    if style == SIZE and 0 < abs(value) < 1e-4:
        return f"{value:.10f}".rstrip("0").rstrip(".")
    return format(value, "z" + (style or ".10g"))


def prefixed(unit: str, typical: float) -> tuple[str, float]:
    """The unit that suits a value of this size, and what to divide by."""
    if unit in _PREFIXED_UNITS:
        for prefix, factor in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
            if abs(typical) >= factor:
                return prefix + unit, factor
    return unit, 1.0


def style_of(unit: str) -> str:
    """The format of figures in this unit. One that is not physical is taken to be a currency."""
    if unit.startswith("dB"):
        return DECIBELS
    if unit == "%":
        return PERCENT
    return SIZE if unit in ("", "m", "W", "K") or unit.endswith(_PREFIXED_UNITS) else MONEY


def quantity(value: float, unit: str) -> str:
    """Any unit that is not physical is taken to be a currency."""
    unit, factor = prefixed(unit, value)
    return f"{number(value / factor, style_of(unit))} {unit}".rstrip()


def down_to_style(value: float, style: str) -> float:
    """To the last figure that `number` shows. The solver may fall a hundredth of that short."""
    decimals, size = int(style[-2]), abs(value)
    if style.endswith("g") and size:
        decimals = max(decimals - 1 - math.floor(math.log10(size)), 0)
    elif style == MONEY and size < 100:
        decimals = 2
    return math.floor(value * 10**decimals + 0.01) / 10.0**decimals


def rounded_down(value: float, unit: str) -> float:
    """To the last figure that `quantity` shows."""
    unit, factor = prefixed(unit, value)
    return down_to_style(value / factor, style_of(unit)) * factor


def span(values: Iterable[float | None], unit: str, say: Callable[[float, str], str] = quantity) -> str:
    """`1.2 to 2.4 m`, or one figure where all are alike. Empty where there is none."""
    known = [value for value in values if value is not None]
    if not known:
        return ""
    low, high = say(min(known), unit), say(max(known), unit)
    if low == high:
        return low
    figure, _, low_unit = low.partition(" ")
    return f"{figure if low_unit == high.partition(' ')[2] else low} to {high}"


def plain(value: float, unit: str) -> str:
    """A figure that was stated, not worked out, so it needs no trailing zeros."""
    return f"{value:z.6g} {unit}"


def counted(count: float, noun: str) -> str:
    """`1 site` or `1,200 sites`. The plural is always made with an s."""
    return f"{count:,.6g} {noun}" if count == 1 else f"{count:,.10g} {noun}s"


def phrases(*parts: str | float | None) -> str:
    """Those that apply, with commas between."""
    return ", ".join(part for part in parts if part and isinstance(part, str))


def sentence(text: str) -> str:
    """With a full stop. The first letter stays as it is, since it may be a user's name."""
    return text if text.endswith((".", "?")) else f"{text}."


def divided(value: float | None, factor: float) -> float | None:
    """An unknown value stays unknown."""
    return None if value is None else value / factor


def angle(angle_deg: float, letters: str) -> str:
    """`letters` is NS or EW."""
    signed_deg = round(angle_deg - 360 if angle_deg > 180 else angle_deg, 4)
    return f"{abs(signed_deg):.7g} {letters[signed_deg < 0]}"


def sight_line(latitude_deg: float, longitude_deg: float, satellite_deg: float) -> str:
    """`6.26 S 106.85 E to the satellite at 108 E`."""
    site = f"{angle(latitude_deg, 'NS')} {angle(longitude_deg, 'EW')}"
    return f"{site} to the satellite at {angle(satellite_deg, 'EW')}"


def gigahertz(frequency_hz: float) -> str:
    """With its unit, to seven figures and with no trailing zeros."""
    return f"{frequency_hz / 1e9:.7g} GHz"
