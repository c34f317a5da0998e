"""The keys that an experiment has beside those of a configuration."""

import os
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from islands.formats.spec import ProblemSpec
from islands.planning.config.messages import KeyFault
from islands.planning.config.schema import Section

MAX_RUNS = 1_000_000
MAX_CASES = 10_000  # variants × problems, each of which is planned before the first run

Name = Annotated[str, BeforeValidator(lambda name: str(name) if isinstance(name, int | float) else name)]


class ProblemEntry(ProblemSpec):
    name: Name | None = Field(None, min_length=1, description="What the tables call it.")
    generate: Literal["uniform", "clustered", "grid", "asymmetric", "assembly-line"] | None = Field(
        None, description="Make a problem of this kind and `size`, as `islands generate` does."
    )
    seed: int = Field(1, ge=0, description="The seed for `generate`.")
    given: Any = Field(None, exclude=True, description="From Python, anything that `solve` takes.")

    @model_validator(mode="before")
    @classmethod
    def _from_a_path_or_an_object(cls, value: Any) -> Any:
        if isinstance(value, str | os.PathLike):
            return {"file": value}
        return value if isinstance(value, Mapping | list | float | int | None) else {"given": value}

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(source is not None for source in (self.file, self.generate, self.objective, self.given)) != 1:
            raise ValueError("give one of file, generate and objective")
        if self.generate and self.size is None:
            raise KeyFault(("generate",), "needs a size")
        if "seed" in self.model_fields_set and not self.generate:
            raise KeyFault(("seed",), "is only for `generate`; the runs' seeds are in `seeds`")
        return self


class Definition(Section):
    title: Name | None = Field(None, description="The heading of the report.")
    problems: tuple[ProblemEntry, ...] = Field(
        min_length=1, description="Files, globs or `problem` sections."
    )
    seeds: int | tuple[int, ...] = Field(10, description="A count, or a list.")
    variants: dict[Name, dict[Name, Any] | None] = Field({}, description="A name for each set of overrides.")
    sweep: dict[Name, list[Any]] = Field({}, description="A list of values for each dotted key.")
    optima: str | None = Field(None, description="A CSV file of problems and their known optima.")
    target_gap: float = Field(0, ge=0, description="A run succeeds within this many per cent of the optimum.")

    @field_validator("problems", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple | float | int | None) else [value]

    @field_validator("target_gap", mode="before")
    @classmethod
    def _per_cent(cls, value: Any) -> Any:
        return value.strip().removesuffix("%").strip() if isinstance(value, str) else value

    @field_validator("seeds")
    @classmethod
    def _distinct_seeds(cls, seeds: int | tuple[int, ...]) -> int | tuple[int, ...]:
        if not 1 <= (seeds if isinstance(seeds, int) else len(seeds)) <= MAX_RUNS:
            raise ValueError(f"needs from 1 to {MAX_RUNS:,} seeds")
        if isinstance(seeds, tuple):
            seed, count = Counter(seeds).most_common(1)[0]
            if count > 1:
                raise ValueError(f"{seed} is listed twice, which would count one run as two")
        return seeds

    @field_validator("sweep")
    @classmethod
    def _has_values(cls, sweep: dict[str, list[Any]]) -> dict[str, list[Any]]:
        for key, values in sweep.items():
            if not values:
                raise KeyFault((key,), "needs at least one value")
        return sweep
