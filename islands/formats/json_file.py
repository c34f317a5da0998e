"""Read a JSON file, within the size limit."""

import json
from typing import Any

from islands.errors import InputError
from islands.formats.text import Text
from islands.problem.limits import MAX_JSON_BYTES


def read_json(text: Text) -> Any:
    content = text.read(MAX_JSON_BYTES)
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        place = f"{text.name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg.lower()}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{text.name}: the JSON is nested too deeply, or holds too long a number") from None
