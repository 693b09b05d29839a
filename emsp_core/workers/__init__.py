"""Other processes that work for us: the one pool, and Dask."""

from emsp_core.workers.pool import Job, Pool, WorkerLost

__all__ = ["Job", "Pool", "WorkerLost"]
