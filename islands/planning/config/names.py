"""Normalise names as people type them, and suggest the valid name nearest to a wrong one."""

from collections.abc import Iterable

KeyPath = tuple[str | int, ...]


def folded(name: object) -> str:
    """Normalise a name: make it lower case, and turn hyphens and spaces into underscores."""
    return str(name).strip().lower().replace("-", "_").replace(" ", "_")


def nearest(name: object, valid: Iterable[str]) -> str | None:
    import difflib

    by_fold = {folded(choice): choice for choice in valid}
    close = difflib.get_close_matches(folded(name)[:100], by_fold, n=1)
    return by_fold[close[0]] if close else None


def suggestion(name: object, valid: Iterable[str]) -> str:
    choices = list(valid)
    match = nearest(name, choices)
    return f"did you mean {match!r}?" if match else f"choose from {', '.join(choices)}"
