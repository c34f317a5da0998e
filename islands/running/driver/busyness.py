"""How much of the workers' time goes on searching. The rest goes on waiting, for each other or the driver."""

import time

from islands.workers.lifecycle import ManagedBackend


class Busyness:
    def __init__(self, backend: ManagedBackend) -> None:
        self._backend = backend
        self.restart()

    def restart(self) -> None:
        self._since, self._busy_before = time.perf_counter(), self._backend.busy_seconds

    def since_last(self) -> float:
        """Return the workers' processor time since the last call, as a share of what their cores offer."""
        offered = (time.perf_counter() - self._since) * sum(self._backend.cores)
        used = self._backend.busy_seconds - self._busy_before
        self.restart()
        return round(min(1.0, used / max(offered, 1e-9)), 3)
