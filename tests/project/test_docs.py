"""The docs are run, and their generated parts are current."""

import json
import re
import runpy
import shutil
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from tests.project.blocks import run_blocks, scripts_of

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]

# The test of the wheel runs the README, in an empty folder.
WITH_CODE = [page for page in PAGES if scripts_of(page) and page.name != "README.md"]


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_every_block_runs(page, tmp_path):
    for folder in ("configs", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    run_blocks(page, tmp_path, Path(sys.executable).parent)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_generated_parts_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, f"{path.name} is out of date: run `make docs`"


def test_the_published_schema_judges_configurations():
    from islands.planning.config.load import config_text
    from tests.configs import load_config

    validator = jsonschema.Draft202012Validator(json.loads((ROOT / "docs/config.schema.json").read_bytes()))
    shipped = ROOT / "configs" / "archipelago.yaml"
    validator.validate(yaml.safe_load(shipped.read_bytes()))
    validator.validate(yaml.safe_load(config_text(load_config(shipped))))
    validator.validate({"problem": "a.tsp", "stop": {"time_limit": "5m", "gap": "1%"}})
    assert not validator.is_valid({"problem": {}, "islands": [{"crossover": "eax-rnad"}]})
    assert not validator.is_valid({"problem": {}, "stop": {"time_limit": "soon"}})
    assert not validator.is_valid({"problem": {}, "stopp": {}})
