"""Starts or resumes a run: plans it, takes its folder, starts its backend, and hands it to the supervisor."""

import math
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from islands.errors import InputError
from islands.formats.outputs import extra_names
from islands.params.planning import CORES_OF_AN_UNKNOWN_NODE
from islands.planning.cluster import Cluster, cluster_for, why_no_cluster
from islands.planning.config.schema import Config
from islands.planning.planner import make_plan, plan_new_run
from islands.planning.runtime import may_move_to_ray
from islands.planning.setups import notes_on_settings
from islands.problem.problem import Problem
from islands.running.driver import resuming
from islands.running.driver.clock import Clock
from islands.running.driver.compiling import compile_for, compile_for_first_tour, needed_by_workers
from islands.running.driver.earlier_files import adopt_earlier_files
from islands.running.driver.observer import Caller
from islands.running.driver.rescoring import take_in_changed_code
from islands.running.driver.result import Result, SaveError
from islands.running.driver.state import RunState
from islands.running.driver.supervisor import Supervisor
from islands.running.driver.tile_folder import check_room, open_shards
from islands.running.driver.writer import RunWriter
from islands.running.storage.atomic import is_plain
from islands.running.storage.checkpoint import NEWEST, Checkpoint, has_checkpoint, read_checkpoint
from islands.running.storage.run_folder import PROGRESS, RunFolder, check_free
from islands.running.storage.stats import RecoveryPoint, RunStats
from islands.workers.auto import AutoBackend, CallMeter
from islands.workers.lifecycle import ManagedBackend
from islands.workers.machine import default_workers
from islands.workers.threads import ThreadBackend

if TYPE_CHECKING:
    from islands.workers.ray.session import RaySession


def run_search(problem: Problem, config: Config, caller: Caller, resume: bool = False) -> Result:
    """With `resume`, a run in `config.out` is carried on."""
    with _Driver(caller) as driver:
        if resume and config.out is not None and has_checkpoint(Path(config.out)):
            driver.take_folder(Path(config.out))
            saved, name = read_checkpoint(Path(config.out), driver.observer.warn)
            state = resuming.with_same_command(saved, problem, config, caller.started)
            return driver.carry_on(state, saved, name)
        return driver.begin(problem, config)


def resume_search(
    folder: Path, changes: Mapping[str, Any], caller: Caller, objective: Any, code: Iterable[Any]
) -> Result:
    """Carry on the run in `folder`. `changes` has the nested keys of its configuration that are to differ.

    `objective` and `code` are the user's code, named again.
    """
    with _Driver(caller) as driver:
        if has_checkpoint(folder):
            driver.take_folder(folder)
        saved, name = read_checkpoint(folder, driver.observer.warn)
        state = resuming.with_changes(saved, folder, changes, objective, code, caller.started)
        return driver.carry_on(state, saved, name)


class _Driver(ExitStack):
    """Holds the folder, Ray and the workers until the run is over."""

    def __init__(self, caller: Caller) -> None:
        super().__init__()
        self._caller, self.observer, self._signals = caller, caller.observer, caller.signals
        self._folder: RunFolder | None = None
        self._cluster: Cluster | None = None
        self._session: RaySession | None = None
        self._supervisor: Supervisor | None = None
        self._files = self.enter_context(ExitStack())  # which go only once no thread uses them
        if caller.signals is None:  # a command's process ends with the run, and need not wait
            self.callback(self._join)

    def _join(self) -> None:
        if self._supervisor:
            self._supervisor.join()

    def take_folder(self, path: Path) -> RunFolder:
        if os.path.lexists(log := path / PROGRESS) and not is_plain(log):
            raise InputError(
                f"{log}: is a link or the like, which a run never writes to; put the file itself there"
            )
        self._folder = self.enter_context(RunFolder(path, self.observer.warn))
        return self._folder

    def begin(self, problem: Problem, config: Config) -> Result:
        if config.out is not None:
            check_free(config.out, extra_names(problem))
        clock = Clock(self._caller.started, 0.0, config.stop.time_limit, problem.size)
        # Planning for this machine first refuses bad input before Ray is contacted.
        plan = plan_new_run(
            problem, config, config.runtime.workers or default_workers(), clock.seconds_left()
        )
        check_room(problem, plan, config.out)
        if cluster := cluster_for(config.runtime):
            workers, nodes = self._join_cluster(cluster, config)
            plan = plan_new_run(problem, config, workers, clock.seconds_left(), nodes)
        state = RunState(problem, config, plan, clock)
        if config.out is not None:  # before the code is first called
            state.fingerprints = {role: [now] for role, now in state.fingerprints_now().items()}
        if problem.initial_tours:
            resuming.take_initial_tours(state)
            state.stats = RunStats(best=state.best)
            state.recovery_point = RecoveryPoint(state.stats)
        _check_can_be_sent(state)
        if config.out is not None:
            folder = self.take_folder(Path(config.out))
            check_free(config.out, extra_names(problem))  # again, now that no other process can get between
            folder.begin_run()
        compile_for_first_tour(state, self.observer)
        return self._supervise(state, newest_is_good=True)

    def carry_on(self, state: RunState, saved: Checkpoint, checkpoint_name: str) -> Result:
        assert self._folder
        adopt_earlier_files(self._folder, saved, state.problem)
        compile_for(state, self.observer)
        take_in_changed_code(state, saved.fingerprints, self.observer.warn)
        resuming.take_better_tours(state)
        config = state.config
        if not state.stop_reason():
            check_room(state.problem, state.plan, config.out)
        if (cluster := cluster_for(config.runtime)) and not state.stop_reason():
            workers, nodes = self._join_cluster(cluster, config)
            state.plan = make_plan(state.problem, config, workers, state.clock.seconds_left(), nodes)
        elif saved.had_address and config.runtime.backend != "local" and not state.stop_reason():
            self.observer.warn(
                f"{config.out}: this run was on a cluster, and goes on here, since an address is never taken "
                "from a folder; to use a cluster, give --address"
            )
        _check_can_be_sent(state)
        self.observer.note(f"resuming {config.out} from epoch {state.stats.epochs}")
        return self._supervise(state, newest_is_good=checkpoint_name == NEWEST)

    def _join_cluster(self, cluster: Cluster, config: Config) -> tuple[int, int]:
        """Connect to the cluster, and return the cores and the nodes to plan for."""
        from islands.workers.ray.session import RaySession

        self._cluster = cluster
        self._session = self.enter_context(RaySession(cluster.address, None))
        cores = config.runtime.workers or max(1, self._session.cpus())
        return cores, math.ceil(cores / (self._session.largest_node() or CORES_OF_AN_UNKNOWN_NODE))

    def _supervise(self, state: RunState, newest_is_good: bool) -> Result:
        backend = self._start_backend(state)
        self.callback(backend.close)
        open_shards(state, self._files)
        writer = RunWriter(self._folder, state, newest_is_good) if self._folder else None
        if writer:
            writer.open()
        self.observer.started(state.plan)
        if where := self._cluster.note if self._cluster else why_no_cluster(state.config.runtime):
            self.observer.note(where)
        for note in notes_on_settings(state.problem, state.config, state.plan.search):
            self.observer.note(note)
        self._supervisor = Supervisor(state, backend, writer, self._caller)
        try:
            result = self._supervisor.run()
        finally:
            if self._session and self._signals:  # a command, whose process ends now
                self._session.exiting = bool(self._signals.received) or state.clock.is_up()
        if result.save_fault:
            error = SaveError(result.save_fault)
            error.result = result
            raise error
        return result

    def _start_backend(self, state: RunState) -> ManagedBackend:
        runtime, may_move = state.plan.runtime, may_move_to_ray(state.config.runtime, state.plan)
        # It starts no thread until it is used.
        threads = ThreadBackend(runtime.workers, state.clock.seconds_left)
        if state.stop_reason() or (runtime.backend == "local" and not may_move):
            return threads
        is_optional = state.config.runtime.backend == "auto" and self._cluster is None
        ray = self._ray_backend(state)
        if not is_optional:
            return ray
        return AutoBackend(
            threads,
            ray,
            CallMeter(state.plan.user_code, state.clock.seconds_left) if may_move else None,
            on_ray=lambda: self._note_move_to_ray(state),
            on_failure=lambda cause: self._do_without_ray(state, cause),
        )

    def _ray_backend(self, state: RunState) -> ManagedBackend:
        from islands.workers.ray.backend import RayBackend
        from islands.workers.ray.session import RaySession

        runtime, most = state.plan.runtime, state.plan.search.most_cores
        most = most if runtime.grows else min(most, runtime.workers)
        if self._session is None:
            self._session = RaySession(None, most)
            self.callback(self._session.close)
            if runtime.backend == "ray":
                self._session.start()  # it comes up while the problem is encoded
        return RayBackend(
            self._session,
            most,
            state.clock.seconds_left,
            self.observer.note,
            asks_for_all=not runtime.grows,
            runs_user_code=bool(state.plan.user_code),
            # Python runs side by side only in processes.
            most_nodes=None if state.plan.user_code else state.plan.search.most_nodes,
            wait_for_workers=state.config.runtime.wait_for_workers,
            kernels=needed_by_workers(state),
        )

    def _note_move_to_ray(self, state: RunState) -> None:
        if state.plan.runtime.backend != "ray":
            _set_backend(state, "ray")
            self.observer.note("your Python code is slow enough to gain from processes; now on backend ray")

    def _do_without_ray(self, state: RunState, cause: str) -> None:
        assert self._session
        _set_backend(state, "local")
        self._session.close()
        self.observer.warn(f"running on threads, since {cause}")


def _set_backend(state: RunState, backend: str) -> None:
    with state:
        state.plan = replace(state.plan, runtime=replace(state.plan.runtime, backend=backend))


def _check_can_be_sent(state: RunState) -> None:
    if state.plan.runtime.backend == "ray":
        for code in state.plan.user_code:
            code.check_can_be_sent()
