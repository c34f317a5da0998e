"""The source of `islands/api/option_types.py`, made from the schema. `generate.py` calls `source`."""

import textwrap
from typing import Annotated, Literal, get_args, get_origin, get_type_hints

from islands.formats import spec
from islands.planning.config import values
from islands.planning.config.keywords import OPTIONS, OTHER_NAMES
from islands.planning.config.schema import Config, Section

HEAD = '''"""The keyword options of the Python functions, typed for editors and type checkers.

`make docs` writes this file from the keys of the configuration, so change them and not this.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal, TypedDict

from islands.problem.validation import Id
from islands.running.driver.result import Result

File = str | os.PathLike[str]
Duration = float | str | timedelta
Pairs = Iterable[Any]
Section = Mapping[str, Any]
Tour = File | Result | Iterable[Any]


class _SetOption(TypedDict, total=False):
    set: Mapping[str, Any] | None
    """Any keys of the configuration, by their dotted names, such as `{"islands.0.bias": 1.5}`."""
'''
# What a caller may give for each kind of value, before the schema's validators convert it.
TAKEN = [
    (spec.File, "File"),
    (spec.Pairs, "Pairs"),
    (spec.Times, "Any"),
    (spec.Ids, "File | Result | Iterable[Any]"),
    (spec.Several[spec.Tour], "Iterable[Tour]"),
    (spec.CityId, "Id"),
    (spec.Roles, "Mapping[int | str, str]"),
    (spec.Units, "Mapping[int | str, str]"),
    (spec.Cell, "float | str"),
    (spec.Format, "str"),
    (spec.Doubt, "str"),
    (spec.Output, "str"),
    (values.Seconds, "Duration"),
    (values.PerCent, "float | str"),
]
PROBLEM = [key for key in (*OPTIONS, *OTHER_NAMES) if OTHER_NAMES.get(key, key).startswith("problem.")]
RESUME = [key for key in OPTIONS if key.startswith(("stop.", "runtime."))]
RESUME += ["bound", "stop", "runtime", "checkpoint"]
SEARCH = [key for key in Config.model_fields if key not in ("problem", "out", *RESUME)]
CLASSES = {
    "ProblemOptions(TypedDict": (
        "How to read a problem, and which rules to add. Every function that takes a problem takes these.",
        PROBLEM,
    ),
    "LoadOptions(ProblemOptions, _SetOption": ("The options of `load` and `lower_bound`.", []),
    "ResumeOptions(_SetOption": (
        "When a run stops and where it runs. These are the options that may change when it is resumed.",
        RESUME,
    ),
    "SearchOptions(ProblemOptions, ResumeOptions": (
        "How to search. By default all of this is chosen from the problem.",
        SEARCH,
    ),
    "RunOptions(SearchOptions": ("Where a run is saved.", ["out"]),
}


def taken(kind):
    for known, text in TAKEN:
        if kind == known:
            return text
    origin, parts = get_origin(kind), [each for each in get_args(kind) if each is not type(None)]
    if origin is None:
        return "Section" if issubclass(kind, Section) else kind.__name__
    if origin is Literal:
        return "Literal[" + ", ".join(f'"{each}"' for each in parts) + "]"
    if origin is tuple:
        item = taken(parts[0])
        return "Sequence[Section]" if item == "Section" else f"{item} | Sequence[{item}]"
    return taken(parts[0]) if origin is Annotated else " | ".join(map(taken, parts))


def member(key):
    section, _, name = OTHER_NAMES.get(key, key).rpartition(".")
    model = Config.model_fields[section].annotation if section else Config
    kind = "File" if key == "out" else taken(get_type_hints(model, include_extras=True)[name])
    meaning = model.model_fields[name].description or f"The whole `{name}` section of a configuration."
    meaning = f"Another name for `{name}`." if key in OTHER_NAMES else meaning
    return f"    {key.rpartition('.')[2]}: {kind}{'' if kind == 'Any' else ' | None'}\n{docstring(meaning)}"


def docstring(text):
    return textwrap.fill(f'"""{text}"""', 110, initial_indent="    ", subsequent_indent="    ") + "\n"


def source():
    parts = [HEAD]
    for heading, (meaning, keys) in CLASSES.items():
        members = "\n" + "".join(map(member, keys)) if keys else ""
        parts.append(f"class {heading}, total=False):\n{docstring(meaning)}{members}")
    return "\n\n".join(parts)
