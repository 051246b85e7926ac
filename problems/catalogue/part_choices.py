"""The parts that a station's choice leaves it, out of the catalogue."""

import math
from dataclasses import dataclass, replace
from typing import Any

from linkwright.models.system.equipment import (
    PART_WORDS,
    SIZE_SLACK,
    SizeRange,
    part_of_size,
    price_basis,
    priced_sizes,
    unpriced,
)
from linkwright.problems.catalogue.reading import LIST_OF, Catalogue, Listing
from linkwright.problems.schema.choices import Choice, Option
from linkwright.problems.values.errors import BadValue, listed, nearest, quoted

_UNITS = {"dish": "m", "hpa": "W", "lnb": "K"}

Bands = frozenset[str | None]  # None is a frequency outside every band


class NoPart(BadValue):
    """The choice is well formed, but its bounds leave nothing. It is given the reason alone."""

    @property
    def reason(self) -> str:
        return str(self.args[0])

    def __str__(self) -> str:
        return f"{self.reason}. Widen the bounds."


@dataclass(frozen=True)
class Parts:
    listed: tuple[Any, ...] = ()
    any_size: SizeRange[Any] | None = None
    passed_over: str = ""  # the sizes of the choice that are left out for want of a price

    @property
    def open(self) -> bool:
        return len(self.listed) > 1 or self.any_size is not None

    @property
    def least_size(self) -> float:
        """Infinite where there is no part."""
        return self.any_size.low if self.any_size else self.listed[0].size if self.listed else math.inf

    @property
    def hpa_types(self) -> set[str | None]:
        return {hpa.hpa_type for hpa in (self.any_size.catalogue if self.any_size else self.listed)}

    @property
    def priced(self) -> bool:
        span = self.any_size
        return all(part.priced for part in ((span.part(span.low),) if span else self.listed))


class PartBook:
    """Stations that make the same choice get the very same tuple of parts."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._chosen: dict[tuple[str, Choice, Bands, bool, bool], Parts] = {}
        self.consulted: set[Any] = set()  # the parts that may be chosen, or that price another
        self._shared: dict[Parts, Parts] = {}
        self._suitable: dict[tuple[str, Bands, bool], list[Listing]] = {}
        self._of_type: dict[str, PartBook] = {}

    def of_hpa_type(self, hpa_type: str | None) -> "PartBook":
        """The same book, less the HPAs that are of another type."""
        rows = self.catalogue.parts["hpa"]
        if hpa_type is None or rows is None:
            return self
        if hpa_type not in self._of_type:
            kept = tuple(row for row in rows if row.part.hpa_type in (None, hpa_type))
            if not kept:
                raise BadValue("the catalogue has no HPA of this type. Add one, or name another type.")
            book = PartBook(replace(self.catalogue, parts=self.catalogue.parts | {"hpa": kept}))
            book.consulted, self._of_type[hpa_type] = self.consulted, book
        return self._of_type[hpa_type]

    def choose(self, kind: str, choice: Choice, bands: Bands, sends: bool, owned: bool = False) -> Parts:
        """Unless the part is `owned`, a choice never sets priced parts against unpriced ones."""
        key = (kind, choice, bands, sends, owned)
        if key not in self._chosen:
            parts = self._parts(*key)
            self._chosen[key] = self._shared.setdefault(parts, parts)
        return self._chosen[key]

    def suitable(self, kind: str, bands: Bands, sends: bool) -> list[Listing]:
        key = (kind, bands, sends)
        if key not in self._suitable:
            self._suitable[key] = self._rows(*key)
        return list(self._suitable[key])

    def _rows(self, kind: str, bands: Bands, sends: bool) -> list[Listing]:
        rows = [
            row
            for row in self.catalogue.parts[kind] or ()
            if (not row.bands or bands <= row.bands) and not (sends and row.receive_only)
        ]
        if kind not in self.catalogue.own:
            rows = list(
                {row.part.size: row for row in sorted(rows, key=lambda row: -row.part.price)}.values()
            )
        return sorted(rows, key=lambda row: (row.part.size, row.part.price))

    def _parts(self, kind: str, choice: Choice, bands: Bands, sends: bool, owned: bool) -> Parts:
        everything = self.catalogue.parts[kind]
        if everything is None:
            return Parts()
        rows = self.suitable(kind, bands, sends)
        # Another band's rows may lend their sizes to a range, but never their prices.
        pricing = tuple(row.part for row in rows) or tuple(unpriced(row.part) for row in everything)
        low = choice.low.size if choice.low else None
        high = choice.high.size if choice.high else None
        if choice.any_size and choice.among is None:
            low = low or min(*(part.size for part in pricing), high or math.inf)
            high = high or max(*(part.size for part in pricing), low)
            if low > high:
                raise NoPart(f"no {PART_WORDS[kind]} is {_between(choice)}")
            self.consulted.update(pricing)
            return _any_size(kind, SizeRange(low, high, pricing), owned)
        if choice.among is not None:
            parts = [self._one(kind, option, rows, pricing, (bands, sends)) for option in choice.among]
        elif rows:
            parts = [row.part for row in rows]
        else:
            band = "this frequency, which on its hop is outside S, C, X, Ku and Ka" if None in bands else None
            raise BadValue(
                f"the catalogue has no {PART_WORDS[kind]}{' that can send' * (sends and kind == 'dish')} "
                f"for {band or listed(sorted(map(str, bands))) + ' band'}. Check the frequency"
                f"{' and that uplink and downlink are not swapped' * bool(band)}, "
                f"state the {PART_WORDS[kind]}, or list your own under catalogue.{LIST_OF[kind]}."
            )
        kept = [
            part
            for part in parts
            if (low or 0) / SIZE_SLACK <= part.size <= (math.inf if high is None else high) * SIZE_SLACK
        ]
        if not kept:
            sizes = listed(
                (f"{size:.4g} {_UNITS[kind]}" for size in sorted({part.size for part in parts})), most=20
            )
            raise NoPart(f"no {PART_WORDS[kind]} is {_between(choice)}: the choice is {sizes}")
        self.consulted.update(kept)
        kept = sorted(dict.fromkeys(kept), key=lambda part: (part.size, part.price))
        priced = tuple(part for part in kept if part.priced)
        if owned or not priced:
            return Parts(tuple(kept))
        return Parts(priced, passed_over=listed(part.name for part in kept if not part.priced))

    def _one(
        self,
        kind: str,
        option: Option,
        rows: list[Listing],
        pricing: tuple[Any, ...],
        use: tuple[Bands, bool],
    ) -> Any:
        everything = self.catalogue.parts[kind] or ()
        named = [row for row in everything if row.part.name == option.text]
        named = named or [row for row in everything if row.part.name.casefold() == option.text.casefold()]
        bands, sends = use
        for row in named:
            suits = (not row.bands or bands <= row.bands) and not (sends and row.receive_only)
            if suits and (row.named or option.size is None):
                return row.part
        if option.size is not None:
            same = [row.part for row in rows if math.isclose(row.part.size, option.size)]
            if same:
                return min(same, key=lambda part: (not part.priced, part.price))
            self.consulted.update(price_basis(pricing, option.size))
            return part_of_size(pricing, option.size)
        if named:
            why = "only receives" if sends and named[0].receive_only else "is for another band"
            raise BadValue(f"{quoted(option.text)} {why}. Choose another {PART_WORDS[kind]}.")
        if option.text[:1].isalpha():
            meant = nearest(option.text, (row.part.name for row in rows[:200]))
            remedy = f"Did you mean {meant}?" if meant else f"Give a size in {_UNITS[kind]}, or a row's name."
            raise BadValue(f"the catalogue has no {PART_WORDS[kind]} called {quoted(option.text)}. {remedy}")
        raise BadValue(option.not_a_size)


def _any_size(kind: str, span: SizeRange[Any], owned: bool) -> Parts:
    """The part of a range that has prices, if any has."""
    least, most = priced_sizes(span.catalogue) or (math.inf, 0.0)
    outside = []
    if not owned and least <= span.high and span.low <= most:
        if span.low < least / SIZE_SLACK:
            outside.append(f"under {least:.4g} {_UNITS[kind]}")
            span = replace(span, low=least)
        if span.high > most * SIZE_SLACK:
            outside.append(f"over {most:.4g} {_UNITS[kind]}")
            span = replace(span, high=most)
    passed_over = f"sizes {listed(outside, 'or')}" if outside else ""
    if span.low < span.high:
        return Parts(any_size=span, passed_over=passed_over)
    return Parts((span.part(span.low),), passed_over=passed_over)


def how_to_price(kind: str) -> str:
    """The remedy for a part with no price, without its full stop."""
    size = {"dish": "diameter", "hpa": "power", "lnb": "noise"}[kind]
    return f"Give a row under catalogue.{LIST_OF[kind]} its {size} and price"


def _between(choice: Choice) -> str:
    bounds = (("at least", choice.low), ("at most", choice.high))
    return " and ".join(f"{words} {bound.text}" for words, bound in bounds if bound)


def upc_ranges_db(choice: Choice) -> tuple[float, ...]:
    """Bounds mean steps of 1 dB from the lower one, and the upper one itself."""
    low_db = (choice.low and choice.low.size) or 0.0
    high_db = choice.high.size if choice.high else None
    if choice.among is not None:
        ranges_db = [option.size or 0.0 for option in choice.among]
    elif high_db is None:
        raise BadValue("bounds on upc need a max. Add one, such as max: 10 dB.")
    else:
        ranges_db = [*(round(low_db + step, 9) for step in range(math.ceil(high_db - low_db))), high_db]
    kept = sorted(
        {each for each in ranges_db if low_db <= each <= (math.inf if high_db is None else high_db)}
    )
    if not kept:
        raise NoPart(f"no UPC range is {_between(choice)}")
    return tuple(kept)
