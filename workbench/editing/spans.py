"""Where each key and value of a YAML text starts and ends."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LINE_BREAK = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_WIDE_SPACE = re.compile(r"[\xa0\u2007\u202f\u3000]")


@dataclass
class Span:
    """`kind` is scalar, alias, mapping or list. A block ends with its last value, before any comment."""

    kind: str
    start: int
    end: int
    flow: bool = False
    text: str = ""  # a scalar's value, or an alias's name
    anchor: str | None = None
    items: list["Span"] = field(default_factory=list)  # a mapping's keys and values alternate

    @property
    def entries(self) -> list[tuple["Span", "Span"]]:
        return list(zip(self.items[::2], self.items[1::2], strict=True)) if self.kind == "mapping" else []

    def walk(self) -> Iterator["Span"]:
        yield self
        for item in self.items:
            yield from item.walk()

    def plain(self, anchors: dict[str, "Span"]) -> Any:
        if self.kind == "mapping":
            return {key.text: value.plain(anchors) for key, value in self.entries}
        if self.kind == "list":
            return [item.plain(anchors) for item in self.items]
        return anchors[self.text].plain(anchors) if self.kind == "alias" else self.text or None


def spans_of(text: str) -> Span | None:
    """None if the text holds no value. Raises PyYAML's own error."""
    starts = [0, *(each.end() for each in _LINE_BREAK.finditer(text)), len(text)]

    def offset(mark: Any) -> int:
        return int(min(starts[mark.line] + mark.column, len(text)))

    stack = [Span("list", 0, 0)]
    for event in yaml.parse(_WIDE_SPACE.sub(" ", text), _Parser):
        start, end = offset(event.start_mark), offset(event.end_mark)
        if isinstance(event, yaml.AliasEvent):
            stack[-1].items.append(Span("alias", start, end, text=event.anchor or ""))
        elif isinstance(event, yaml.ScalarEvent):
            end = start + len(text[start:end].rstrip())  # a block scalar takes in its last line break
            stack[-1].items.append(Span("scalar", start, end, text=event.value, anchor=event.anchor))
        elif isinstance(event, yaml.CollectionStartEvent):
            kind = "mapping" if isinstance(event, yaml.MappingStartEvent) else "list"
            stack.append(Span(kind, start, end, bool(event.flow_style), anchor=event.anchor))
        elif isinstance(event, yaml.CollectionEndEvent):
            done = stack.pop()
            done.end = end if done.flow else done.items[-1].end
            stack[-1].items.append(done)
    return next((each for each in stack[0].items if each.end > each.start), None)
