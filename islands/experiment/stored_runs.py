"""Decides which of a journal's runs still count, so that runs of different code are never compared.

A case's key covers the user's own code, so an edit sets aside the runs that used it. The package's version
is not in the key. All the variants' runs of one problem and seed must share it, and other seeds need not.
"""

from collections.abc import Iterable

from islands.experiment.design import Case, Design
from islands.experiment.summary import Record, Records
from islands.problem.description import counted, listed
from islands.reporting.stored import version_of
from islands.running.storage.fingerprint import differences


def runs_that_count(design: Design, journal: Iterable[Record]) -> dict[tuple[str, int], Record]:
    """Return the record of each trial that has one, by the trial's key."""
    keys = {key: case.key for case in design.cases for key in (case.key, case.key_in_format_1)}
    by_version: dict[str, dict[tuple[str, int], Record]] = {}
    for record in journal:
        if record["case"] in keys:
            by_version.setdefault(version_of(record), {})[keys[record["case"]], record["seed"]] = record
    own = by_version.pop(design.version, {})
    problems: dict[str, list[Case]] = {}
    for case in design.cases:
        problems.setdefault(case.name, []).append(case)
    chosen: dict[tuple[str, int], Record] = {}
    for cases in problems.values():
        for seed in design.seeds:
            trials = [(case.key, seed) for case in cases]
            whole = (
                records
                for records in (own, *reversed(by_version.values()))
                if all(trial in records and records[trial]["status"] == "ok" for trial in trials)
            )
            records = next(whole, own)  # only this version can make the runs that are missing
            chosen |= {trial: records[trial] for trial in trials if trial in records}
    return chosen


def why_set_aside(design: Design, journal: Iterable[Record], records: Records) -> str | None:
    """Return a line for the log if finished runs no longer count."""
    counting = set(map(id, records.values()))
    stale = [record for record in journal if record["status"] == "ok" and id(record) not in counting]
    if not stale:
        return None
    cases = {(case.name, case.variant.name): case for case in design.cases}
    seeds = set(design.seeds)
    edited: set[str] = set()
    versions: set[str] = set()
    for record in stale:
        if (case := cases.get((record["problem"], record["variant"]))) and record["seed"] in seeds:
            edited.update(differences(record.get("code", case.code), case.code))
            versions.add(version_of(record))
    causes = [f"your code has changed in {listed(sorted(edited), 3)}"] if edited else []
    if others := sorted(versions - {design.version}):
        causes.append(f"runs of islands {listed(others, 3)} cannot be set against those of {design.version}")
    because = f", as {' and '.join(causes)}" if causes else ""
    return f"The tables leave out {counted(len(stale), 'finished run')} that runs.jsonl keeps{because}"


def earlier_versions(design: Design, records: Records) -> dict[str, dict[str, str]]:
    """Return the version that made each problem's runs of each seed, where that is not this one."""
    versions: dict[str, dict[str, str]] = {}
    for record in records.values():
        if (version := version_of(record)) != design.version:
            versions.setdefault(record["problem"], {})[str(record["seed"])] = version
    return versions
