"""A seal holds for one folder, one user and one list of code."""

import shutil
import subprocess

import pytest

from islands.running.storage.origin import is_sealed, make_seal

CODE = ["/job/costs:cost"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (tmp_path / "run").mkdir()
    return tmp_path / "run"


def test_it_holds_after_a_rename_and_for_the_same_code_only(folder, tmp_path):
    seal = make_seal(folder, CODE)
    (folder / "notes.txt").touch()
    renamed = folder.rename(tmp_path / "renamed")
    assert is_sealed(renamed, CODE, seal) and make_seal(renamed, CODE) == seal
    assert not is_sealed(renamed, [*CODE, "other:code"], seal) and not is_sealed(renamed, CODE, None)
    [key] = (tmp_path / "state/islands").iterdir()
    assert key.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("flags", ["-a", "-al", "-as"])
def test_it_holds_for_no_copy(folder, tmp_path, flags):
    seal = make_seal(folder, CODE)
    subprocess.run(["cp", flags, folder, tmp_path / "copy"], check=True)
    assert not is_sealed(tmp_path / "copy", CODE, seal)


def test_nor_for_one_that_gets_the_place_and_the_inodes_of_the_original(folder, tmp_path):
    seal = make_seal(folder, CODE)
    subprocess.run(["cp", "-a", folder, tmp_path / "copy"], check=True)
    shutil.rmtree(folder)
    subprocess.run(["sh", "-c", "sleep 0.05; cp -a copy run"], cwd=tmp_path, check=True)
    assert not is_sealed(folder, CODE, seal)


def test_inodes_alone_prove_nothing(folder):
    """Whether a copy gets the same ones is chance, so here only the mark's time of change differs."""
    seal = make_seal(folder, CODE)
    subprocess.run(["sh", "-c", "sleep 0.05; chmod 600 .origin"], cwd=folder, check=True)
    assert not is_sealed(folder, CODE, seal)


def test_it_holds_for_no_other_user(folder, tmp_path, monkeypatch):
    seal = make_seal(folder, CODE)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "other"))
    assert not is_sealed(folder, CODE, seal) and not (tmp_path / "other").exists()
    assert make_seal(folder, CODE) != seal


def test_a_home_that_cannot_be_written_gives_no_seal(folder, tmp_path):
    (tmp_path / "state").touch()
    assert make_seal(folder, CODE) is None and not is_sealed(folder, CODE, None)
