"""Turn `problems` into one source per problem, by expanding globs and writing out generated problems."""

import glob
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from islands.errors import InputError
from islands.experiment.definition import ProblemEntry
from islands.formats.generate import generate
from islands.planning.config.settings import Settings


@dataclass(frozen=True)
class Source:
    spec: dict[str, Any]  # keys of the `problem` section
    place: str
    name: str | None = None
    generated: bytes | None = None  # the file's content, which outlives the scratch folder
    given: Any = None  # an object from Python, in place of a file

    @property
    def path(self) -> Path | None:
        return Path(self.spec["file"]) if "file" in self.spec else None


def find_sources(
    entries: tuple[ProblemEntry, ...], settings: Settings, home: Path, scratch: Path
) -> list[Source]:
    sources: dict[str, Source] = {}
    for index, entry in enumerate(entries):
        place = str(settings.error(("problems", index), ""))
        try:
            found = _sources_of(entry, place, home, scratch)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        for source in found:  # globs may overlap
            sources.setdefault(repr((source.spec, source.name, id(source.given))), source)
    return list(sources.values())


def bare_name(path: str | Path) -> str:
    """Return a file's name without folder or extension, such as `berlin52` for `tsp/berlin52.tsp.gz`."""
    return Path(Path(path).name.removesuffix(".gz")).stem


def expanded(path: str) -> str:
    """Expand `~` and `${NAME}` in a path, in the same way as in `problem.file`."""
    text = str(Settings({"problem": {"file": path}}).relative_to(Path()).config().problem.file)
    return str(Path(text).absolute()) if path.startswith("${") else text


def _sources_of(entry: ProblemEntry, place: str, home: Path, scratch: Path) -> list[Source]:
    spec = entry.model_dump(exclude_unset=True, exclude_none=True, exclude={"name", "generate", "seed"})
    if entry.generate:
        stem = f"{entry.generate}-{spec.pop('size')}-{entry.seed}"
        path = scratch / (
            stem + {"assembly-line": ".yaml", "asymmetric": ".atsp"}.get(entry.generate, ".tsp")
        )
        if not path.exists():
            generate(entry.generate, entry.size or 0, entry.seed, path)
        return [Source(spec | {"file": str(path)}, place, entry.name or stem, path.read_bytes())]
    if entry.file is None:
        return [Source(spec, place, entry.name, given=entry.given)]
    paths = _matches(entry.file, home)
    if entry.name and len(paths) > 1:
        raise InputError(f"{entry.file} matches {len(paths)} files, which cannot share one name")
    return [Source(spec | {"file": str(path.absolute())}, place, entry.name) for path in paths]


def _matches(pattern: str, home: Path) -> list[Path]:
    if pattern == "-":
        raise InputError("an experiment cannot read standard input; name a file")
    pattern = expanded(pattern)
    if not glob.has_magic(pattern) or (home / pattern).exists():
        return [home / pattern]
    paths = sorted(home / match for match in glob.glob(pattern, root_dir=home, recursive=True))  # noqa: PTH207
    if files := [path for path in paths if path.is_file()]:
        return files
    raise InputError(f"no file matches {home / pattern}")
