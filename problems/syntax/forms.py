"""The forms that an entry may take. Each reads a node of the tree, and describes itself in JSON Schema.

A form that meets a mistake notes it and gives None, so that reading goes on.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from linkwright.problems.syntax.document import Node, repeated
from linkwright.problems.values import units
from linkwright.problems.values.diagnostics import Diagnostics
from linkwright.problems.values.errors import BadValue, Place, listed, nearest, quoted, suggestion
from linkwright.problems.values.money import Money
from linkwright.problems.values.numerals import AmbiguousNumber, ambiguous, doubtful_mark, settled, tidy

Schema = dict[str, Any]

# These are only suggested, since a file's `buc` might be meant as more than its power.
_TRADE_WORDS = dict.fromkeys(("buc", "sspa", "twta"), "hpa") | {"antenna": "dish", "lna": "lnb"}
_SPELLINGS = {
    "polarization": "polarisation",
    "minimize": "minimise",
    "maximize": "maximise",
    "catalog": "catalogue",
    "neighbors": "neighbours",
    "g/t": "g_over_t",
    "satellite_g/t": "satellite_g_over_t",
    "rolloff": "roll_off",
    "side_lobes": "sidelobes",
    "beam_width": "beamwidth",
    "lat": "latitude",
    "lon": "longitude",
    "long": "longitude",
}


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """A key in any case or spelling, as the reference writes it."""
    key = re.sub(r"[\s_-]+", "_", text.strip().casefold()).replace("back_off", "backoff")
    key = key.replace("/n0", "_n0").replace("/no", "_n0").replace("c/n", "c_n")
    return _SPELLINGS.get(key, key)


def matching_name(text: str, names: Iterable[str]) -> str | None:
    """One of the user's own names. Case is passed over where that leaves no doubt."""
    if text in names:
        return text
    matches = [name for name in names if name.casefold() == text.casefold()]
    return matches[0] if len(matches) == 1 else None


@dataclass
class Record:
    """A mapping that has been read. A key with a mistake is `in` it, but has no value."""

    place: Place
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)

    def __contains__(self, key: str) -> bool:
        return key in self.places

    def get(self, key: str, default: Any = None) -> Any:
        return self.values.get(key, default)

    def at(self, key: str) -> Place:
        return self.places.get(key) or self.place

    @property
    def whole(self) -> bool:
        return len(self.values) == len(self.places)

    def without(self, key: str) -> "Record":
        values = {each: value for each, value in self.values.items() if each != key}
        return Record(self.place, values, {each: place for each, place in self.places.items() if each != key})

    def overlaid(self, other: "Record") -> "Record":
        kept = {key: value for key, value in self.values.items() if key not in other}
        return Record(other.place, kept | other.values, self.places | other.places)


class Form(ABC):
    @abstractmethod
    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Any:
        """The value, or a `BadValue` raised."""

    @abstractmethod
    def schema(self) -> Schema: ...

    def read(self, node: Node, path: str, diagnostics: Diagnostics) -> Any:
        try:
            return self.convert(node, path, diagnostics)
        except BadValue as error:
            diagnostics.mistake(node.place(path), str(error))
            return None


def entry_of(node: Node, key: str) -> Node | None:
    """One key of a mapping, for when it must be known before the rest is read."""
    entries = node.value.items() if isinstance(node.value, dict) else ()
    return next((entry for name, entry in entries if key_of(name) == key and entry.value is not None), None)


def text_of(node: Node) -> str:
    """A single value without its padding or curled quotes. A list or a mapping is a `BadValue`."""
    if not isinstance(node.value, str):
        found = "nothing" if node.value is None else "a list" if isinstance(node.value, list) else "a mapping"
        raise BadValue(f"one value is needed here, and this is {found}. Write a single value.")
    text = node.value.strip()
    # A word processor curls the quotes round a value, and YAML then keeps them.
    return text[1:-1].strip() if text[:1] + text[-1:] in ("“”", "‘’", "„“") else text


@dataclass(frozen=True)
class Value(Form):
    """One value, between bounds that `span` puts in words. `hint` may name the slip that broke them."""

    parse: Callable[[str], Any] = str
    low: float | None = None
    high: float | None = None
    span: str = ""
    hint: Callable[[float], str | None] | None = None
    thousands: bool = False  # a table's decimal mark decides what 1,200 and 1.200 are
    money: bool = False
    json_types: tuple[str, ...] = ("string", "number")

    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Any:
        cell = text_of(node)
        text = units.with_unit(cell, node.unit) if node.unit else cell
        if self.thousands and node.decimal_mark and "db" not in text.lower():
            # A price typed as $1,200 has no three decimals, whatever the rest of its table uses.
            typed_price = self.money and (
                cell.endswith("0") or not cell[:1].isdigit() or not cell[-1:].isdigit()
            )
            if typed_price and doubtful_mark(cell) == node.decimal_mark:
                raise ambiguous(cell)
            text = settled(text, node.decimal_mark)
        value = self.of_text(text)
        if not isinstance(value, Money):
            return value
        if not self.money:  # a currency alone
            if value.currency:
                diagnostics.exchange.named.setdefault(value.currency, node.place(path))
            return value.amount
        amount = diagnostics.exchange.price(value, node.place(path))
        if self.high is not None and amount > self.high:
            raise BadValue(f"{tidy(text)} is too large once converted. Check the figure and its rate.")
        return amount

    def of_text(self, text: str) -> Any:
        try:
            return self._bounded(text)
        except AmbiguousNumber:
            # 14,250 MHz is no uplink at 14.25 MHz: one reading may be all that the bounds leave.
            readings = []
            for mark in ".," if doubtful_mark(text) else "":
                try:
                    readings.append(self._bounded(settled(text, mark)))
                except BadValue:
                    continue
            if len(readings) != 1:
                raise
            return readings[0]

    def _bounded(self, text: str) -> Any:
        value = self.parse(text)
        figure = value.amount if isinstance(value, Money) else value
        if (self.low is not None and figure < self.low) or (self.high is not None and figure > self.high):
            remedy = (self.hint and self.hint(figure)) or "Check the figure and its unit."
            raise BadValue(f"{tidy(text)} is outside {self.span}. {remedy}")
        return value

    def schema(self) -> Schema:
        return {"type": list(self.json_types)}


def _letters(text: str) -> str:
    return re.sub(r"[\s._§-]", "", text.casefold())


class Word(Form):
    """One of a few words, in any case. `others` gives further spellings."""

    def __init__(self, *words: str, others: Mapping[str, Any] | None = None) -> None:
        self.words = words
        self.meanings = {_letters(word): word for word in words}
        self.meanings |= {_letters(word): meaning for word, meaning in (others or {}).items()}

    def find(self, text: str) -> Any:
        letters = _letters(text).removeprefix("itur").removesuffix("band")
        return self.meanings.get(letters)

    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Any:
        return self.of_text(text_of(node))

    def of_text(self, text: str) -> Any:
        meaning = self.find(text)
        if meaning is None:
            raise BadValue(f"{quoted(text)} is not known here. Use {listed(self.words, 'or', 20)}.")
        return meaning

    def schema(self) -> Schema:
        return {"type": ["string", "boolean"], "examples": list(self.words)}


@dataclass(frozen=True)
class WordOr(Form):
    words: Word
    other: Form

    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Any:
        meaning = self.words.find(text_of(node))
        if meaning is not None:
            return meaning
        if not re.match(r"\W*\d", text_of(node)):
            choices = ", ".join(self.words.words)
            raise BadValue(f"{quoted(text_of(node))} is not known here. Use {choices} or a figure.")
        return self.other.convert(node, path, diagnostics)

    def schema(self) -> Schema:
        return {"anyOf": [self.words.schema(), self.other.schema()]}


@dataclass(frozen=True)
class ListOf(Form):
    """A list, or its one item alone."""

    item: Form
    may_be_empty: bool = False

    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Any:
        if not isinstance(node.value, list):
            items = [self.item.read(node, path, diagnostics)]
        else:
            items = [
                self.item.read(each, f"{path}.{index}", diagnostics) for index, each in enumerate(node.value)
            ]
        if not items and not self.may_be_empty:
            raise BadValue("the list is empty. Give it an item, or leave the key out.")
        return None if any(item is None for item in items) else tuple(items)

    def schema(self) -> Schema:
        return {"anyOf": [{"type": "array", "items": self.item.schema()}, self.item.schema()]}


def _entries(node: Node, example: str) -> dict[str, Node]:
    if not isinstance(node.value, dict):
        raise BadValue(f"keys and their values are needed here. Write them like {example}.")
    return node.value


@dataclass(frozen=True)
class Named(Form):
    """A mapping whose keys the user chooses. An entry with a mistake is None."""

    item: Form

    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Any:
        items = {}
        for name, entry in _entries(node, "name: ..., with a space after the colon").items():
            if not name or not name.isprintable() or len(name) > 200:
                diagnostics.mistake(
                    entry.place(path), f"{quoted(name)} cannot be a name. Use short, plain text."
                )
                continue
            if entry.value is None and isinstance(self.item, Keys):
                entry = entry.holding({})
            items[name] = self.item.read(entry, f"{path}.{name}", diagnostics)
        return items

    def schema(self) -> Schema:
        return {"type": "object", "additionalProperties": self.item.schema()}


@dataclass(frozen=True)
class Keys(Form):
    """A mapping with known keys, each with its form and its meaning. An empty value is a key left out."""

    fields: Mapping[str, tuple[Form, str]]
    required: tuple[str, ...] = ()
    prepare: Callable[[dict[str, Node]], dict[str, Node]] | None = None  # rewrites dotted keys
    hint: str = ""  # said of a key that is like none of them

    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Record:
        record = Record(node.place(path))
        entries = _entries(node, f"{{{next(iter(self.fields))}: ...}}, with a space after the colon")
        for name, entry in (self.prepare(entries) if self.prepare else entries).items():
            key = key_of(name)
            place = entry.place(f"{path}.{key}" if path else key)
            if key not in self.fields:
                self._unknown(name, entry, record, diagnostics)
            elif key in record.values:
                diagnostics.mistake(place, repeated(record.places[key].line))
            elif entry.value is not None:
                record.places[key] = place
                if (value := self.fields[key][0].read(entry, place.path, diagnostics)) is not None:
                    record.values[key] = value
        for key in self.required:
            if key not in record:
                diagnostics.mistake(record.place, f"{key} is missing. Add it: {self.fields[key][1]}.")
                record.places[key] = record.place
        return record

    def _unknown(self, name: str, entry: Node, record: Record, diagnostics: Diagnostics) -> None:
        if name == "$schema" and not record.place.path:
            return
        place = entry.place(record.place.under(name[:80]).path)
        word = key_of(name.partition(":")[0])
        word = _TRADE_WORDS[word] if _TRADE_WORDS.get(word) in self.fields else word
        meant = nearest(word, self.fields)
        remedy = "Put a space after the colon." if ":" in name else suggestion(word, self.fields)
        diagnostics.mistake(
            place, f"unknown key. {remedy}" + (f" {self.hint}" if self.hint and not meant else "")
        )
        if meant:
            # So that the key that was meant is not reported as missing too.
            record.places.setdefault(meant, place)

    def schema(self) -> Schema:
        properties = {
            key: {"description": meaning, "anyOf": [form.schema(), {"type": "null"}]}
            for key, (form, meaning) in self.fields.items()
        }
        spellings = [*self.fields, *(other for other, key in _SPELLINGS.items() if key in self.fields)]
        loose = "|".join(map(_any_case, spellings)) + (r"|.+\..+" if self.prepare else r"|\$schema")
        return {"type": "object", "properties": properties, "propertyNames": {"pattern": f"^ *({loose}) *$"}}


def _any_case(key: str) -> str:
    key = key.replace("backoff", "back~off").replace("n0", "n*")
    marks = {"_": "[ _/-]+", "~": "[ _-]*", "*": "[0oO]"}
    return "".join(marks.get(mark) or (f"[{mark}{mark.upper()}]" if mark.isalpha() else mark) for mark in key)


@dataclass(frozen=True)
class ByShape(Form):
    """One form for a single value, and others for a mapping or a list."""

    single: Form
    mapping: Form | None = None
    sequence: Form | None = None

    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Any:
        shaped = self.mapping if isinstance(node.value, dict) else None
        shaped = self.sequence if isinstance(node.value, list) else shaped
        return (shaped or self.single).convert(node, path, diagnostics)

    def schema(self) -> Schema:
        return {"anyOf": [form.schema() for form in (self.single, self.mapping, self.sequence) if form]}


@dataclass(frozen=True)
class Deferred(Form):
    """Left as a node, because its meaning depends on other entries."""

    described_by: Form

    def convert(self, node: Node, path: str, diagnostics: Diagnostics) -> Node:
        return node

    def schema(self) -> Schema:
        return self.described_by.schema()
