"""Write the parts of the docs that come from the code, and the options' types. `make docs` runs this."""

import json
import runpy
from pathlib import Path

import click

from islands.cli.app import COMMANDS, app
from islands.planning.config.keywords import KEYS
from islands.planning.config.schema import Config
from islands.planning.config.shape import item_of, section_of

DOCS = Path(__file__).resolve().parent
MARK = "<!-- The rest of this page is written by `make docs`. -->\n"
_KINDS = {"integer": "whole number", "string": "text", "boolean": "`true`, `false`", "array": "list"}
_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤"}


def json_schema() -> dict:
    schema = Config.model_json_schema()
    properties = schema["properties"]
    properties["problem"] = {"anyOf": [properties["problem"], {"type": "string", "description": "A file."}]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "islands run"}


def allowed(schema: dict) -> str:
    if "anyOf" in schema:
        return ", or ".join(allowed(option) for option in schema["anyOf"] if option.get("type") != "null")
    if "enum" in schema:
        return ", ".join(f"`{choice}`" for choice in schema["enum"])
    limits = [
        f"{sign} {schema[name]:,}".removesuffix(".0") for name, sign in _LIMITS.items() if name in schema
    ]
    kind = _KINDS.get(schema["type"], schema["type"])
    return f"{kind} {' and '.join(limits)}".strip()


def table(heading: str, columns: list[str], rows: list[list[str]]) -> str:
    lines = [columns, ["---"] * len(columns), *rows]
    return f"\n### {heading}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def key_tables(model, heading: str = "Top level") -> str:
    rows, sections = [], ""
    for name, schema in model.model_json_schema()["properties"].items():
        annotation = model.model_fields[name].annotation
        if section := section_of(annotation):
            sections += key_tables(section, f"`{name}`")
        elif section := section_of(item_of(annotation)):
            sections += key_tables(section, f"`{name}[]`")
        else:
            default = schema.get("default")
            shown = "" if default in (None, []) else "`" + json.dumps(default).strip('"') + "`"
            rows.append([f"`{name}`", allowed(schema), shown, schema.get("description", "")])
    return table(heading, ["key", "values", "default", "meaning"], rows) + sections


def option_table() -> str:
    takers: dict[tuple[str, str, str], list[str]] = {}
    for name in COMMANDS:
        for option in app.get_command(context := click.Context(app), name).get_params(context):
            if isinstance(option, click.Option) and option.name != "help":
                flags = ", ".join(f"`{flag}`" for flag in option.opts + option.secondary_opts)
                flags = f"`{option.opts[0]} {option.metavar}`" if option.metavar else flags
                is_key = option.name in KEYS and name not in ("generate", "report", "status")
                key = f"`{KEYS[option.name]}`" if is_key else ""
                takers.setdefault((flags, key, option.help or ""), []).append(name)
    rows = [
        [*row, "all" if len(names) == len(COMMANDS) else ", ".join(names)] for row, names in takers.items()
    ]
    return table("Every option", ["option", "key", "meaning", "commands"], rows)


def pages() -> dict[Path, str]:
    texts = {DOCS / "config.schema.json": json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n"}
    texts[DOCS.parent / "islands/api/option_types.py"] = runpy.run_path(str(DOCS / "option_types.py"))[
        "source"
    ]()
    api = runpy.run_path(str(DOCS / "api_reference.py"))["reference"]()
    parts = {"configuration.md": key_tables(Config), "commands.md": option_table(), "api.md": api}
    for name, generated in parts.items():
        texts[DOCS / name] = (DOCS / name).read_text(encoding="utf-8").partition(MARK)[0] + MARK + generated
    return texts


if __name__ == "__main__":
    for _ in range(2):  # the reference is made from the types of the options
        for path, text in pages().items():
            path.write_text(text, encoding="utf-8")
