"""Name and read the files in an experiment's folder."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from islands.errors import InputError

EXPERIMENT_FORMAT = 2
EXPERIMENT, JOURNAL, SUMMARY = "experiment.json", "runs.jsonl", "summary.json"
ROUNDING = 1e-9  # costs within this relative difference are the same cost, summed in a different order


@contextmanager
def reading_from(folder: Path) -> Iterator[None]:
    """Refuse what is no folder, and turn any fault in the files that are read inside into an `InputError`."""
    if not folder.is_dir():
        cause = "is a file" if folder.exists() else "no such folder"
        raise InputError(f"{folder}: {cause}; name the folder of a run or an experiment")
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{folder}: its files are not as islands wrote them ({error!r})") from error


def read_object(path: Path, newest_format: int) -> dict[str, Any]:
    if path.exists() and not path.is_file():  # a pipe would never answer
        raise InputError(f"{path}: is not a file")
    try:
        values = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is damaged: {error}") from None
    if not isinstance(values, dict) or not isinstance(values.get("format"), int):
        raise InputError(f"{path}: was not written by islands")
    _check_format(path, values, newest_format)
    return values


def read_journal(folder: Path) -> Iterator[dict[str, Any]]:
    """Yield the record of each finished run, skipping lines cut short by a crash or still being written."""
    if not (path := folder / JOURNAL).is_file():
        return
    with path.open("rb") as file:
        for line in file:
            try:
                record = json.loads(line)
            except ValueError:
                continue
            if isinstance(record, dict) and {"format", "case", "seed", "status"} <= record.keys():
                _check_format(path, record, EXPERIMENT_FORMAT)
                yield record


def version_of(record: Mapping[str, Any]) -> str:
    """Return the version of islands that made a run. Runs in format 1 did not record the user's code."""
    if record["format"] > 1:
        return record["code"]["islands"]
    return f"{record.get('environment', {}).get('versions', {}).get('islands')} (format 1)"


def counted_runs(folder: Path, summary: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the latest record of each run that the summary is about. The journal may hold others too."""
    cases, seeds = summary.get("cases", {}), set(summary.get("seeds", ()))

    def is_of_its_version(record: dict[str, Any]) -> bool:
        earlier = summary["earlier_versions"].get(record["problem"], {})
        return version_of(record) == earlier.get(str(record["seed"]), summary["version"])

    latest = {
        (record["case"], record["seed"]): record
        for record in read_journal(folder)
        if record["case"] in cases
        and record["seed"] in seeds
        and (summary["format"] == 1 or is_of_its_version(record))
    }
    return list(latest.values())


def first_at_target(trace: list[list[float]], target: float | None) -> list[float] | None:
    """Return the first point of a trace that meets the target, or `None`.

    A trace has a point (seconds, children, cost) for each improvement.
    """
    if target is None:
        return None
    return next((point for point in trace if point[2] <= target + ROUNDING * abs(target)), None)


def _check_format(path: Path, values: dict[str, Any], newest: int) -> None:
    if values["format"] > newest:
        raise InputError(f"{path}: has format {values['format']}, from a newer islands; upgrade to read it")
