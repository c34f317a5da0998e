"""`python -m islands` is the `islands` command."""

import os
import sys

if __name__ == "__main__":
    # Python has put the current folder first on the path, where a stray `numpy.py` would be imported. It
    # stays only if this package lies in it.
    if not sys.flags.safe_path and sys.path[0] != os.path.dirname(os.path.dirname(__file__)):  # noqa: PTH120
        del sys.path[0]

    from islands.cli import main

    main()
