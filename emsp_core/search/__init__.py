"""`Search`, which is the only way to a `Result`."""

from emsp_core.search.result import Fix, Result, Status, Step
from emsp_core.search.state import LEAST_GAP, Search
from emsp_core.search.trail import Trail

__all__ = ["LEAST_GAP", "Fix", "Result", "Search", "Status", "Step", "Trail"]
