"""Opens the pool of a backend."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from islands.planning.cluster import cluster_for
from islands.planning.config.schema import RuntimeConfig
from islands.running.pools.process import LocalPool
from islands.running.pools.protocol import Pool


@contextmanager
def open_pool(
    backend: str, runtime: RuntimeConfig, cores: int | None, wanted: int, note: Callable[[str], None]
) -> Iterator[Pool]:
    """Open a local or Ray pool for jobs that want `wanted` cores in all.

    `cores` may be `None` only on a cluster, where it means all cores.
    """
    if backend == "local":
        with closing(LocalPool(cores or 1)) as pool:
            yield pool
        return
    from islands.running.pools.ray_pool import RayPool
    from islands.workers.ray.session import RaySession

    cluster = cluster_for(runtime)
    with (
        RaySession(cluster.address if cluster else None, cores) as session,
        closing(RayPool(session, cores, runtime.wait_for_workers, note)) as tasks,
    ):
        tasks.await_cpu(wanted)
        yield tasks
