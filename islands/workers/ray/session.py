"""The one module that imports Ray: a private Ray, a cluster's or the caller's, and calls on it.

Starting and stopping happen in a thread of their own. There Ray leaves the signal handlers alone, the
wait can be given up, and on Linux the processes of a private Ray die with that thread.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Self

from islands.errors import RunError
from islands.params.ray import (
    ACTOR_THREADS,
    CONNECT_SECONDS,
    EXITING_SECONDS,
    LONGEST_BLOCK_SECONDS,
    START_SECONDS,
)
from islands.workers.lifecycle import StoreFull
from islands.workers.machine import caller_runs_ray, callers_cpus, usable_cores
from islands.workers.ray import private
from islands.workers.ray.address import CLIENT, check_reachable
from islands.workers.ray.faults import RayFault, why_not_started, why_store_is_full

Handle = Any  # an object reference
Actor = Any


class RaySession:
    """With no address and no running Ray, it starts a private one with `workers` CPUs."""

    def __init__(self, address: str | None, workers: int | None) -> None:
        self.is_callers = caller_runs_ray()
        self.is_private = address is None and not self.is_callers
        self.callers_cpus = callers_cpus()  # inside a Ray task or actor, and otherwise 0
        self.callers_node = _this_node() if self.callers_cpus else None
        self._address, self._workers = address, workers
        self.exiting = False  # the process is about to end, so `close` need not wait for Ray
        self._is_client = False
        self._processes: private.Processes | None = None
        self._owner = threading.Thread(target=self._own, name="islands-ray", daemon=True)
        self._ready, self._closing = threading.Event(), threading.Event()
        self._lock = threading.RLock()  # held for each call on Ray
        self._lifecycle_lock = threading.Lock()  # held to start and to close
        self._error: BaseException | None = None
        self._deadline: float | None = None
        self._ray: Any = None
        self._task: Any = None
        self._actor_classes: dict[type, Any] = {}

    def __enter__(self) -> Self:
        self.start()
        try:
            self.await_ready()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> None:
        """Begin to start or to connect, unless that has begun. `await_ready` tells how it went."""
        with self._lifecycle_lock:
            if self._deadline is not None or self._closing.is_set():
                return
            if self._address not in (None, "auto") and not self.is_callers:
                check_reachable(str(self._address))
            starts_a_process = self.is_private or str(self._address).startswith(CLIENT)
            self._deadline = time.monotonic() + (START_SECONDS if starts_a_process else CONNECT_SECONDS)
            try:
                self._processes = private.Processes() if self.is_private else None
            except OSError as error:
                self._error = error
                self._ready.set()
            else:
                self._owner.start()

    def await_ready(self) -> None:
        what = "Ray did not start" if self.is_private else f"cannot use the Ray cluster at {self._address}"
        while not self._ready.wait(LONGEST_BLOCK_SECONDS):
            if self._closing.is_set() or time.monotonic() > (self._deadline or 0):
                raise RunError(f"{what}: no answer in time")
        if self._error is not None:
            raise RunError(f"{what}: {why_not_started(self._error)}") from self._error

    def close(self) -> None:
        """End a private Ray. A cluster, or the caller's own Ray, is left running."""
        self._closing.set()
        with self._lifecycle_lock:
            if self._owner.is_alive() and (self._ready.is_set() or (self.is_private and not self.exiting)):
                self._owner.join(EXITING_SECONDS if self.exiting else CONNECT_SECONDS)
            if self._processes:
                self._processes.clean_up()

    def cpus(self) -> int:
        with self._calling() as ray:
            return int(ray.cluster_resources().get("CPU", 0))

    def free_cpus(self) -> int:
        with self._calling() as ray:
            return int(ray.available_resources().get("CPU", 0))

    def free_cpus_by_node(self) -> dict[str, int]:
        if self._is_client:  # only a process of the cluster can ask
            with suppress(RayFault):
                return self.get(self.submit(_free_cpus_by_node, cpus=0))
            return {}
        with self._calling():
            return _free_cpus_by_node()

    def largest_node(self) -> int:
        """Return the most CPUs that any one node has."""
        with self._calling() as ray:
            return int(
                max((node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"]), default=0)
            )

    def submit(self, function: Callable[..., Any], *arguments: Any, cpus: int = 1) -> Handle:
        with self._calling() as ray:
            self._task = self._task or ray.remote(max_retries=0)(_apply)
            return self._task.options(num_cpus=cpus).remote(function, arguments)

    def cancel(self, handles: Sequence[Handle]) -> None:
        """End the tasks, unless this process is exiting, when Ray does that itself. Ray Client is slow to."""
        if handles and (self._is_client or not self.exiting):
            with suppress(RunError, RayFault), self._calling() as ray:
                for handle in handles:
                    ray.cancel(handle, force=True)

    def start_actor(self, kind: type, cpus: int, node: str | None) -> Actor:
        """Start an actor on `node` or on any. It waits for as long as there is no room."""
        with self._calling() as ray:
            if kind not in self._actor_classes:
                as_actor = ray.remote(max_restarts=0, enable_task_events=False, max_concurrency=ACTOR_THREADS)
                self._actor_classes[kind] = as_actor(kind)
            on_node = ray.util.scheduling_strategies.NodeAffinitySchedulingStrategy
            strategy = "SPREAD" if node is None else on_node(node, soft=False)
            return self._actor_classes[kind].options(num_cpus=cpus, scheduling_strategy=strategy).remote()

    def send(self, actor: Actor, method: str, *arguments: Any) -> Handle:
        with self._calling():
            return getattr(actor, method).remote(*arguments)

    def send_for_several(self, results: int, actor: Actor, method: str, *arguments: Any) -> list[Handle]:
        """Call a method that returns a list of so many results, two or more, and return their handles."""
        with self._calling():
            return getattr(actor, method).options(num_returns=results).remote(*arguments)

    def stop_actors(self, actors: Sequence[Actor]) -> None:
        """Kill the actors, on the same terms as `cancel`."""
        if actors and (self._is_client or not self.exiting):
            with suppress(RunError, RayFault), self._calling() as ray:
                for actor in actors:
                    ray.kill(actor)

    def put(self, value: Any) -> Handle:
        """Put a value in Ray's store. Passed as an argument, it then reaches each node only once."""
        with self._calling() as ray:
            return ray.put(value)

    def wait(self, handles: Sequence[Handle], timeout: float | None, count: int = 1) -> list[Handle]:
        """Return those that have finished, as soon as `count` have."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while handles:
            left = LONGEST_BLOCK_SECONDS if deadline is None else max(0.0, deadline - time.monotonic())
            with self._calling() as ray:
                done, _ = ray.wait(list(handles), num_returns=count, timeout=min(left, LONGEST_BLOCK_SECONDS))
            if len(done) >= count or (deadline is not None and left <= LONGEST_BLOCK_SECONDS):
                return done
        return []

    def get(self, handle: Handle) -> Any:
        """Return the value. Raise the task's own error, or `RayFault` if its worker was lost."""
        while (values := self.get_all([handle])) is None:
            pass
        return values[0]

    def get_all(self, handles: Sequence[Handle]) -> list[Any] | None:
        """Return the values, or `None` if they are not all there within a moment."""
        with self._calling() as ray, suppress(ray.exceptions.GetTimeoutError):
            return ray.get(list(handles), timeout=LONGEST_BLOCK_SECONDS)
        return None

    def track_processes(self) -> None:
        if self._processes:
            self._processes.track()

    @contextmanager
    def _calling(self) -> Iterator[Any]:
        if self._closing.is_set():
            raise RunError("Ray has been closed")
        with self._lock:
            if self._closing.is_set():
                raise RunError("Ray has been closed")
            try:
                yield self._ray
            except self._ray.exceptions.RayError as error:
                cause = getattr(error, "cause", None)
                kinds = self._ray.exceptions
                is_tasks_own = isinstance(error, kinds.RayTaskError) and isinstance(cause, Exception)
                fault = cause if is_tasks_own and cause is not None else error
                if isinstance(fault, kinds.OutOfDiskError | kinds.ObjectStoreFullError):
                    raise StoreFull(why_store_is_full(fault)) from error
                if is_tasks_own:
                    raise fault from error
                raise RayFault(error) from error
            except ConnectionError as error:
                raise RunError(f"lost the connection to the Ray cluster: {why_not_started(error)}") from error

    def _own(self) -> None:
        with ExitStack() as undo:
            try:
                self._open(undo)
            except BaseException as error:
                self._error = error
            self._ready.set()
            self._closing.wait()
            with self._lock:
                undo.close()

    def _open(self, undo: ExitStack) -> None:
        if not self.is_callers:
            undo.callback(lambda: private.reread_environment(self._ray))
            undo.enter_context(
                private.environment(
                    private.loopback_environment() if self.is_private else private.cluster_environment()
                )
            )
        with private.hooks_kept():
            import ray

            self._ray = ray
            if self.is_callers:
                self._is_client = ray.util.client.ray.is_connected()
                return
            private.reread_environment(ray)
            private.keep_quiet(ray, undo)
            undo.callback(private.shut_down, ray)
            options = {"logging_level": logging.CRITICAL, "log_to_driver": False}
            if not str(self._address).startswith(CLIENT):
                options["job_config"] = private.job_without_current_folder(ray)
            if self._processes is None:
                ray.init(address=self._address, **options)
                self._is_client = ray.util.client.ray.is_connected()
                return
            private.block_stop_signals(True)
            private.keep_to_loopback(ray, self._processes, undo)
            private.keep_lean(ray, undo)
            ray.init(
                address="local",
                num_cpus=self._workers or usable_cores(),
                num_gpus=0,
                resources={"TPU": 0},  # else Ray asks a cloud's metadata service
                include_dashboard=False,
                _node_ip_address="127.0.0.1",
                _temp_dir=self._processes.ray_folder,
                **options,
            )
            self._processes.track()


def _apply(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    private.block_stop_signals(False)
    return function(*arguments)


def _free_cpus_by_node() -> dict[str, int]:
    import ray

    try:
        resources = ray._private.state.available_resources_per_node()
    except AttributeError:  # it is private API; a guess that is too high is withdrawn later
        free = ray.available_resources().get("CPU", 0)
        nodes = [node for node in ray.nodes() if node["Alive"]]
        return {node["NodeID"]: int(min(free, node["Resources"].get("CPU", 0))) for node in nodes}
    return {node: int(each.get("CPU", 0)) for node, each in resources.items()}


def _this_node() -> str:
    import ray

    return ray.get_runtime_context().get_node_id()
