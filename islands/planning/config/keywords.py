"""The short names of configuration keys, which serve as Python keywords and as command options."""

_SECTIONS = {
    "problem": (
        *("format", "instance", "metric", "columns", "id_column", "header", "sheet", "separator"),
        *("decimal", "encoding", "open", "start", "end", "fixed", "forbidden", "initial_tour", "optimum"),
        *("missing", "weight", "one_way", "rows", "comments", "revisit", "stops"),
        *("before", "before_file", "windows", "earliest", "latest", "service", "speed"),
        *("roles", "units", "ignore", "skip_rows", "accept"),
    ),
    "stop": ("time_limit", "epochs", "target", "stagnation", "children", "gap"),
    "runtime": ("backend", "workers", "address", "wait_for_workers"),
}

KEYS = {
    **{name: name for name in ("seed", "out", "bound")},
    **{name: f"{section}.{name}" for section, names in _SECTIONS.items() for name in names},
    "fix": "problem.fixed",
    "forbid": "problem.forbidden",
}
