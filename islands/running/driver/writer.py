"""Keeps a run's folder up to date with the run's state."""

import json
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import partial

from islands.errors import RunError
from islands.formats.outputs import extra_files, extra_names
from islands.formats.tours import tour_blocks
from islands.params import run as params
from islands.plan import Plan
from islands.planning.config.load import config_text, config_values
from islands.planning.resolved import resolved_config
from islands.running.driver.result import Result
from islands.running.driver.state import RunState
from islands.running.driver.stored_code import seal_for, stored_names
from islands.running.storage.checkpoint import NEWEST, Checkpoint, write_checkpoint
from islands.running.storage.problem_state import problem_state
from islands.running.storage.progress_log import ProgressLog, Row
from islands.running.storage.run_folder import BEST, CONFIG, PROGRESS, RESULT, RunFolder
from islands.running.storage.stats import Incumbent, RecoveryPoint
from islands.search.protocol import Epoch


class RunWriter:
    """The search thread only logs epochs. The caller's thread writes the rest while the search goes on."""

    def __init__(self, folder: RunFolder, state: RunState, newest_is_good: bool) -> None:
        self._folder, self._state = folder, state
        self._newest_is_good = newest_is_good  # a damaged checkpoint must not replace the previous one
        self._problem_state = problem_state(state.problem)
        self._log: ProgressLog | None = None
        self._saved_point: RecoveryPoint | None = None
        self._saved_plan: Plan | None = None
        self._saved_best: Incumbent | None = None
        self._best_due = self.checkpoint_due = 0.0
        # What the two checkpoints on disk name. Their shards stay for as long as these tables do.
        self._tables = deque([[state.shards.hold_all()] if state.shards else []], maxlen=2)

    def open(self) -> None:
        """Write the first files."""
        started = time.monotonic()
        self.save_checkpoint()
        problem = self._state.problem
        a_city = params.ARRAYS_SECONDS_A_CITY
        if "route.csv" in extra_names(problem) or not problem.is_very_large:
            a_city = params.FILES_SECONDS_A_CITY
        self._state.clock.saving = time.monotonic() - started + problem.size * a_city
        self._save_config()
        try:
            self._log = ProgressLog(self._folder.path / PROGRESS)
            self._log.cut(self._state.stats.epochs)
        except OSError as error:
            raise RunError(f"{self._folder.path / PROGRESS}: cannot be written: {error.strerror}") from None
        self._state.history.load(self._log.path, self._state.stats.epochs)

    def log_epoch(self, row: Row, epoch: Epoch, events: list[str]) -> None:
        assert self._log
        with self._folder.reporting(PROGRESS):
            self._log.append(row, epoch.islands, epoch.migrations, events)

    def drop_result(self) -> None:
        """Remove the result of a finished run that is being extended."""
        state = self._state
        for name in (
            RESULT,
            *extra_names(state.problem),
            *([BEST] if state.has_very_large_tiled_tour else []),
        ):
            self._folder.remove(name)

    def write_due(self) -> None:
        """Write whatever is due."""
        state, now = self._state, time.monotonic()
        if now >= self._best_due:
            self._save_best()
        self._save_config()
        # The search thread takes a fresh recovery point once one is due, unless it is in a long epoch.
        fresh = (
            state.recovery_point_at >= self.checkpoint_due
            or now >= self.checkpoint_due + params.FRESH_SNAPSHOT_SECONDS
        )
        if fresh and state.recovery_point is not self._saved_point:
            self.save_checkpoint()

    def finish(self, result: Result | None, failure: str | None) -> Result | None:
        """Write the last files, and return the result, which then tells of any that could not be written.

        The state must be closed, with its stats at the recovery point. `failure` is the error that ends the
        run, if one does.
        """
        assert self._log
        with self._folder.reporting(PROGRESS):
            self._log.cut(self._state.stats.epochs)
            self._log.flush()
        for role, now in self._state.fingerprints_now().items():
            self._state.fingerprints[role].append(now)
        self.save_checkpoint(failure)
        if self._state.shards:
            self._state.shards.tidy()
        self._saved_plan = None  # so that a write which failed is tried again
        self._save_config()
        with suppress(OSError):
            self._log.close()
        if result is None:
            return None
        files = extra_files(result.instance, result.order)
        if self._saved_best is not self._state.incumbent():
            files[BEST] = partial(tour_blocks, result.instance, result.order)
        if failure is None:  # last, as it marks the run as ended
            files[RESULT] = json.dumps(result.to_json()).encode() + b"\n"
        if fault := self._folder.write_or_rescue(files):
            return replace(result, warnings=[*result.warnings, fault], save_fault=fault)
        return result

    def _save_best(self) -> None:
        best, started = self._state.incumbent(), time.monotonic()
        if (
            best is None
            or best.cost is None
            or best is self._saved_best
            or self._state.has_very_large_tiled_tour
        ):
            return
        if self._folder.write(BEST, partial(tour_blocks, self._state.problem, best.order)):
            self._saved_best = best
        self._best_due = started + max(
            params.SHORTEST_BEST_TOUR_PAUSE, (time.monotonic() - started) / params.BEST_TOUR_SHARE
        )

    def _save_config(self) -> None:
        plan = self._state.plan
        if plan is not self._saved_plan:
            self._saved_plan = plan
            self._folder.write(CONFIG, config_text(resolved_config(self._state.config, plan)).encode())

    def save_checkpoint(self, failure: str | None = None) -> None:
        state = self._state
        self._save_best()  # first, as a resume trusts it, and it may still be the fallback tour
        with state.lock:
            point, best, bound = state.recovery_point, state.best, state.bound
        proof = bound.to_state() if bound else None
        # The runtime is stored as it was asked for, since the run may resume on another machine.
        update = {"runtime": state.config.runtime, "out": None}
        config = resolved_config(state.config, state.plan).model_copy(update=update)
        self.checkpoint_due = time.monotonic() + state.plan.checkpoint_seconds
        self._saved_point = point
        checkpoint = Checkpoint(
            self._problem_state,
            config_values(config),
            point,
            best,
            state.clock.seconds(),
            proof,
            folder=str(self._folder.path.resolve()),
            failure=failure,
            had_address=config.runtime.address is not None,
            seal=seal_for(self._folder.path, stored_names(config, self._problem_state[0])),
            fingerprints=state.fingerprints,
            shards=state.shards,
        )
        if self._log:
            with suppress(OSError):  # the next line to be written reports it
                self._log.sync()
        with self._folder.reporting(NEWEST):
            write_checkpoint(self._folder.path, checkpoint, keep_previous=self._newest_is_good)
            self._newest_is_good = True
            self._tables.append(checkpoint.tables)
            self._folder.note_checkpoint()
