"""YAML, read safely and within limits, with the line of every key."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from islands.errors import InputError, refusal
from islands.formats.source import Source
from islands.formats.text import Text

MAX_CHARACTERS = 10_000_000
MAX_DEPTH = 32
MAX_ALIASES = 10_000
MAX_VALUES = 200_000  # counted with every alias expanded

KeyPath = tuple[str | int, ...]
_TAG = "tag:yaml.org,2002:"


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """The safe loader, without YAML 1.1's guesses: `NO`, `007`, `1:30` and dates stay text."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}


for _kind, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,40})",
    "float": r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?|[-+]?\.inf|\.nan",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(rf"(?:{_pattern})\Z"), None)


def read_yaml(path: str | Path) -> tuple[Any, dict[KeyPath, int]]:
    """Return the file's values, and the line number of each key and list item."""
    return parse_yaml(Text(Source(path)).read(), str(path))


def parse_yaml(text: str, name: str) -> tuple[Any, dict[KeyPath, int]]:
    if len(text) > MAX_CHARACTERS:
        raise refusal(name, f"longer than the limit of {MAX_CHARACTERS:,} characters for YAML")
    # Text copied from a web page is often indented with no-break spaces.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=[:-])\xa0", lambda spaces: " " * len(spaces[0]), text)
    try:
        _check_limits(text, name)
        loader = _Loader(text)
        root = loader.get_single_node()
        lines: dict[KeyPath, int] = {}
        if root is None:
            return None, lines
        _note_lines(root, (), lines, name)
        return loader.construct_document(root), lines
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, name)) from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, TypeError) as error:
        # A control character, or an explicit tag such as `!!int x`.
        raise refusal(name, f"not valid YAML: {str(error).splitlines()[0][:100]}") from None


def _syntax_message(error: yaml.MarkedYAMLError, text: str, name: str) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    cause = " ".join(part for part in (error.problem, error.context) if part)
    if any(re.match(r" *\t", row) for row in text.split("\n")[line : line + 1]):
        cause = "it is indented with a tab; use spaces"
    return f"{name}, line {line + 1}: not valid YAML: {cause[:200]}"


def _check_limits(text: str, name: str) -> None:
    """Check the limits on depth, aliases and values from the parser's events, before anything is built."""
    values = aliases = 0
    open_nodes: list[tuple[str | None, int]] = []  # anchor, values before it
    sizes: dict[str | None, int] = {}
    for event in yaml.parse(text, _Loader):
        fault = None
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event.anchor, values))
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_nodes.pop()
            sizes[anchor] = values - before
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
        elif isinstance(event, yaml.AliasEvent):
            aliases += 1
            values += sizes.get(event.anchor, 1)
            if any(anchor == event.anchor for anchor, _ in open_nodes):
                fault = f"the alias *{event.anchor} is inside its own anchor"
        if len(open_nodes) > MAX_DEPTH:
            fault = f"nested deeper than the limit of {MAX_DEPTH} levels"
        elif aliases > MAX_ALIASES:
            fault = f"more than the limit of {MAX_ALIASES:,} aliases"
        elif values > MAX_VALUES:
            fault = f"more than the limit of {MAX_VALUES:,} values, counting what aliases stand for"
        if fault:
            line = event.start_mark.line if event.start_mark else 0
            raise InputError(f"{name}, line {line + 1}: {fault}")


def _note_lines(node: yaml.Node, path: KeyPath, lines: dict[KeyPath, int], name: str) -> None:
    if len(path) > MAX_DEPTH:  # reached through aliases
        raise refusal(name, f"nested deeper than the limit of {MAX_DEPTH} levels")
    if isinstance(node, yaml.SequenceNode):
        for index, item in enumerate(node.value):
            lines[*path, index] = item.start_mark.line + 1
            _note_lines(item, (*path, index), lines, name)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{name}, line {line}: a key must be a name, not a list or a mapping")
            if first := lines.get((*path, key.value)):
                raise InputError(f"{name}, line {line}: {key.value!r} is already given on line {first}")
            lines[*path, key.value] = line
            _note_lines(value, (*path, key.value), lines, name)
