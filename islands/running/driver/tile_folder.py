"""Gives a search by tiles the folder for its shards, once it is known that they will fit."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from islands.errors import InputError
from islands.params.regions import COPIES_ON_DISK, RESULT_BYTES_A_CITY
from islands.plan import Plan, RegionsPlan
from islands.problem.problem import Problem
from islands.running.driver.state import RunState
from islands.running.storage.atomic import make_subfolder
from islands.search.tiles.shards import FOLDER, Shards


def check_room(problem: Problem, plan: Plan, out: str | None) -> None:
    if not isinstance(plan.search, RegionsPlan) or problem.points is None:
        return
    path = Path(out or tempfile.gettempdir()).resolve()
    needed = problem.size * (COPIES_ON_DISK * 8 * (problem.points.shape[1] + 1) + RESULT_BYTES_A_CITY)
    needed -= sum(shard.stat().st_size for shard in path.glob(f"{FOLDER}/*.shard")) if out else 0
    free = shutil.disk_usage(next(each for each in (path, *path.parents) if each.exists())).free
    if needed > free:
        raise InputError(
            f"{out or path}: the tiles of {problem.size:,} cities need up to {needed / 1e9:,.2f} GB, and "
            f"{free / 1e9:,.2f} GB are free there; make room, or name a folder on another disk with --out"
        )


def open_shards(state: RunState, until: ExitStack) -> None:
    """Store the points, unless a checkpoint has brought them. A run with no folder gets a temporary one."""
    points, out = state.problem.points, state.config.out
    if not isinstance(state.plan.search, RegionsPlan) or points is None:
        return
    parent = out or until.enter_context(
        tempfile.TemporaryDirectory(prefix="islands-", ignore_cleanup_errors=True)
    )
    try:
        make_subfolder(folder := Path(parent, FOLDER))
    except OSError as error:
        raise InputError(f"{folder}: cannot hold the run's tiles: {error.strerror}") from None
    if state.shards is None:
        state.shards = Shards(folder, points.shape[1])
        state.shards.store_points(points)
