"""What surrounds a private Ray: its environment, its processes, and the caller's state that it disturbs."""

import faulthandler
import logging
import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import psutil

from islands.errors import RunError
from islands.workers.ray import cleaner

_LONGEST_FOLDER = 43  # bytes; more would overflow the paths of Ray's sockets
# Older versions listen on every interface or take any client, and their handler of SIGTERM stays on.
_OLDEST_PRIVATE_RAY = 2, 54
_FOR_ANY_RAY = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",  # or some versions print a warning
}


def loopback_environment() -> dict[str, str]:
    """Return the variables that stop Ray listening on every interface, taking any client and reporting."""
    return _FOR_ANY_RAY | {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # binds loopback, on Linux too
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "RAY_worker_niceness": "0",
        # Nothing reads these, and they cost time in each call and memory over days.
        "RAY_task_events_report_interval_ms": "0",
        "RAY_enable_metrics_collection": "0",
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),  # noqa: PTH100
    }


def cluster_environment() -> dict[str, str]:
    """Return the variables for joining a cluster. A token is used if one is at hand."""
    variables = dict(_FOR_ANY_RAY)
    is_named = os.environ.keys() & {"RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"}
    if is_named or os.path.exists(os.path.expanduser("~/.ray/auth_token")):  # noqa: PTH110, PTH111 - never raise
        variables["RAY_AUTH_MODE"] = os.environ.get("RAY_AUTH_MODE", "token")
    return variables


@contextmanager
def environment(variables: Mapping[str, str]) -> Iterator[None]:
    """Set these variables for a while. Whatever Ray sets meanwhile is undone too."""
    before = dict(os.environ)
    os.environ.update(variables)
    os.environ.pop("RAY_ADDRESS", None)  # it has been considered, and Ray would prefer it to `auto`
    try:
        yield
    finally:
        for name in {
            *variables,
            "PYTHONBREAKPOINT",
            "RAY_ADDRESS",
            *(name for name in os.environ if name.startswith("RAY_")),
        }:
            if name in before:
                os.environ[name] = before[name]
            else:
                os.environ.pop(name, None)


@contextmanager
def hooks_kept() -> Iterator[None]:
    """Put back the interpreter's hooks that importing and starting Ray replace."""
    excepthook, record_factory = sys.excepthook, logging.getLogRecordFactory()
    reports_faults = faulthandler.is_enabled()
    try:
        yield
    finally:
        sys.excepthook = excepthook
        logging.setLogRecordFactory(record_factory)
        if not reports_faults:
            faulthandler.disable()


def block_stop_signals(blocked: bool) -> None:
    """Block or unblock SIGTERM and SIGHUP in this thread, and so in the processes that it starts.

    A signal to the whole group must not end a private Ray first, because a driver that loses its raylet
    may be ended by Ray before it has saved. The workers unblock them again, for the user's own processes.
    """
    if hasattr(signal, "pthread_sigmask"):  # not on Windows
        how = signal.SIG_BLOCK if blocked else signal.SIG_UNBLOCK
        signal.pthread_sigmask(how, {signal.SIGTERM, signal.SIGHUP})


class Processes:
    """The processes of one private Ray, known by the folder in their command lines, and their descendants."""

    def __init__(self) -> None:
        fits = len(os.fsencode(tempfile.gettempdir())) + len("/islands-12345678/ray") <= _LONGEST_FOLDER
        self.folder = tempfile.mkdtemp(prefix="islands-", dir=None if fits or os.name == "nt" else "/tmp")
        # Ray opens its own folder to all users, and logs there what the user's code prints.
        self.ray_folder = f"{self.folder}{os.sep}ray"
        self._known: dict[int, psutil.Process] = {}
        self._cleaner = subprocess.Popen(
            [sys.executable, "-I", "-S", cleaner.__file__],
            env=os.environ | {"FOLDER": self.folder},
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def track(self) -> None:
        """Record the processes now, since a worker whose raylet has died can no longer be traced."""
        known = {pid: process for pid, process in self._known.items() if process.is_running()}
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if child.pid in known or any(self.folder in word for word in child.cmdline()):
                    known |= {process.pid: process for process in (child, *child.children(recursive=True))}
        self._known = known
        with suppress(OSError, ValueError):
            assert self._cleaner.stdin
            self._cleaner.stdin.write(" ".join(map(str, known)).encode() + b"\n")

    def end(self) -> None:
        """Kill the processes. They hold nothing that must be saved, and a polite stop takes seconds."""
        self.track()
        for process in self._known.values():
            with suppress(psutil.Error):
                process.suspend()  # so that it starts no other
        self.track()
        processes = list(self._known.values())
        for process in processes:
            with suppress(psutil.Error):
                process.kill()
        deadline = time.monotonic() + 1
        while any(map(_is_alive, processes)) and time.monotonic() < deadline:
            time.sleep(0.005)

    def clean_up(self) -> None:
        self.end()
        self._cleaner.kill()
        self._cleaner.wait()
        assert self._cleaner.stdin
        self._cleaner.stdin.close()
        shutil.rmtree(self.folder, ignore_errors=True)


def keep_to_loopback(ray: Any, processes: Processes, undo: ExitStack) -> None:
    """Patch Ray so that it contacts nothing outside this machine. All of this is its private API."""

    def end_at_once(self: Any, *_: Any, **__: Any) -> None:
        processes.end()
        kill_all(self, check_alive=False, allow_graceful=False, wait=True)

    if tuple(map(int, ray.__version__.split(".")[:2])) < _OLDEST_PRIVATE_RAY:
        raise RunError(
            f"Ray {ray.__version__} cannot be kept to this machine; install Ray "
            f"{'.'.join(map(str, _OLDEST_PRIVATE_RAY))} or later, join a cluster or use --backend local"
        )
    try:
        node = ray._private.node.Node
        patch(undo, ray._private.ray_constants, "ENABLE_RAY_CLUSTER", False)
        # The API server probes cloud metadata addresses. The monitors only slow the start.
        for name in ("start_api_server", "start_monitor", "start_log_monitor"):
            patch(undo, node, name, lambda *_, **__: None)
        kill_all = node.kill_all_processes
        patch(undo, node, "kill_all_processes", end_at_once)
    except AttributeError as error:
        raise RunError(
            f"Ray {ray.__version__} cannot be kept to this machine ({error}); "
            "install a version of Ray that this package asks for, or use --backend local"
        ) from error
    undo.callback(shut_down, ray)  # while the patches hold


def keep_lean(ray: Any, undo: ExitStack) -> None:
    """Start Ray's agent as it starts without `ray[default]`. The dashboard's parts only slow the start."""
    with suppress(AttributeError):
        patch(undo, ray._private.utils, "get_dashboard_dependency_error", ImportError)


def keep_quiet(ray: Any, undo: ExitStack) -> None:
    """Keep Ray from the caller's logging, output and signals. A run can do without its private API here."""
    ray_logger = logging.getLogger("ray")
    undo.callback(ray_logger.setLevel, ray_logger.level)
    undo.callback(setattr, ray_logger, "handlers", list(ray_logger.handlers))
    with suppress(AttributeError):  # it prints the news of a lost worker where the result belongs
        patch(undo, ray._private.worker, "print_to_stdstream", lambda *_, **__: None)
    with suppress(AttributeError):  # its handler in C++ takes SIGTERM for a crash, and aborts a saving run
        patch(undo, ray._private.ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True)


def job_without_current_folder(ray: Any) -> Any:
    """Return a job whose workers import only from folders that this process imports from.

    Ray would put the current folder first on their path, and that may be a folder that the user was sent.
    """

    class Job(ray.job_config.JobConfig):
        def _serialize(self) -> bytes:
            own = {os.path.abspath(entry) for entry in sys.path}  # noqa: PTH100
            self._py_driver_sys_path: list[str] = [path for path in self._py_driver_sys_path if path in own]
            return super()._serialize()

    return Job()


def reread_environment(ray: Any) -> None:
    """Make Ray read its settings and its token again, since it may have been imported before."""
    with suppress(AttributeError):
        ray._raylet.Config.initialize("")
        ray._raylet.AuthenticationTokenLoader.instance().reset_cache()


def shut_down(ray: Any) -> None:
    """Call `ray.shutdown` safely while other threads may still hold object references.

    Freeing a reference calls the core worker, and Ray ends the whole process if that has begun to shut
    down. It ignores a missing method, so the methods are first hidden from the other threads.
    """
    with suppress(AttributeError):  # there is none before a start, or with Ray Client
        worker = ray._private.worker.global_worker
        worker.core_worker = _ThisThreadOnly(worker.core_worker)
    ray.shutdown()


class _ThisThreadOnly:
    def __init__(self, target: Any) -> None:
        self._target, self._thread = target, threading.get_ident()

    def __getattr__(self, name: str) -> Any:
        if threading.get_ident() != self._thread:
            raise AttributeError(name)
        return getattr(self._target, name)


def patch(undo: ExitStack, owner: Any, name: str, value: Any) -> None:
    """Replace an attribute until `undo` closes. This fails if Ray no longer has that name."""
    undo.callback(setattr, owner, name, getattr(owner, name))
    setattr(owner, name, value)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
