"""Every tuned number has a reason beside it, and is used."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "islands"
FILES = sorted(PACKAGE.glob("params/[a-z]*.py"))
CODE = "".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py") if path not in FILES)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_each_number_has_a_comment_and_a_use(path):
    source = path.read_text(encoding="utf-8")
    lines = source.splitlines()
    assignments = [node for node in ast.parse(source).body if isinstance(node, ast.Assign)]
    bare = [
        lines[node.lineno - 1]
        for node in assignments
        if not lines[node.lineno - 2].startswith("#") and "#" not in lines[node.end_lineno - 1]
    ]
    names = [name.id for node in assignments for name in ast.walk(node.targets[0]) if hasattr(name, "id")]
    assert names and bare == []
    assert [name for name in names if not re.search(rf"\b{name}\b", CODE)] == []
