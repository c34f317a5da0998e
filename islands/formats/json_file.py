"""Read a JSON file, within the size limit."""

import json
import re
from typing import Any

from islands.errors import InputError
from islands.formats.text import Text
from islands.problem.limits import MAX_JSON_BYTES

_LINES = re.compile(r"\s*\{.*\}[ \t]*\n\s*\{")


def read_json(text: Text, allow_lines: bool = False) -> Any:
    """Return the file's value. With `allow_lines`, a file with a value on each line gives a list of them."""
    content = text.read(MAX_JSON_BYTES)
    try:
        if allow_lines and _LINES.match(content):
            return json.loads("[" + re.sub(r"(?<=\})[ \t]*(?=\n\s*\{)", ",", content) + "]")
        return json.loads(content)
    except json.JSONDecodeError as error:
        place = f"{text.name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg.lower()}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{text.name}: the JSON is nested too deeply, or holds too long a number") from None
