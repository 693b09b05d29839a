"""Other processes that work for us: the one pool, and Dask."""

from emsp_core.workers.pool import Job, Pool, WorkerLost
from emsp_core.workers.wire import Kept

__all__ = ["Job", "Kept", "Pool", "WorkerLost"]
