"""TSPLIB problems: symmetric, asymmetric, with precedences, or with LKH-3's time windows."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, product

import numpy as np

from islands.errors import InputError, refusal, shown
from islands.formats.costs import with_missing_roads
from islands.formats.numerals import NumberReader
from islands.formats.source import BLOCK
from islands.formats.spec import OF_TABLES, ProblemSpec
from islands.formats.text import Text
from islands.formats.tsplib_parts import Parts, Section, looks_like_tsplib, split
from islands.formats.tsplib_rules import accounted_for, with_precedences, with_sections
from islands.problem.description import listed
from islands.problem.limits import check_size
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.validation import checked_matrix, checked_points

_TRIANGLES = ["_".join(w) for w in product(("UPPER", "LOWER"), ("ROW", "COL", "DIAG_ROW", "DIAG_COL"))]
_TYPES = ("TSP", "ATSP", "SOP", "TSPTW")
_LKH_PARAMETERS = re.compile(r"(?im)^[ \t]*PROBLEM_FILE\b[ \t=]*(.*)")
_SPACE = re.compile(r"\s|$")
Ids = Sequence[int]


def detect(text: Text) -> bool:
    """Detect TSPLIB by content. The file's suffix counts only if the content has some TSPLIB keywords."""
    has_keywords = re.search(r"(?im)^\s*(TYPE|DIMENSION)\s*:", text.head) is not None
    is_named = text.source.suffix in (".tsp", ".atsp", ".vrp", ".sop", ".tsptw", ".hcp", ".tour")
    return looks_like_tsplib(text) or (has_keywords and is_named) or bool(_LKH_PARAMETERS.search(text.head))


def read_text(text: Text, spec: ProblemSpec) -> Problem:
    if lkh := _LKH_PARAMETERS.search(text.head):
        cause = "these are LKH's parameters, not a problem"
        raise refusal(text.name, f"{cause}; give the file that they name, {shown(lkh[1].strip())}")
    parts = split(text)
    given = parts.specification()
    if given.type == "TOUR" or (given.type is None and "TOUR_SECTION" in parts.sections):
        raise refusal(parts.place("TYPE"), "this is a TOUR file, where a problem is needed")
    if given.type not in (None, *_TYPES):
        raise refusal(parts.place("TYPE"), f"TYPE {given.type} is not solved here, only {listed(_TYPES)}")
    spec.refuse(text.name, "a TSPLIB file", *OF_TABLES)
    keywords = accounted_for(parts, given.type, spec)
    name = re.sub(r"(?i)\.(a?tsp|sop|tw|tsptw)$", "", parts.entries.get("NAME", "")) or text.source.stem
    weights = given.edge_weight_type or ("EXPLICIT" if "EDGE_WEIGHT_SECTION" in parts.sections else None)
    if weights == "EXPLICIT":
        problem = _explicit(parts, name, given.dimension, given.edge_weight_format or "FULL_MATRIX")
    else:
        metric, section = _metric(parts, weights, spec), parts.section("NODE_COORD_SECTION")
        ids, points = _nodes(parts, section, given.dimension, metric.dimensions)
        points = checked_points(points, metric, partial(_place_of_node, parts, section))
        problem = Problem(name, ids, points=points, metric=metric)
    if given.type == "SOP" or (given.type is None and text.source.suffix == ".sop"):
        problem = with_precedences(problem, parts)
    problem = with_missing_roads(problem, spec, text.name, is_read=True)
    return with_sections(problem, parts, keywords, given.type == "TSPTW" and spec.windows != "none")


def _metric(parts: Parts, weights: str | None, spec: ProblemSpec) -> Metric:
    types = [metric.value for metric in Metric if metric.is_rounded]
    if weights in types:
        return Metric(weights)
    if weights is None and spec.metric:
        return Metric(spec.metric)
    cause = "is missing" if weights is None else f"{weights} is not supported"
    known = ", ".join(["EXPLICIT", *types])
    raise refusal(parts.place("EDGE_WEIGHT_TYPE"), f"EDGE_WEIGHT_TYPE {cause}; use one of {known}")


def _place_of_node(parts: Parts, section: Section, index: int) -> str:
    return f"{parts.file}, line {next(islice(section.lines(), index, None))[0]}"


def _nodes(parts: Parts, section: Section, dimension: int, axes: Sequence[int]) -> tuple[Ids, np.ndarray]:
    first = next(section.lines(), (0, ""))[1].split()
    width = len(first) if len(first) - 1 in axes else 1 + axes[0]
    reader = NumberReader(parts.file, None)
    blocks = [_node_rows(reader, line, block, width) for line, block in section.blocks if block.strip()]
    rows = np.concatenate(blocks) if blocks else np.zeros((0, width))
    if dimension and len(rows) != dimension:
        cause = f"DIMENSION is {dimension}, but {section.name} has {len(rows)} nodes"
        raise refusal(parts.place("DIMENSION"), cause)
    check_size(len(rows), f"{parts.place(section.name)}: the number of nodes")
    numbers = rows[:, 0]
    for index in np.flatnonzero(~(np.abs(numbers) < 2**53) | (numbers != np.rint(numbers)))[:1]:
        raise refusal(_place_of_node(parts, section, index), f"{numbers[index]} is not a node number")
    ids = numbers.astype(np.int64)
    if (np.diff(ids) == 1).all():
        return range(ids[0], ids[-1] + 1), rows[:, 1:]
    by_id = np.argsort(ids, kind="stable")
    for index in np.sort(by_id[1:][np.diff(ids[by_id]) == 0])[:1]:
        raise refusal(_place_of_node(parts, section, index), f"node {ids[index]} is listed twice")
    return tuple(ids.tolist()), rows[:, 1:]


def _node_rows(reader: NumberReader, first_line: int, block: str, width: int) -> np.ndarray:
    lines = block.split("\n")
    with suppress(ValueError):
        if (rows := np.loadtxt(lines, comments=None, ndmin=2)).shape[1] == width:
            return rows
    numbers, cells = [], []
    for number, line in enumerate(lines, first_line):
        if words := line.split():
            if len(words) != width:
                cause = f"expected a node number and {width - 1} coordinates, not {shown(line.strip())}"
                raise refusal(f"{reader.name}, line {number}", cause)
            numbers.append(number)
            cells += words
    return reader.read(cells, lambda i: f"{reader.name}, line {numbers[i // width]}").reshape(-1, width)


def _explicit(parts: Parts, name: str, size: int, layout: str) -> Problem:
    if not size:
        raise refusal(parts.file, "DIMENSION is missing")
    check_size(size, f"{parts.place('DIMENSION')}: DIMENSION", is_matrix=True)
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        cause = f"EDGE_WEIGHT_FORMAT {layout} is not one of FULL_MATRIX, {', '.join(_TRIANGLES)}"
        raise refusal(parts.place("EDGE_WEIGHT_FORMAT"), cause)
    if layout == "FULL_MATRIX":
        matrix = _weights(parts, size * size, f"a {layout} of DIMENSION {size}").reshape(size, size)
    else:
        # One half by columns is the other by rows.
        is_upper, has_diagonal = ("UPPER" in layout) == ("ROW" in layout), "DIAG" in layout
        count = size * (size - 1) // 2 + has_diagonal * size
        weights, matrix = _weights(parts, count, f"{layout} of DIMENSION {size}"), np.zeros((size, size))
        for row in range(size):
            first, last = (row + 1 - has_diagonal, size) if is_upper else (0, row + has_diagonal)
            matrix[row, first:last] = matrix[first:last, row] = weights[: last - first]
            weights = weights[last - first :]
    place = parts.place("EDGE_WEIGHT_SECTION")
    matrix = checked_matrix(matrix, lambda a, b: f"{place}: from node {a + 1} to node {b + 1}", copy=False)
    ids: Sequence[int] = range(1, size + 1)
    picture = None
    if section := parts.sections.get("DISPLAY_DATA_SECTION") or parts.sections.get("NODE_COORD_SECTION"):
        with suppress(InputError):  # faulty display data is no reason to refuse the problem
            drawn, points = _nodes(parts, section, size, (2, 3))
            picture = checked_points(points[np.argsort(drawn)], Metric.EUCLIDEAN)
            ids = drawn if isinstance(drawn, range) else tuple(sorted(drawn))
    return Problem(name, ids, matrix=matrix, display_points=picture)


def _weights(parts: Parts, count: int, what: str) -> np.ndarray:
    """Read so many numbers. TSPLIB's own files of precedences repeat the DIMENSION before them."""
    section, reader = parts.section("EDGE_WEIGHT_SECTION"), NumberReader(parts.file, None)
    weights, found = np.empty(min(count + 1, sum(len(block) for _, block in section.blocks))), 0
    for line, block in _short_blocks(section):
        if words := block.split():
            numbers = reader.read(words, partial(_place_of_word, parts.file, line, block))
            if found + len(numbers) <= len(weights):
                weights[found : found + len(numbers)] = numbers
            found += len(numbers)
    if found == count + 1 and parts.entries.get("TYPE", "SOP") == "SOP" and weights[0] ** 2 == count:
        return weights[1:]
    if found != count:
        cause = f"EDGE_WEIGHT_SECTION has {found} numbers, but {what} needs {count}"
        raise refusal(parts.place(section.name), cause)
    return weights[:count]


def _short_blocks(section: Section) -> Iterator[tuple[int, str]]:
    """Yield short pieces and their line numbers, freeing each block. A whole matrix may be on one line."""
    section.blocks.reverse()
    while section.blocks:
        (line, block), start = section.blocks.pop(), 0
        while start < len(block):
            space = _SPACE.search(block, min(start + BLOCK, len(block)))
            end = space.end() if space else len(block)
            yield line, block[start:end]
            line, start = line + block.count("\n", start, end), end


def _place_of_word(file: str, first_line: int, block: str, index: int) -> str:
    word = next(islice(re.finditer(r"\S+", block), index, None))
    return f"{file}, line {first_line + block.count(chr(10), 0, word.start())}"
