"""Read and generate assembly lines in YAML. docs/sequencing.md describes the format."""

import difflib
import re
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from islands.errors import InputError, refusal
from islands.formats.spec import OF_ROADS, OF_TABLES, ProblemSpec
from islands.formats.text import Text
from islands.formats.yaml_file import KeyPath, parse_yaml
from islands.problem.problem import Problem

MAX_OPERATIONS = 10_000_000  # jobs × stages
_STAGES, _MACHINES, _JOBS_OF_A_TYPE = 6, 2, 10

Amount = Annotated[float, Field(ge=0, le=1e100, strict=True)]
Name = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _Stage(_Section):
    name: Name | None = None
    machines: int = Field(1, ge=1, le=1000, strict=True)
    setup_cost: Amount = 1
    run_cost: Amount = 1
    idle_cost: Amount = 1


class _JobType(_Section):
    name: Name | None = None
    count: int = Field(1, ge=1, strict=True)
    setup: list[Amount]
    run: list[Amount]


class _Line(_Section):
    format: Literal[1] = 1
    name: Name | None = None
    stages: list[_Stage] = Field(min_length=1)
    jobs: list[_JobType] = Field(min_length=1)


def detect(text: Text) -> bool:
    return text.source.suffix in (".yaml", ".yml") or re.search(r"(?m)^stages\s*:", text.head) is not None


def read_text(text: Text, spec: ProblemSpec) -> Problem:
    from islands.objectives.sequences.assembly_line import AssemblyLine

    spec.refuse(source := text.name, "an assembly line", *OF_TABLES, *OF_ROADS)
    values, lines = parse_yaml(text.read(), source)

    def fault_at(key: KeyPath, cause: str) -> InputError:
        known = [lines[key[:length]] for length in range(1, len(key) + 1) if key[:length] in lines]
        place = f", line {known[-1]}" if known else ""
        return InputError(f"{source}{place}: {'.'.join(map(str, key))}: {cause}")

    if not isinstance(values, dict):
        raise refusal(source, "an assembly line is a YAML mapping with `stages` and `jobs`")
    try:
        line = _Line.model_validate(values)
    except ValidationError as error:
        # A typo also causes a missing key.
        fault = min(error.errors(), key=lambda fault: fault["type"] == "missing")
        raise fault_at(fault["loc"], _cause(fault)) from None
    names: dict[str, list[str]] = {"stages": [], "jobs": []}
    for section, taken in names.items():
        for index, entry in enumerate(getattr(line, section)):
            if (name := entry.name or str(index + 1)) in taken:
                raise fault_at((section, index, "name"), f"{name!r} is used twice")
            taken.append(name)
    for index, job in enumerate(line.jobs):
        for key, times in (("setup", job.setup), ("run", job.run)):
            if len(times) != len(line.stages):
                raise fault_at(("jobs", index, key), f"{len(times)} times for {len(line.stages)} stages")
    size = sum(job.count for job in line.jobs)
    if size * len(line.stages) > MAX_OPERATIONS:
        raise fault_at(("jobs",), f"jobs × stages is past the limit of {MAX_OPERATIONS:,}")
    objective = AssemblyLine(
        types=names["jobs"],
        counts=[job.count for job in line.jobs],
        stages=names["stages"],
        machines=[stage.machines for stage in line.stages],
        setup_times=np.transpose([job.setup for job in line.jobs]),
        run_times=np.transpose([job.run for job in line.jobs]),
        rates=[(stage.setup_cost, stage.run_cost, stage.idle_cost) for stage in line.stages],
    )
    return Problem(line.name or Path(source).stem, range(1, size + 1), objective=objective)


def _cause(fault: Any) -> str:
    key = fault["loc"]
    if fault["type"] == "extra_forbidden":
        section = _Line if len(key) == 1 else _Stage if key[0] == "stages" else _JobType
        nearest = difflib.get_close_matches(str(key[-1]).lower(), section.model_fields, n=1)
        hint = f"did you mean {nearest[0]}?" if nearest else f"use {', '.join(section.model_fields)}"
        return f"unknown key; {hint}"
    if fault["type"] == "missing":
        return "missing"
    if key == ("format",):
        return f"this version reads format 1, not {fault['input']!r:.40}"
    wanted = "Input should be a mapping" if fault["type"] == "model_type" else fault["msg"]
    return f"{wanted.removeprefix('Input ')}, not {fault['input']!r:.40}"


def generate_assembly_line(size: int, seed: int) -> str:
    """Return the YAML of a random assembly line with `size` jobs.

    There are ten jobs of each type, and six stages of two machines. Every fourth type has one bottleneck.
    """
    rng, types = np.random.default_rng(seed), -(-size // _JOBS_OF_A_TYPE)
    setup, run = rng.integers(2, 11, (types, _STAGES)), rng.integers(10, 21, (types, _STAGES))
    slow = np.arange(0, types, 4)
    run[slow, rng.integers(1, _STAGES, len(slow))] *= 2
    rows = ["format: 1", f"name: assembly-line-{size}", "stages:"]
    for stage in "ABCDEF":
        costs = f"setup_cost: {rng.integers(2, 5)}, run_cost: {rng.integers(2, 5)}, idle_cost: 1"
        rows.append(f"  - {{name: {stage}, machines: {_MACHINES}, {costs}}}")
    rows.append("jobs:")
    for kind in range(types):
        count = min(_JOBS_OF_A_TYPE, size - kind * _JOBS_OF_A_TYPE)
        times = f"setup: {setup[kind].tolist()}, run: {run[kind].tolist()}"
        rows.append(f"  - {{name: T{kind + 1}, count: {count}, {times}}}")
    return "\n".join(rows) + "\n"
