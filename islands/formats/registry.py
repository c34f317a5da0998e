"""Every file format by name, in the order in which they are detected.

A format's module has `read_text(text, spec)`, which returns a `Problem` or raises `InputError`. It may also
have `detect(text)`, which says whether a file is of this format, `read_table(table, spec, name)` for a sheet
of a workbook, and `read_array(source, spec)` for a `.npy` file.
"""

import importlib
from dataclasses import dataclass
from types import ModuleType


@dataclass(frozen=True)
class Traits:
    module: str  # within `islands.formats`
    holds_several: bool = False  # whether its reader looks at `spec.instance`

    def load(self) -> ModuleType:
        return importlib.import_module(f"islands.formats.{self.module}")


FORMATS = {
    "tsplib": Traits("tsplib"),
    "tsptw": Traits("tsptw"),
    "points": Traits("tabular"),
    "matrix": Traits("tabular"),
    "edges": Traits("tabular"),
    "flowshop": Traits("flowshop", holds_several=True),
    "assembly-line": Traits("assembly_line"),
}

DEFAULT_FORMAT = FORMATS["points"]
"""The format of a file that no other format detects. Its reader finds what the table holds."""
