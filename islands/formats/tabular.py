"""Places, a matrix or a list of roads: from a table, JSON, GPX, KML or a NumPy array."""

import re

from islands.formats.npy import read_npy as read_array
from islands.formats.spec import ProblemSpec
from islands.formats.tables.delimited import delimited_table
from islands.formats.tables.read import problem_from_table as read_table
from islands.formats.text import Text
from islands.problem.problem import Problem

__all__ = ["read_array", "read_table", "read_text"]


def read_text(text: Text, spec: ProblemSpec) -> Problem:
    if re.match(r"\s*+((#|//|```).*\s*+)?(\{|\[\s*[\[{\]])", text.head):
        from islands.formats.json_inputs.read import read_json_problem

        return read_json_problem(text, spec)
    if re.match(r"(?i)\s*<(\?xml|!|html|(\w+:)?(gpx|kml))", text.head):
        from islands.formats.waypoints import read_waypoints

        return read_waypoints(text, spec)
    spec.refuse(text.name, "a text file", "sheet")
    return read_table(delimited_table(text, spec.separator), spec, text.source.stem)
