"""A program written against a release keeps working. Each release has a folder here, named by its commit."""

import json
import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import islands
from islands.cli.app import app
from islands.planning.config.schema import Config
from islands.planning.config.shape import dotted_keys
from tests.configs import load_config

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@each_release
def test_its_program_runs(release, tmp_path):
    done = subprocess.run(
        [sys.executable, release / "program.py"],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.stdout == "all promises kept\n", done.stderr


@each_release
def test_its_configuration_keys_take_the_same_choices(release):
    for key, choices in json.loads((release / "names.json").read_text())["keys"].items():
        assert key in dotted_keys(Config)
        for choice in choices:
            value = load_config({"problem": {}}, {key: choice})
            for part in key.split("."):
                value = value[0] if part == "0" else getattr(value, part)
            assert value == choice


@each_release
def test_its_commands_take_the_same_flags(release):
    for name, flags in json.loads((release / "names.json").read_text())["flags"].items():
        options = app.get_command(context := click.Context(app), name).get_params(context)
        assert set(flags) <= {flag for option in options for flag in option.opts + option.secondary_opts}


def test_no_module_hides_a_public_name():
    """Importing `islands.run.x` would put that package in the place of the function `islands.run`."""
    assert not {module.name for module in pkgutil.iter_modules(islands.__path__)} & set(islands.__all__)
