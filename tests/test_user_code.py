import pickle
import shutil
import subprocess
import sys
import threading

import pytest

from islands.errors import InputError
from islands.user_code import UserCode, anchor, describe


@pytest.fixture(autouse=True)
def _own_imports(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path])
    yield
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


def write(folder, **modules):
    folder.mkdir(exist_ok=True)
    for name, text in modules.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def call_elsewhere(pickled, repository):
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)(5))"
    done = subprocess.run([sys.executable, "-c", script], input=pickled, capture_output=True, cwd=repository)
    assert done.returncode == 0, done.stderr
    return int(done.stdout)


def test_a_module_and_its_neighbours_reach_a_node_without_their_files(tmp_path, repository):
    mine = "import rates\nfrom rates import BASE\ndef cost(x): return rates.double(x) + BASE"
    folder = write(tmp_path / "job", mine=mine, rates="BASE = 100\ndef double(x): return 2 * x")
    pickled = pickle.dumps(UserCode(anchor("mine:cost", folder)))
    shutil.rmtree(folder)
    assert call_elsewhere(pickled, repository) == 110


def test_a_module_that_cannot_be_pickled_is_imported_by_the_worker(tmp_path, repository):
    text = "import threading\nLOCK = threading.Lock()\ndef cost(x):\n    with LOCK: return x + 1"
    code = UserCode(f"{write(tmp_path, locked=text)}/locked.py:cost")
    assert describe(code) == "locked:cost"
    assert call_elsewhere(pickle.dumps(code), repository) == 6


def test_closures_travel_unless_they_hold_a_lock(repository):
    factor, lock = 7, threading.Lock()
    assert call_elsewhere(pickle.dumps(UserCode(lambda x: factor * x)), repository) == 35
    assert not UserCode(lambda x: lock.locked()).can_be_sent()


def test_modules_of_one_name_in_two_folders_stay_apart(tmp_path):
    folders = [write(tmp_path / str(value), namesake=f"def cost(): return {value}") for value in range(3)]
    assert [UserCode(anchor("namesake:cost", folder))() for folder in folders] == [0, 1, 2]


def test_the_current_folder_and_installed_modules_are_searched(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, here="class Shop:\n    cost = len"))
    assert UserCode("here:Shop.cost")("abc") == 3
    assert UserCode("math:sqrt")(9) == 3


@pytest.mark.parametrize(
    ("reference", "cause"),
    [
        ("absent:cost", "cannot import absent: ModuleNotFoundError"),
        ("broken:cost", "cannot import broken: SyntaxError"),
        ("fine:cost", "module fine has no cost"),
        ("fine:LIMIT", "not a function"),
        ("fine.cost", "not of the form module:name"),
    ],
)
def test_a_bad_reference_is_refused(tmp_path, monkeypatch, reference, cause):
    monkeypatch.chdir(write(tmp_path, broken="def (", fine="LIMIT = 3"))
    with pytest.raises(InputError, match=cause):
        UserCode(reference)
