"""Recognises a run's own files in a folder with no ledger, such as one from a release before 0.3.

A file is the run's own if it says just what the checkpoint says, laid out as islands lays it out.
"""

import json
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from islands.formats.outputs import blocks_of, extra_files, extra_names
from islands.formats.tours import read_tour, tour_text
from islands.formats.yaml_file import parse_yaml
from islands.planning.config.load import yaml_text
from islands.planning.config.settings import Settings
from islands.problem.problem import Problem
from islands.running.driver.result import Result
from islands.running.storage.checkpoint import Checkpoint
from islands.running.storage.run_folder import BEST, CONFIG, RESULT, RunFolder


def adopt_earlier_files(folder: RunFolder, saved: Checkpoint, problem: Problem) -> None:
    for name in (CONFIG, RESULT, BEST, *extra_names(problem)):
        for path in folder.unrecorded(name):
            with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
                if _is_own(name, path, saved, problem):
                    folder.adopt(path.name)


def _is_own(name: str, path: Path, saved: Checkpoint, problem: Problem) -> bool:
    content, best = path.read_bytes(), saved.best
    if name == CONFIG:
        return _is_config(content, saved)
    if best is None or best.cost is None:
        return False
    if name == RESULT:
        return _is_result(content, problem.tour_ids(best.order), best.cost)
    if name == BEST:  # 0.1 counted some tours from 0, and then had a shorter comment
        header = tour_text(problem, best.order).partition("TOUR_SECTION")[0] + "TOUR_SECTION -1 EOF"
        is_laid_out = all(line.isdecimal() or line in header for line in content.decode().splitlines())
        return is_laid_out and np.array_equal(read_tour(path, problem), best.order)
    return content == b"".join(blocks_of(extra_files(problem, best.order)[name]))


def _is_result(content: bytes, tour: list[Any], cost: float) -> bool:
    values = json.loads(content)
    is_laid_out = content.decode() == json.dumps(values) + "\n"
    has_own_keys = values.keys() <= {"format", "tour", *(field.name for field in fields(Result))}
    return (
        is_laid_out
        and has_own_keys
        and json.dumps(values["tour"]) == json.dumps(tour)
        and abs(values["cost"] - cost) <= 1e-9 * abs(values["cost"])
    )


def _is_config(content: bytes, saved: Checkpoint) -> bool:
    values = parse_yaml(content.decode(), CONFIG)[0]
    if content.decode() != yaml_text(values):
        return False
    stored = json.loads(json.dumps(saved.config))
    for key, value in stored["runtime"].items():  # the file has what was chosen, where this was left open
        if value in (None, "auto"):
            stored["runtime"][key] = values["runtime"].get(key)
    # And its paths are absolute.
    one, other = (Settings(each).with_paths(lambda path: Path(path).name) for each in (values, stored))
    return one.values == other.values
