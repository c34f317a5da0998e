"""The one module that imports Ray: a private Ray, a cluster's or the caller's, and calls on it.

Starting and stopping happen in a thread of their own. There Ray leaves the signal handlers alone, the
wait can be given up, and on Linux the processes of a private Ray die with that thread.
"""

import logging
import socket
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Self

from islands.backends.machine import caller_runs_ray, usable_cores
from islands.backends.ray.private import (
    Processes,
    block_stop_signals,
    cluster_environment,
    environment,
    hooks_kept,
    keep_to_loopback,
    loopback_environment,
    patch,
    shut_down,
)
from islands.errors import InputError, RunError
from islands.params.ray import (
    CONNECT_SECONDS,
    EXITING_SECONDS,
    LONGEST_BLOCK_SECONDS,
    PORT_SECONDS,
    START_SECONDS,
)

Handle = Any  # an object reference
Actor = Any


class RayFault(Exception):
    """A worker or its node was lost."""


class RaySession:
    """With no address and no running Ray, it starts a private one with `workers` CPUs."""

    def __init__(self, address: str | None, workers: int | None) -> None:
        self.is_callers = caller_runs_ray()
        self.is_private = address is None and not self.is_callers
        self._address, self._workers = address, workers
        self.exiting = False  # the process is about to end, so `close` need not wait for Ray
        self._processes: Processes | None = None
        self._owner = threading.Thread(target=self._own, name="islands-ray", daemon=True)
        self._ready, self._closing = threading.Event(), threading.Event()
        self._lock = threading.RLock()
        self._error: BaseException | None = None
        self._deadline = 0.0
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
        if self.is_private:
            self._processes = Processes()
        elif self._address not in (None, "auto") and not self.is_callers:
            _check_reachable(str(self._address))
        self._deadline = time.monotonic() + (START_SECONDS if self.is_private else CONNECT_SECONDS)
        self._owner.start()

    def await_ready(self) -> None:
        what = "Ray did not start" if self.is_private else f"cannot use the Ray cluster at {self._address}"
        while not self._ready.wait(LONGEST_BLOCK_SECONDS):
            if self._closing.is_set() or time.monotonic() > self._deadline:
                raise RunError(f"{what}: no answer in time")
        if self._error is not None:
            raise RunError(f"{what}: {_first_sentences(self._error)}") from self._error

    def close(self) -> None:
        """End a private Ray. A cluster, or the caller's own Ray, is left running."""
        self._closing.set()
        if self._ready.is_set() or (self.is_private and self._owner.is_alive() and not self.exiting):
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
        """End the tasks, unless this process is exiting, when Ray does that itself."""
        if handles and not self.exiting:
            with suppress(RunError, RayFault), self._calling() as ray:
                for handle in handles:
                    ray.cancel(handle, force=True)

    def start_actor(self, kind: type, cpus: int, node: str | None, paired: str | None = None) -> Actor:
        """Start an actor with two threads, on `node` or on any. It waits for as long as there is no room.

        Its method `paired` returns a pair, and `send` gives a handle for each half.
        """
        with self._calling() as ray:
            if kind not in self._actor_classes:
                methods = {paired: ray.method(num_returns=2)(getattr(kind, paired))} if paired else {}
                as_actor = ray.remote(max_restarts=0, enable_task_events=False, max_concurrency=2)
                self._actor_classes[kind] = as_actor(type(kind.__name__, (kind,), methods))
            on_node = ray.util.scheduling_strategies.NodeAffinitySchedulingStrategy
            strategy = "SPREAD" if node is None else on_node(node, soft=False)
            return self._actor_classes[kind].options(num_cpus=cpus, scheduling_strategy=strategy).remote()

    def send(self, actor: Actor, method: str, *arguments: Any) -> Handle:
        with self._calling():
            return getattr(actor, method).remote(*arguments)

    def stop_actors(self, actors: Sequence[Actor]) -> None:
        """Kill the actors, unless this process is exiting, when Ray does that itself."""
        if actors and not self.exiting:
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
                if isinstance(error, self._ray.exceptions.RayTaskError) and isinstance(cause, Exception):
                    raise cause from error
                raise RayFault(_first_sentences(error)) from error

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
            undo.callback(self._reread_environment)
            undo.enter_context(
                environment(loopback_environment() if self.is_private else cluster_environment())
            )
        with hooks_kept():
            import ray

            self._ray = ray
            if self.is_callers:
                return
            self._reread_environment()
            ray_logger = logging.getLogger("ray")
            undo.callback(ray_logger.setLevel, ray_logger.level)
            undo.callback(setattr, ray_logger, "handlers", list(ray_logger.handlers))
            # Ray prints the news of a lost worker on standard output, which is for the result.
            patch(undo, ray._private.worker, "print_to_stdstream", lambda *_, **__: None)
            # Its handler in C++ takes SIGTERM for a crash, and aborts a run that is still saving.
            patch(undo, ray._private.ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True)
            undo.callback(shut_down, ray)
            options = {"logging_level": logging.CRITICAL, "log_to_driver": False}
            if self._processes is None:
                ray.init(address=self._address, **options)
                return
            block_stop_signals(True)
            keep_to_loopback(ray, self._processes, undo)
            ray.init(
                address="local",
                num_cpus=self._workers or usable_cores(),
                num_gpus=0,
                resources={"TPU": 0},  # else Ray asks a cloud's metadata service
                include_dashboard=False,
                _node_ip_address="127.0.0.1",
                _temp_dir=self._processes.folder,
                **options,
            )
            self._processes.track()

    def _reread_environment(self) -> None:
        """Make Ray read its settings and its token again, since it may have been imported before."""
        if self._ray is not None:
            self._ray._raylet.Config.initialize("")
            self._ray._raylet.AuthenticationTokenLoader.instance().reset_cache()


def _apply(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    block_stop_signals(False)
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


def _check_reachable(address: str) -> None:
    """Fail quickly on a wrong address, which Ray itself would try for many minutes."""
    host, _, port = address.rpartition(":")
    if not host or "://" in address or not (port.isdecimal() and int(port) < 65536):
        raise InputError(f"runtime.address: expected the head's HOST:PORT, or auto, not {address!r}")
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=PORT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RunError(f"cannot reach a Ray cluster at {address}: {cause}") from None


def _first_sentences(error: BaseException) -> str:
    if type(error).__name__ == "ActorDiedError" and "Worker exit type" in str(error):
        return "its process ended: it was killed, crashed or ran out of memory"
    if type(error).__name__ == "ActorUnavailableError":
        return "its process or its node stopped answering"
    lines = [line.strip() for line in str(error).splitlines() if line.strip()] or [type(error).__name__]
    detail = next((line for line in reversed(lines[1:]) if "Error" in line or "exit" in line), "")
    return f"{lines[0]} {detail}".strip()[:300]
