"""The checkpoint file: a zip of `state.json` and plain arrays, each under the zip's CRC-32.

The points and the tours of a search by tiles lie in shards beside it, and it names those.
"""

import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from islands.errors import InputError
from islands.problem.indexes import Indexes
from islands.problem.limits import MAX_LISTED_CITIES
from islands.problem.sequences import State
from islands.running.storage.atomic import mode_of, replacing, sync_folder
from islands.running.storage.fingerprint import Fingerprint
from islands.running.storage.run_folder import was_never_saved
from islands.running.storage.stats import Incumbent, RecoveryPoint, RunStats
from islands.search.protocol import IslandReport, Snapshot
from islands.search.tiles.segments import EXIT, Segments, lengths
from islands.search.tiles.shards import FOLDER, Shards
from islands.search.tiles.tour import TiledTour

# The keys that each format adds have defaults, so the earlier ones read as they are.
FORMAT = 9
NEWEST, PREVIOUS = "checkpoint.npz", "checkpoint.previous.npz"

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Checkpoint:
    problem: State
    config: dict[str, Any]
    point: RecoveryPoint
    best: Incumbent | None  # ever seen, which may be after `point`
    seconds: float
    bound: dict[str, Any] | None = None
    folder: str | None = None  # where it was written, which tells whether the run has moved since
    failure: str | None = None  # why the run ended with no result, if it did
    had_address: bool = False  # whether it named a cluster, whose address is never taken from a checkpoint
    seal: str | None = None  # see `origin`
    # Of the `objective` and the `operators`. Code that keeps a count has several, at different moments.
    fingerprints: dict[str, list[Fingerprint]] = field(default_factory=dict)
    shards: Shards | None = None

    @property
    def tables(self) -> list[Segments]:
        """The tables of segments that name its shards."""
        tours = [each.tour for each in (self.best, self.point.stats.best) if each]
        tables: list[Any] = [each.segments for each in tours if isinstance(each, TiledTour)]
        if self.shards:
            tables += [self.shards.source, self.point.snapshot and self.point.snapshot.arrays.get("segments")]
        return list({id(table): table for table in tables if table is not None}.values())


def write_checkpoint(folder: Path, checkpoint: Checkpoint, keep_previous: bool = True) -> None:
    state, arrays = _flatten(checkpoint)
    if shards := checkpoint.shards:
        for table in checkpoint.tables:
            shards.sync(table)
        sync_folder(shards.files.folder)
    previous = folder / PREVIOUS if keep_previous else None
    mode = mode_of(folder / PREVIOUS)  # in case the newest is missing
    with replacing(folder / NEWEST, previous, mode) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("state.json"), json.dumps(state, default=np.generic.item))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    sync_folder(folder)


def read_checkpoint(folder: Path, warn: Callable[[str], None]) -> tuple[Checkpoint, str]:
    """Return the newest checkpoint that is whole, and its file's name."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such run folder")
    if not has_checkpoint(folder):
        cure = "; to start the run again, repeat its command" if was_never_saved(folder) else ""
        raise InputError(f"{folder}: holds no checkpoint{cure}")
    faults: list[str] = []
    for name in (NEWEST, PREVIOUS):
        try:
            checkpoint = _read(folder / name)
        except (InputError, MemoryError):
            raise
        except OSError as error:
            faults.append(f"{name} cannot be read ({error.strerror or error})")
        except Exception as error:  # damage surfaces as almost any error of zipfile, json or NumPy
            faults.append(f"{name} is damaged ({' '.join(str(error).split())[:80] or 'cut short'})")
        else:
            if faults:
                warn(f"{folder}: {faults[0]}; going back to the previous checkpoint")
            return checkpoint, name
    raise InputError(f"{folder}: no usable checkpoint: {' and '.join(faults)}")


def has_checkpoint(folder: Path) -> bool:
    return (folder / NEWEST).exists() or (folder / PREVIOUS).exists()


def read_state(folder: Path) -> tuple[dict[str, Any], Path | None]:
    """Return `state.json` of the newest checkpoint that has it whole, and that file. No array is read."""
    for path in (folder / NEWEST, folder / PREVIOUS):
        try:
            with _opened(path) as archive:
                return _state_in(archive, path), path
        except InputError:
            raise
        except Exception:  # as in `read_checkpoint`
            continue
    return {}, None


def _opened(path: Path) -> zipfile.ZipFile:
    if path.exists() and not path.is_file():  # a pipe would never answer
        raise ValueError("it is not a file")
    return zipfile.ZipFile(path)


def _state_in(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    if any(member.compress_type != zipfile.ZIP_STORED for member in archive.infolist()):
        _check_unpacked_size(archive, path)
    state = json.loads(archive.read("state.json"))
    if state["format"] > FORMAT:
        raise InputError(
            f"{path}: checkpoint format {state['format']} is newer than this version reads ({FORMAT}); "
            "upgrade tsp-islands to resume it"
        )
    return state


def _read(path: Path) -> Checkpoint:
    with _opened(path) as archive:
        state = _state_in(archive, path)
        if damaged := archive.testzip():  # before any array's header is believed
            raise ValueError(f"wrong checksum for {damaged}")
        arrays = {}
        for name in state["arrays"]:
            with archive.open(f"{name}.npy") as member:
                arrays[name] = np.lib.format.read_array(member, allow_pickle=False)
    return _assemble(state, arrays, _shards(state, arrays, path.with_name(FOLDER)))


def _shards(state: dict[str, Any], arrays: Arrays, folder: Path) -> Shards | None:
    """Check the shards, and add the problem's points to `arrays`."""
    if "tiles/source" not in arrays:
        return None
    shards, size = Shards(folder, int(state["dimensions"])), lengths(source := arrays["tiles/source"]).sum()
    for name in ("tiles/source", "tiles/ever", "tiles/at_epoch", "search/segments"):
        if (table := arrays.get(name)) is not None:
            is_table = table.dtype == np.int64 and table.shape[1:] == (EXIT + 1,) and table.min() >= 0
            if not is_table or lengths(table).sum() != size:
                raise ValueError(f"{name} is no tour")
            shards.check(shards.held(table))
    shards.source = source
    points = shards.points()
    arrays["problem/points"] = points if size > MAX_LISTED_CITIES else points.copy()
    return shards


def _check_unpacked_size(archive: zipfile.ZipFile, path: Path) -> None:
    if sum(member.file_size for member in archive.infolist()) > 100 * path.stat().st_size + (1 << 20):
        raise ValueError("it unpacks to far more than a checkpoint could")


def _flatten(checkpoint: Checkpoint) -> tuple[dict[str, Any], Arrays]:
    stats, snapshot = checkpoint.point.stats, checkpoint.point.snapshot
    incumbents = {name: each for name, each in (("ever", checkpoint.best), ("at_epoch", stats.best)) if each}
    tiled = {name: each.tour for name, each in incumbents.items() if isinstance(each.tour, TiledTour)}
    shards = checkpoint.shards
    groups: dict[str, Arrays] = {
        "problem": {
            name: array for name, array in checkpoint.problem[1].items() if not shards or name != "points"
        },
        "search": snapshot.arrays if snapshot else {},
        "best": {name: each.order for name, each in incumbents.items() if name not in tiled},
        "tiles": {name: tour.segments for name, tour in tiled.items()},
    }
    if shards and shards.source is not None:
        groups["tiles"]["source"] = shards.source
    arrays = {f"{group}/{name}": array for group, named in groups.items() for name, array in named.items()}
    counts = {name: value for name, value in vars(stats).items() if name != "best"}
    state = {
        "format": FORMAT,
        "seconds": checkpoint.seconds,
        "folder": checkpoint.folder,
        "failure": checkpoint.failure,
        "had_address": checkpoint.had_address,
        "seal": checkpoint.seal,
        "fingerprints": checkpoint.fingerprints,
        "config": checkpoint.config,
        "problem": checkpoint.problem[0],
        "tally": counts | {"islands": [vars(island) for island in stats.islands]},
        "best": {name: incumbent.cost for name, incumbent in incumbents.items()},
        "tiles": {name: [tour.first_city, tour.length, tour.broken] for name, tour in tiled.items()},
        "dimensions": shards and shards.files.width - 1,
        "bound": checkpoint.bound,
        "search": snapshot.values if snapshot else None,
        "arrays": list(arrays),
    }
    return state, arrays


def _assemble(state: dict[str, Any], arrays: Arrays, shards: Shards | None) -> Checkpoint:
    def group(prefix: str) -> Arrays:
        return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}

    def tour(name: str) -> Indexes | TiledTour:
        if shards and name in state["tiles"]:
            return TiledTour(shards.files, arrays[f"tiles/{name}"], *state["tiles"][name])
        return Indexes(arrays[f"best/{name}"])

    incumbents = {name: Incumbent(tour(name), cost) for name, cost in state["best"].items()}
    islands = tuple(IslandReport(**island) for island in state["tally"]["islands"])
    stats = RunStats(**state["tally"] | {"islands": islands, "best": incumbents.get("at_epoch")})
    snapshot = None if state["search"] is None else Snapshot(state["search"], group("search/"))
    if snapshot and state["format"] < 8 and state["config"]["method"] == "regions":
        snapshot = _for_tiles(snapshot, stats)
    problem, point = (state["problem"], group("problem/")), RecoveryPoint(stats, snapshot)
    runtime = state["config"]["runtime"]  # up to format 5, it holds the address
    return Checkpoint(
        problem,
        state["config"] | {"runtime": runtime | {"address": None}},
        point,
        incumbents.get("ever"),
        state["seconds"],
        state["bound"],
        folder=state.get("folder") and str(state["folder"]),
        had_address=bool(state.get("had_address") or runtime.get("address")),
        seal=state.get("seal"),
        fingerprints={role: list(map(dict, each)) for role, each in state.get("fingerprints", {}).items()},
        shards=shards,
    )


def _for_tiles(snapshot: Snapshot, stats: RunStats) -> Snapshot | None:
    """Up to format 7, the driver held the whole tour. A sweep that was under way begins again from it."""
    if stats.best is None:
        return None
    sweep = snapshot.values.get("groups", snapshot.values)["sweep"]
    begun = {"number": sweep["number"] + stats.converged, "done": 0, "seconds": 0.0}
    return Snapshot({"sweep": sweep | begun}, {"order": stats.best.order})
