"""Distances by road, against SciPy's Dijkstra alone on the same network."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.measuring import Table, peak_megabytes, timed
from emsp_core import load_sites
from emsp_core.common.arrays import Floats, Indices

_BLOCK_METRES = 100
_CORNER = (400_000, 6_700_000)
_CRS = 3067
_SOURCES_AT_A_TIME = 50


def tables(shared: Path | None) -> Iterator[Table]:
    yield by_road([(100, 100), (1_000, 448)])


def by_road(sizes: list[tuple[int, int]]) -> Table:
    """Ours includes reading the file, joining the lines and snapping. Dijkstra is handed its graph and its nodes."""
    yield "Sites", "Nodes", "Ours (s)", "Dijkstra (s)", "Ratio", "Our peak (MB)"
    for count, side in sizes:
        random = np.random.default_rng(0)
        nodes, streets = town(side, random)
        chosen = random.choice(len(nodes), count, replace=False)
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as process:
            path = Path(folder, "roads.gpkg")
            gpd.GeoDataFrame(geometry=shapely.linestrings(nodes[streets]), crs=_CRS).to_file(path)
            seconds, matrix, peak = process.submit(ours, nodes[chosen], path).result()
        alone, expected = dijkstra_alone(nodes, streets, chosen)
        if not np.allclose(1000 * matrix, expected, rtol=0.01, atol=2 * _BLOCK_METRES):
            raise SystemExit("The distances by road differ from Dijkstra's.")
        yield f"{count:,}", f"{len(nodes):,}", seconds, alone, seconds / alone, round(peak)


def town(side: int, random: np.random.Generator) -> tuple[Floats, Indices]:
    """A crooked grid. Nearly every node is a junction, so that merging the bends of a road saves nothing."""
    number = np.arange(side * side).reshape(side, side)
    nodes = np.column_stack(np.divmod(number.ravel(), side)) + random.uniform(-0.3, 0.3, (side * side, 2))
    streets = [np.column_stack([grid[:-1].ravel(), grid[1:].ravel()]) for grid in (number, number.T)]
    return _BLOCK_METRES * nodes + _CORNER, np.vstack(streets)


def ours(points: Floats, roads: Path) -> tuple[float, Floats, float]:
    seconds, sites = timed(lambda: load_sites(points, crs=_CRS, roads=roads))
    assert sites.matrix is not None
    return seconds, sites.matrix, peak_megabytes()


def dijkstra_alone(nodes: Floats, streets: Indices, chosen: Indices) -> tuple[float, Floats]:
    lengths = np.linalg.norm(nodes[streets[:, 0]] - nodes[streets[:, 1]], axis=1)
    graph = csr_array((lengths, tuple(streets.T.astype(np.int32))), (len(nodes), len(nodes)))
    graph = graph + graph.T
    parts = np.array_split(chosen, len(chosen) // _SOURCES_AT_A_TIME)
    return timed(lambda: np.vstack([dijkstra(graph, indices=part)[:, chosen] for part in parts]))
