"""An experiment's folder. The journal, runs.jsonl, is the primary record, and every table is made from it."""

import json
import os
import re
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

import yaml

from islands.errors import InputError
from islands.experiment.design import Case, Design, Trial
from islands.experiment.environment import environment
from islands.experiment.files import ExperimentFiles
from islands.experiment.findings import findings
from islands.experiment.stored_runs import runs_that_count, why_set_aside
from islands.experiment.summary import RUN_COLUMNS, Record, Row, config_name
from islands.formats.csv_text import csv_bytes
from islands.planning.config.load import config_text, yaml_text
from islands.reporting import documents
from islands.reporting.stored import (
    EXPERIMENT,
    EXPERIMENT_FORMAT,
    JOURNAL,
    SUMMARY,
    read_journal,
    read_object,
    reading_from,
)
from islands.running.storage.atomic import is_plain
from islands.running.storage.run_folder import RunFolder

RUNS, SUMMARY_TABLE, COMPARISONS = "runs.csv", "summary.csv", "comparisons.csv"


def default_folder(name: str, resume: bool) -> Path:
    pattern = re.compile(re.escape(name) + r"-\d{8}-\d{6}(-\d+)?")
    earlier = [
        file.parent for file in Path("runs").glob(f"*/{EXPERIMENT}") if pattern.fullmatch(file.parent.name)
    ]
    if resume and earlier:
        return max(earlier)
    stem = f"runs/{name}-{time.strftime('%Y%m%d-%H%M%S')}"
    path, copies = Path(stem), 1
    while path.exists():
        copies += 1
        path = Path(f"{stem}-{copies}")
    return path


def check_folder(path: Path, resume: bool) -> None:
    """Refuse a folder that the experiment cannot use."""
    if not (path / EXPERIMENT).exists():
        _check_free(path, [EXPERIMENT, JOURNAL, RUNS, SUMMARY, SUMMARY_TABLE, COMPARISONS, config_name(1)])
        if path.is_file() or any(path.glob("checkpoint*.npz")):
            raise InputError(f"{path}: is a file or a run's folder; choose another --out")
    elif resume:
        read_object(path / EXPERIMENT, EXPERIMENT_FORMAT)
    else:
        raise InputError(f"{path}: already holds an experiment; add --resume, or choose another --out")
    if os.path.lexists(path / JOURNAL) and not is_plain(path / JOURNAL):
        raise InputError(f"{path / JOURNAL}: is not an ordinary file; put a copy of the file in its place")
    for subfolder in (path / "configs", path / "problems"):
        if subfolder.is_symlink():
            raise InputError(f"{subfolder}: is a link, which islands does not write through; remove it")


class ExperimentFolder:
    """The records of an experiment and the files that hold them. With no path, nothing is written."""

    _files: ExperimentFiles

    def __init__(self, path: Path | None, resume: bool, warn: Callable[[str], None]) -> None:
        self.path = path
        self.records: dict[tuple[str, int], Record] = {}  # those that count, by their trials' keys
        self._resume, self._warn = resume, warn
        self._open = ExitStack()

    def __enter__(self) -> Self:
        if self.path is None:
            return self
        check_folder(self.path, self._resume)
        with ExitStack() as stack:
            stack.enter_context(RunFolder(self.path, self._warn))  # for its lock
            check_folder(self.path, self._resume)  # again, as another process may have got between
            self._files = ExperimentFiles(self.path, self._warn)
            self._adopt_format_1(self.path)
            self._open = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def take_runs_of(self, design: Design) -> str | None:
        """Read the stored runs that count for this design, and return a line on any others."""
        if self.path is None:
            return None
        with reading_from(self.path):
            journal = list(read_journal(self.path))
            self.records = runs_that_count(design, journal)
            if self.records:
                findings(design, self.records)  # so that a damaged record is refused before any run
            return why_set_aside(design, journal, self.records)

    def begin(self, design: Design) -> None:
        if self.path is None:
            return
        self._columns = [*RUN_COLUMNS, *(key for key in design.definition.sweep if key not in RUN_COLUMNS)]
        header = {"format": EXPERIMENT_FORMAT, "name": design.name, "definition": design.values}
        files = {EXPERIMENT: _json(header | environment())}
        for source in {case.source.place: case.source for case in design.cases}.values():
            if source.generated and source.path:
                files[f"problems/{source.path.name}"] = source.generated
        for number, case in enumerate(design.cases, 1):
            name = config_name(number)
            files[name] = config_file(case, self.path).encode(errors="replace")
            if (earlier := self._files.unrecorded(name)) and _is_config_of_format_1(earlier, case):
                self._files.adopt(name)
        if not (self.path / EXPERIMENT).exists():
            _check_free(self.path, sorted(files))
        self._files.write(files)

    def add(self, trial: Trial, outcome: dict[str, Any]) -> Record:
        case = trial.case
        record = {"format": EXPERIMENT_FORMAT, "case": case.key, "problem": case.name}
        record |= {"variant": case.variant.name, "seed": trial.seed, "code": case.code, **outcome}
        if self.path:
            self._files.append(JOURNAL, json.dumps(record, separators=(",", ":")).encode())
        self.records[trial.key] = record
        return record

    def write_tables(self, rows: list[Row], summary: dict[str, Any]) -> None:
        if self.path is None:
            return
        runs = csv_bytes([self._columns, *([row[key] for key in self._columns] for row in rows)])
        self._files.write({RUNS: runs} | _tables(summary))
        for name, content in _documents(summary).items():
            self._files.write_document(name, content)

    def _adopt_format_1(self, path: Path) -> None:
        """Format 1 kept no ledger. A file is ours if it is what the stored summary gives."""
        with suppress(InputError), reading_from(path):
            if (summary := read_object(path / SUMMARY, EXPERIMENT_FORMAT))["format"] == 1:
                header = {EXPERIMENT: _json(read_object(path / EXPERIMENT, EXPERIMENT_FORMAT))}
                for name, content in (header | _tables(summary) | _documents(summary)).items():
                    if self._files.unrecorded(name) == content:
                        self._files.adopt(name)


def _tables(summary: dict[str, Any]) -> dict[str, bytes]:
    tables = {SUMMARY_TABLE: summary["summary"], COMPARISONS: summary["comparisons"]}
    return {
        name: csv_bytes([*map(list, table[:1]), *(row.values() for row in table)])
        for name, table in tables.items()
    } | {SUMMARY: _json(summary)}


def _documents(summary: dict[str, Any]) -> dict[str, bytes]:
    texts = {"summary.md": documents.markdown(summary), "summary.tex": documents.latex(summary)}
    return {name: text.encode(errors="replace") for name, text in texts.items()}


def _check_free(path: Path, names: list[str]) -> None:
    for name in names:
        if os.path.lexists(path / name):
            raise InputError(
                f"{path}: already holds a {name} that would be overwritten; choose another --out"
            )


def _json(values: dict[str, Any]) -> bytes:
    return json.dumps(values, indent=1, default=str).encode() + b"\n"


def config_file(case: Case, folder: Path) -> str:
    """It has only the keys that were given, since the planner takes even a default as a request."""
    config = case.config
    if case.source.generated and case.source.path:
        kept = config.problem.model_copy(update={"file": str(folder / "problems" / case.source.path.name)})
        config = config.model_copy(update={"problem": kept})
    given = config.model_dump(mode="json", exclude_unset=True, exclude={"seed", "out"})
    return yaml_text(_only(given, yaml.safe_load(config_text(config))))


def _is_config_of_format_1(content: bytes, case: Case) -> bool:
    """Whether it is the case's file as format 1 had it: with every key of its day, and not edited."""
    with suppress(yaml.YAMLError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        stored, now = yaml.safe_load(content), yaml.safe_load(config_text(case.config))
        now["seed"], now["problem"]["file"] = None, stored["problem"]["file"]  # which may have moved
        return content.decode() == yaml_text(stored) and _only(stored, now) == stored
    return False


def _only(given: Any, values: Any) -> Any:
    """Return the part of `values` that has the keys of `given`."""
    if isinstance(given, dict):
        return {key: _only(given[key], value) for key, value in values.items() if key in given}
    return list(map(_only, given, values)) if isinstance(given, list) else values
