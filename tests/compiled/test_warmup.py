"""The warm-up, on a copy of the package that has only two small modules of kernels."""

import os
import shutil
import subprocess
import sys
import time

import pytest

from islands.compiled import warmup
from islands.compiled.cache import PACKAGE, source_of

pytestmark = pytest.mark.slow

SOURCE = "from islands.compiled import kernel\n{}\n\n\n@kernel\ndef {}(x: int) -> int:\n    return {}\n"
SCRIPT = """
from islands.compiled.warmup import ensure_compiled
ensure_compiled(print)
from islands.outer import outer
print(outer(3), "compiled" if outer.stats.cache_misses else "loaded")
"""


@pytest.fixture
def node(tmp_path):
    package = tmp_path / "islands"
    shutil.copytree(PACKAGE / "compiled", package / "compiled")
    (package / "__init__.py").touch()
    (package / "inner.py").write_text(
        SOURCE.format("", "inner", "x + 1") + "\n\nCALLED_FROM_PYTHON = inner\n"
    )
    (package / "outer.py").write_text(
        SOURCE.format("from islands.inner import inner", "outer", "2 * inner(x)")
    )
    environment = os.environ | {"ISLANDS_CACHE_DIR": str(tmp_path / "cache"), "ISLANDS_LAZY_COMPILE": ""}

    def start(before=""):
        command = [sys.executable, "-c", before + SCRIPT]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True)

    return start


def lines(process):
    printed = process.communicate(timeout=200)[0]
    assert process.returncode == 0
    return printed.splitlines()


def test_kernels_compile_once_and_again_when_a_callee_changes(node, tmp_path):
    together = [lines(process) for process in [node(), node()]]
    assert [printed[-1] for printed in together] == ["8 loaded"] * 2
    assert any("Compiling" in printed[0] for printed in together)
    assert lines(node()) == ["8 loaded"]

    (tmp_path / "islands" / "inner.py").write_text(SOURCE.format("", "inner", "x + 2"))
    announcement, *progress, answer = lines(node())
    assert "Compiling" in announcement and "100% compiled" in progress[-1] and answer == "10 loaded"


def test_a_part_is_compiled_alone_and_the_rest_later(node, tmp_path):
    part = "from islands.compiled.warmup import *; ensure_compiled(print, ['i*']); exit(print(is_compiled()))"
    assert lines(node(part))[::2] == [
        "Compiling what this run needs for this machine. This happens only once.",
        "False",
    ]
    assert [path.name.split("-")[0] for path in (tmp_path / "cache").glob("islands.*er-*")] == [
        "islands.inner"
    ]
    assert lines(node(part)) == ["False"]
    assert lines(node())[-1] == "8 loaded" and lines(node(part)) == ["True"]


def key_under(*flags, **settings):
    script = (
        "from islands.compiled.cache import *; print(fingerprint('islands.core.tour.tour'), processor_tag())"
    )
    return subprocess.check_output([sys.executable, *flags, "-c", script], env=os.environ | settings)


def test_every_setting_that_changes_the_code_changes_the_key():
    settings = {"OPT": "1", "BOUNDSCHECK": "1", "LOOP_VECTORIZE": "0", "SLP_VECTORIZE": "1", "DEBUGINFO": "1"}
    settings |= {"CPU_NAME": "generic", "EXTEND_VARIABLE_LIFETIMES": "1"}
    keys = [
        key_under(),
        key_under("-O"),
        *(key_under(**{f"NUMBA_{name}": to}) for name, to in settings.items()),
    ]
    assert len(set(keys)) == len(keys)
    assert key_under(NUMBA_NUM_THREADS="7", NUMBA_CACHE_DIR="elsewhere") == keys[0]


def test_without_processes_it_compiles_in_place(node):
    assert lines(node("import sys; sys.executable = '/no/such/python'"))[-1] == "8 compiled"


def test_only_long_unused_versions_are_deleted(tmp_path):
    used, unused, fresh = (f"islands.a-{digit * 16}" for digit in "123")
    for name in (used, unused, fresh, "not-ours"):
        (tmp_path / name).mkdir()
    in_use, forgotten = (f"{digit * 16}-{'0' * 8}.ready" for digit in "12")
    (tmp_path / in_use).write_text(used)
    (tmp_path / forgotten).write_text(unused)
    long_ago = time.time() - (warmup.UNUSED_DAYS + 1) * warmup.DAY
    for name in (used, unused, forgotten, "not-ours"):
        os.utime(tmp_path / name, (long_ago, long_ago))
    warmup._prune(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {used, fresh, in_use, "not-ours"}


def test_every_kernel_in_the_package_is_found():
    import gc
    import importlib
    import pkgutil

    from islands.compiled.kernel import Kernel

    for module in pkgutil.walk_packages([str(PACKAGE)], "islands."):
        if "kernel" in source_of(module.name):
            importlib.import_module(module.name)
    kernels = [
        each for each in gc.get_objects() if type(each) is Kernel and each.__module__.startswith("islands.")
    ]
    found = {id(value) for name in warmup.kernel_modules() for value in vars(sys.modules[name]).values()}
    assert kernels and [each for each in kernels if id(each) not in found] == []
