"""The reference of the Python API, as Markdown made from the docstrings. `generate.py` calls `reference`."""

from pathlib import Path

import griffe

import islands

FUNCTIONS = "solve solve_many run resume merge load lower_bound compare report"
# `Problem` has many members that only the search uses. Those of other classes count if they have a docstring.
CLASSES = {
    "Problem": "from_points from_matrix from_objective name ids size description warnings cost",
    "Result": None,
    "Progress": "epoch seconds seconds_left best improved found_by islands entropy round bound workers busy",
    "Comparison": None,
    "Crossover": "__call__",
    "Mutation": "__call__",
}
OPTIONS = (
    *(f"api.option_types.{name}Options" for name in ("Problem", "Load", "Resume", "Search", "Run")),
    "experiment.api.CompareOptions",
)
ERRORS = "InputError InfeasibleError RunError InputWarning"


def table(columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def signature(function, name):
    parts = []
    for parameter in (each for each in function.parameters if each.name not in ("self", "cls")):
        if parameter.kind is griffe.ParameterKind.keyword_only and "*" not in parts:
            parts.append("*")
        is_rest = parameter.kind is griffe.ParameterKind.var_keyword
        default = "" if is_rest or parameter.default is None else f"={parameter.default}"
        parts.append("**" * is_rest + parameter.name + default)
    return f"```text\n{name}({', '.join(parts)}) -> {function.returns}\n```".replace("'", '"')


def prose(item):
    for section in item.docstring.parse("google"):
        if section.kind is griffe.DocstringSectionKind.parameters:
            rows = [[f"`{each.name}`", described(each)] for each in section.value]
            yield table(["argument", "meaning"], rows)
        elif section.kind is griffe.DocstringSectionKind.raises:
            yield table(
                ["raises", "when"], [[f"`{each.annotation}`", each.description] for each in section.value]
            )
        else:
            yield section.value


def described(parameter):
    kind = str(parameter.annotation).removeprefix("Unpack[").removesuffix("]")
    link = f" See [{kind}](#{kind.lower()})." * parameter.name.startswith("**")
    return parameter.description + link


def attributes(members, heading):
    rows = [
        [
            f"`{each.name}`",
            f"`{each.annotation}`".replace(" | None", "" if heading == "option" else " | None"),
            each.docstring.value,
        ]
        for each in members
        if each.is_attribute and each.docstring
    ]
    return [table([heading, "type", "meaning"], rows)] if rows else []


def of_class(item, names):
    every = item.all_members
    members = [every[name] for name in (names.split() if names else every) if names or name[0] != "_"]
    yield from (f"### {item.name}", *prose(item), *attributes(members, "attribute"))
    for method in (each for each in members if each.is_function and each.docstring):
        name = item.name.lower() if method.name == "__call__" else f"{item.name}.{method.name}"
        yield from [f"#### {name}"] * (method.name != "__call__")
        yield from (signature(method, name), *prose(method))


def of_options(item):
    bases = [base for base in item.resolved_bases if base.name != "TypedDict"]
    links = [f"[{base.name}](#{base.name.lower()})" for base in bases if base.name[0] != "_"]
    members = [
        member for each in (item, *(b for b in bases if b.name[0] == "_")) for member in each.members.values()
    ]
    yield f"### {item.name}"
    yield item.docstring.value + f" All of {' and '.join(links)} may be given too." * bool(links)
    yield from attributes(members, "option")


def reference():
    assert {*FUNCTIONS.split(), *CLASSES, *ERRORS.split()} == set(islands.__all__)
    package = griffe.load("islands", search_paths=[Path(islands.__file__).parents[1]], allow_inspection=False)
    parts = ["## Functions"]
    for name in FUNCTIONS.split():
        parts += [f"### {name}", signature(package[name], f"islands.{name}"), *prose(package[name])]
    parts += [
        "## Classes",
        *(part for name, names in CLASSES.items() for part in of_class(package[name], names)),
    ]
    parts += ["## Options", *(part for name in OPTIONS for part in of_options(package[name]))]
    errors = [
        [f"`{name}`", f"`{package[name].bases[0]}`", package[name].docstring.value] for name in ERRORS.split()
    ]
    return "\n" + "\n\n".join([*parts, "## Errors", table(["class", "is a", "meaning"], errors)]) + "\n"
