"""Keeps a run's folder up to date with its state."""

import json
import time
from contextlib import suppress

from islands.config.load import config_text, config_values
from islands.config.schema import Config
from islands.errors import RunError
from islands.formats.outputs import extra_files
from islands.formats.tours import tour_text
from islands.run.observer import Progress
from islands.run.result import Result
from islands.run.state import RunState
from islands.storage.checkpoint import NEWEST, Checkpoint, write_checkpoint
from islands.storage.progress_log import ProgressLog, Row
from islands.storage.run_folder import BEST, CONFIG, PROGRESS, RESULT, RunFolder
from islands.storage.stats import Incumbent, RecoveryPoint

_SHARE_OF_TIME = 0.02  # for rewriting `best.tour`
_LEAST_PAUSE = 0.2
_SECONDS_A_CITY = 3e-6  # to write the files of the result


class RunWriter:
    """`log_epoch` is for the search thread, and the rest for the caller's, so writing overlaps the search."""

    def __init__(self, folder: RunFolder, state: RunState, newest_is_good: bool) -> None:
        self._folder, self._state = folder, state
        self._newest_is_good = newest_is_good  # a damaged checkpoint must not replace the previous one
        self._problem_state = state.problem.to_state()
        self._log: ProgressLog | None = None
        self._saved_point: RecoveryPoint | None = None
        self._saved_config: Config | None = None
        self._saved_best: Incumbent | None = None
        self._best_due = self.checkpoint_due = 0.0

    def open(self) -> None:
        """The checkpoint comes first, so that a folder that holds anything can be resumed."""
        started = time.monotonic()
        self._save_checkpoint()
        self._state.clock.saving = time.monotonic() - started + self._state.problem.size * _SECONDS_A_CITY
        self._save_config()
        try:
            self._log = ProgressLog(self._folder.path / PROGRESS)
            self._log.cut(self._state.stats.epochs)
        except OSError as error:
            raise RunError(f"{self._folder.path / PROGRESS}: cannot be written: {error.strerror}") from None
        self._state.history.load(self._log.path, self._state.stats.epochs)

    def log_epoch(
        self, row: Row, progress: Progress, migrations: list[tuple[int, int, int]], events: list[str]
    ) -> None:
        assert self._log
        with self._folder.reporting(PROGRESS):
            self._log.append(row, progress, migrations, events)

    def drop_result(self) -> None:
        """A finished run is being extended."""
        self._folder.remove(RESULT)

    def tend(self) -> None:
        """Write whatever is due."""
        state, now = self._state, time.monotonic()
        if now >= self._best_due:
            self._save_best()
        self._save_config()
        # The search thread takes a fresh safe point once one is due, unless it is in a long epoch.
        fresh = state.recovery_point_at >= self.checkpoint_due or now >= self.checkpoint_due + 1
        if fresh and state.recovery_point is not self._saved_point:
            self._save_checkpoint()

    def finish(self, result: Result | None, failed: bool) -> None:
        """The state is closed, with its stats at the safe point."""
        assert self._log
        with self._folder.reporting(PROGRESS):
            self._log.cut(self._state.stats.epochs)
            self._log.flush()
        self._save_checkpoint()
        self._save_config()
        with suppress(OSError):
            self._log.close()
        if result is not None:
            files = extra_files(result.instance, result.order)
            if self._saved_best is not self._state.incumbent():
                files[BEST] = tour_text(result.instance, result.order).encode()
            if not failed:  # last, as it marks the run as ended
                files[RESULT] = json.dumps(result.to_json()).encode() + b"\n"
            self._folder.write_or_rescue(files)

    def _save_best(self) -> None:
        best, started = self._state.incumbent(), time.monotonic()
        if best is None or best.cost is None or best is self._saved_best:
            return
        if self._folder.write(BEST, tour_text(self._state.problem, best.order).encode()):
            self._saved_best = best
        self._best_due = started + max(_LEAST_PAUSE, (time.monotonic() - started) / _SHARE_OF_TIME)

    def _save_config(self) -> None:
        config = self._state.config
        if config is not self._saved_config:
            self._saved_config = config
            self._folder.write(CONFIG, config_text(config).encode())

    def _save_checkpoint(self) -> None:
        state = self._state
        self._save_best()  # first, as a resume trusts it, and it may still be the stand-in
        with state.lock:
            point, best, bound = state.recovery_point, state.best, state.bound
        proof = bound.to_state() if bound else None
        config = config_values(state.config.model_copy(update={"runtime": state.runtime, "out": None}))
        self.checkpoint_due = time.monotonic() + state.config.checkpoint.every
        self._saved_point = point
        seconds = state.clock.seconds()
        checkpoint = Checkpoint(self._problem_state, config, point, best, seconds, proof)
        if self._log:
            with suppress(OSError):  # the next line to be written reports it
                self._log.sync()
        with self._folder.reporting(NEWEST):
            write_checkpoint(self._folder.path, checkpoint, keep_previous=self._newest_is_good)
            self._newest_is_good = True
