"""Finds, from the source, the kernels that need machine code of their own."""

import ast
import functools

from islands.compiled.cache import all_modules, source_of

_DECORATORS = "kernel", "inline_kernel"


@functools.cache
def kernel_modules() -> tuple[str, ...]:
    """List the modules that define kernels. They are searched as text, since importing them all is slow."""
    return tuple(
        name for name in all_modules() if any(f"\n@{each}" in source_of(name) for each in _DECORATORS)
    )


@functools.cache
def entry_points() -> dict[str, list[str]]:
    """Return the names of each module's kernels, but for those that only other kernels name."""
    defined: dict[str, list[str]] = {module: [] for module in kernel_modules()}
    in_kernels, in_python = set[tuple[str, str]](), set[tuple[str, str]]()
    for module in all_modules():
        if module not in defined and not any(f"from {each} " in source_of(module) for each in defined):
            continue
        statements = [
            (statement, list(ast.walk(statement))) for statement in ast.parse(source_of(module)).body
        ]
        imports = (node for _, nodes in statements for node in nodes if isinstance(node, ast.ImportFrom))
        origins = {name.name: str(node.module) for node in imports for name in node.names}
        for statement, nodes in statements:
            named = {(origins.get(node.id, module), node.id) for node in nodes if isinstance(node, ast.Name)}
            if isinstance(statement, ast.FunctionDef) and any(
                ast.unparse(each) in _DECORATORS for each in statement.decorator_list
            ):
                defined[module].append(statement.name)
                in_kernels |= named
            else:
                in_python |= named
    inner = in_kernels - in_python
    return {
        module: [name for name in names if (module, name) not in inner] for module, names in defined.items()
    }
