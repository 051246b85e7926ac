"""Dotted paths into a problem's tree: finding an entry, and setting one as `--set` does."""

from collections.abc import Mapping, Sequence
from typing import Any

from linkwright.problems.syntax.document import MOST_DEPTH, Node, from_python, parse
from linkwright.problems.syntax.forms import key_of, matching_name
from linkwright.problems.values.errors import InputError, Mistake, Place, quoted, suggestion

Overrides = Mapping[str, Any] | Sequence[str] | None
Setting = tuple[str, Node]

SOURCE = "--set"
_NAMED = ("stations", "carriers", "transponders")  # their keys are the user's own names
_RIVALS = {"minimise": "maximise", "maximise": "minimise"}


def settings(overrides: Overrides) -> list[Setting]:
    """Each override as a dotted path and a tree, from a mapping or from `PATH=VALUE` strings."""
    if isinstance(overrides, Mapping):
        return [(str(path).strip(), _value(str(path), value)) for path, value in overrides.items()]
    found = []
    for text in map(str, [overrides] if isinstance(overrides, str) else overrides or ()):
        path, equals, value = text.partition("=")
        if not equals or not path.strip():
            raise Place(SOURCE).error(
                f'{quoted(text)} is not PATH=VALUE. Write "stations.remote.dish=1.8 m".'
            )
        found.append((path.strip(), _value(path.strip(), value)))
    return found


def _value(path: str, value: Any) -> Node:
    if not isinstance(value, str):
        return from_python(value, SOURCE)
    text = value.strip()
    # Only lists, mappings and quotes need YAML. Left to it, `Site #2` would lose its number.
    if not text.startswith(("[", "{", '"', "'")) and ": " not in text:
        return from_python(None if text in ("", "~", "null") else text, SOURCE)
    try:
        node, mistakes = parse(text.encode(errors="replace").decode(), SOURCE, numbered=False)
    except InputError as error:
        mistakes = list(error.mistakes)
    if mistakes:
        raise InputError(*(_inside(path, each) for each in mistakes))
    return from_python(node.plain(), SOURCE)


def _inside(path: str, mistake: Mistake) -> Mistake:
    """A mistake in a value's own YAML, placed under the path that the value is for."""
    inner = f": {mistake.place.path}" if mistake.place and mistake.place.path else ""
    return Mistake(Place(SOURCE, None, path + inner), *mistake.parts)


def _steps(path: str) -> list[str]:
    return [step.strip() for step in path.replace("[", ".").replace("]", "").split(".")]


def _match(entries: dict[str, Node], steps: list[str], named: bool) -> tuple[str | None, list[str]]:
    """The key that a path starts with, and the rest of the path. A name may hold dots of its own."""
    for length in range(len(steps), 0, -1):
        wanted = ".".join(steps[:length])
        tight = {name.replace(". ", "."): name for name in entries}
        found = matching_name(wanted, tight)
        if found is None and not named:
            found = next((name for name in tight if key_of(name) == key_of(wanted)), None)
        if found is not None:
            return tight[found], steps[length:]
    return None, steps[1:]


def applied(root: Node, path: str, value: Node) -> Node:
    """A new tree with one entry set. An empty value removes it, and `*` stands for every name."""
    place, steps = Place(SOURCE, None, path[:200]), _steps(path)
    if not all(steps) or len(steps) > MOST_DEPTH:
        raise place.error("this is not a path. Write it like stations.remote.dish.")
    if len(steps) == 1 and key_of(path) in _RIVALS and value.value is not None:
        root = _set(root, [_RIVALS[key_of(path)]], value.holding(None), "", place)
    return _set(root, steps, value, "", place)


def _set(node: Node, steps: list[str], value: Node, parent: str, place: Place) -> Node:
    if not steps:
        return value
    if isinstance(node.value, list) and steps[0].isdecimal():
        items, index = list(node.value), int(steps[0][:9])
        if index >= len(items):
            raise place.error(f"the list has {len(items)} items. Count them from 0.")
        items[index] = _set(items[index], steps[1:], value, "", place)
        return node.holding([item for item in items if item.value is not None])
    if not isinstance(node.value, dict):
        if value.value is None:
            return node
        node = value.holding({})
    assert isinstance(node.value, dict)
    entries, named = dict(node.value), parent in _NAMED
    if named and steps[0] == "*":
        return node.holding({name: _set(each, steps[1:], value, "", place) for name, each in entries.items()})
    key, rest = _match(entries, steps, named)
    if key is None:
        key = steps[0]
        if named and (rest or value.value is None) and "/" not in key and node.file != SOURCE:
            raise place.error(f"{parent} has no {quoted(key)}. {suggestion(key, entries)}")
        if parent == "limits":
            key, rest = ".".join(steps), []
    # A key that is not there is added with no value, so that the reader names it if it is misspelt.
    if not rest and value.value is None and (named or key in entries):
        entries.pop(key, None)
    else:
        entry = entries.get(key, value.holding(None))
        entries[key] = _set(entry, rest, value, "" if named else key_of(key), place)
    return node.holding(entries)


def located(root: Node, path: str) -> Place:
    """The place of an entry or, where the file leaves it out, of the nearest one above it."""
    node, steps, named = root, _steps(path), False
    while steps:
        if isinstance(node.value, list) and steps[0].isdecimal() and int(steps[0]) < len(node.value):
            node, steps = node.value[int(steps[0])], steps[1:]
            continue
        if not isinstance(node.value, dict):
            break
        key, rest = _match(node.value, steps, named)
        if key is None and "/" in steps[0]:
            key, rest = _match(node.value, [steps[0].partition("/")[0], *steps[1:]], named)
        if key is None:
            break
        node, steps, named = node.value[key], rest, not named and key_of(key) in _NAMED
    return Place(node.file, None if node is root else node.line, path)
