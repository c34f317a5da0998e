"""A module's machine code is keyed on all that the module imports."""

import ast
import pkgutil

import pytest

from islands.compiled import cache


def test_the_key_of_every_module_holds_all_that_it_imports():
    modules = {module.name for module in pkgutil.walk_packages([str(cache.PACKAGE)], "islands.")}
    assert "islands.operators.local_search.three_opt" in cache.reached_from(
        "islands.operators.local_search.kicks"
    )
    for module in modules:
        named = set()
        for node in ast.walk(ast.parse(cache.source_of(module))):
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{module} has a relative import"
                named |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Import):
                named |= {alias.name for alias in node.names}
        assert named & modules <= cache.reached_from(module), module


@pytest.mark.parametrize(
    "source",
    [
        "from islands.core.tour import edit, moves",
        "from islands.core.tour import (\n    edit,\n    moves as steps,\n)\n\n\ndef f():\n    pass",
        "import os, islands.core.tour.moves",
        "def f():\n    pass\n\n\ndef g():\n    try:\n        pass\n    except OSError:\n"
        "        from islands.core.tour.moves import move\n\n\ndef h():\n    pass",
    ],
)
def test_every_way_to_write_an_import_counts(source, monkeypatch):
    source_of = cache.source_of
    monkeypatch.setattr(cache, "source_of", lambda name: source if name == "example" else source_of(name))
    assert "islands.core.tour.moves" in cache._imports_of.__wrapped__("example", False)
