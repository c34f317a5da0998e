"""Tell which kind of object a caller has passed as a problem, and read it."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from islands.errors import InputError
from islands.formats import tsplib
from islands.formats.npy import check_array, problem_from_array
from islands.formats.objects.frame import read_frame
from islands.formats.objects.graph import read_graph
from islands.formats.source import Source
from islands.formats.spec import ProblemSpec
from islands.formats.text import Text
from islands.problem.problem import Problem

Reader = Callable[[Any, ProblemSpec], Problem]


def reader_for(value: object) -> Reader | None:
    for module, kind, reader in (
        ("numpy", "ndarray", _read_array),
        ("pandas", "DataFrame", read_frame),
        ("networkx", "Graph", read_graph),
        ("tsplib95.models", "Problem", _read_tsplib95),
    ):
        if isinstance(value, getattr(sys.modules.get(module), kind, ())):
            return reader
    return None


def _read_array(array: np.ndarray, spec: ProblemSpec) -> Problem:
    check_array(array.shape, array.dtype, spec, "array")
    values = np.array(array, np.float64, order="C")
    if hasattr(array, "recordmask"):
        values[np.ma.getmaskarray(array)] = np.inf
    return problem_from_array(values, spec, "array", "array")


def _read_tsplib95(problem: Any, spec: ProblemSpec) -> Problem:
    if getattr(problem, "special", None) is not None:
        raise InputError("tsplib95 problem: its distance function is not read; pass a matrix of its costs")
    source = Source("tsplib95 problem", problem.render().encode(errors="replace"))
    return tsplib.read_text(Text(source), spec)
