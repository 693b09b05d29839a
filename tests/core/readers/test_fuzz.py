"""Seeded damage to valid input: every result is sound sites or our own error. EMSP_FUZZ multiplies the rounds."""

import copy
import json
import math
import os
import random

import numpy as np
import pytest
import shapely

from emsp_core import InputError, load_sites
from emsp_core.common.numerals import readings
from emsp_core.readers.positions.degrees import parse_angle
from emsp_core.readers.positions.pairs import parse_pair
from emsp_core.readers.source import read_sites
from tests.core.readers import test_matrices as matrices
from tests.core.readers import test_positions as positions
from tests.core.readers.clean import CSV, assert_clean, geoframe
from tests.core.readers.test_downloads import DOCUMENTS, PACKED, TEXTS
from tests.core.readers.test_text import SPELLINGS

ROUNDS = int(os.environ.get("EMSP_FUZZ", "1"))
PIECES = [
    *"0123456789,;\t \n\"'.-+eENSWOЮ°′″:()[]{}<>$€−\0\r\x85²٣",
    *("", "nan", "inf", "1e999", "9" * 400, "lat", "lon", "id", "x", "y", "sep=", "POINT (", "null", "EOF", "\n\n"),
]
SEEDS = {
    "tables": [CSV, CSV.partition("\n")[2], "x,y,z\n1,2,3\n4,5,6\n", *SPELLINGS.values()],
    "matrices": [matrices.LABELLED, "0,3,4\n3,0,5\n4,5,0\n", "id,x,y,A,B\nA,0,0,0,1\nB,1,1,1,0\n"],
    "benchmarks": [
        matrices.CAPACITATED,
        matrices.GENERALISED,
        "3 2\n" + matrices.EDGES,
        f"3\n{matrices.EDGES}0 0\n1 0\n0 1\n",
        matrices.TSP.format("EUC_2D", "NODE_COORD_SECTION\n" + matrices.NODES),
        matrices.TSP.format("EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n3 4 5"),
    ],
    "downloads": list(TEXTS.values()),
    "positions": [
        *(positions.written(*layout).decode() for layout in positions.LAYOUTS),
        positions.written("lat;lon", positions.SIGNS, letters="N S L O").decode(),
        "geom\n"
        + "\n".join(shapely.to_wkb([shapely.Point(1, 2), shapely.MultiPolygon([shapely.box(1, 2, 3, 4)])], hex=True)),
    ],
    "markup": [
        geoframe().to_json(),
        "<kml><Placemark><name>A</name><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark></kml>",
    ],
}


def damaged(text, chance):
    for _ in range(chance.choice([1, 1, 2, 4, 10])):
        start = chance.randrange(len(text) + 1)
        end = start + chance.choice([0, 0, 1, 1, 3, 20, 1000])
        copied = text[chance.randrange(len(text) + 1) :][:30]
        text = text[:start] + (copied if chance.random() < 0.2 else chance.choice(PIECES)) + text[end:]
    return text


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SEEDS)
def test_damaged_files_end_in_sound_sites_or_our_own_error(kind):
    chance, outcomes = random.Random(kind), set()
    for _ in range(100 * ROUNDS):
        text = damaged(chance.choice(SEEDS[kind]), chance)
        try:
            sites = load_sites(text.encode())
        except InputError as error:
            # The net that catches other libraries' failures must not be hiding one of ours.
            assert error.__cause__ is None, text
            outcomes.add("refused")
            continue
        outcomes.add("loaded")
        assert len(set(sites.ids)) == len(sites.table) == len(sites) > 0, text
        assert sites.fingerprint
        if sites.matrix is None or sites.coordinates is not None:
            assert len(sites.coordinates) == len(sites)
            assert (abs(sites.coordinates) <= ([180, 90] if sites.geographic else 1e15)).all(), text
        if sites.matrix is not None:
            assert np.array_equal(sites.matrix, abs(sites.matrix.T)) and not sites.matrix.trace(), text
    assert outcomes == {"refused", "loaded"}


def mutated(document, chance):
    """Still valid JSON, with some value swapped for one of another kind."""
    if not document or not isinstance(document, dict | list) or chance.random() < 0.12:
        return copy.deepcopy(
            chance.choice([None, True, -1, 7, 1e308, 10**30, math.nan, "", "x", [], {}, [[]], [document]])
        )
    key = chance.choice(list(document) if isinstance(document, dict) else range(len(document)))
    changed = copy.copy(document)
    changed[key] = mutated(document[key], chance)
    return changed


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_documents_with_values_of_the_wrong_kind_end_in_sites_or_our_own_error():
    ring = [[0, 0], [3, 0], [3, 3], [0, 0]]
    member = {"type": "way", "ref": 1, "geometry": [{"lon": x, "lat": y} for x, y in ring]}
    areas = [
        DOCUMENTS["TopoJSON"],
        {"type": "Feature", "geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}},
        {"spatialReference": {"wkid": 3857}, "features": [{"attributes": {}, "geometry": {"rings": [ring]}}]},
        {"elements": [{"type": "relation", "id": 1, "members": [member]}]},
    ]
    seeds = [*((document, None) for document in (*DOCUMENTS.values(), *areas)), *((area, 50) for area in areas)]
    chance, loaded = random.Random(3), 0
    for _ in range(150 * ROUNDS):
        document, grid = chance.choice(seeds)
        text = json.dumps(mutated(mutated(document, chance), chance))
        try:
            loaded += np.isfinite(read_sites(text.encode(), grid=grid).coordinates).all()
        except InputError as error:
            assert error.__cause__ is None, text
    assert loaded > 30


def test_a_damaged_archive_is_read_right_or_refused():
    chance, archives, refused = random.Random(4), [PACKED[kind]() for kind in ("gzip", "gzip in a zip")], 0
    for _ in range(60 * ROUNDS):
        data = bytearray(chance.choice(archives))
        data[chance.randrange(2, len(data))] = chance.randrange(256)
        try:
            assert_clean(load_sites(bytes(data)))
        except InputError:
            refused += 1
    assert refused


def test_any_text_is_a_number_or_not_one_and_never_an_error():
    chance = random.Random(1)
    for _ in range(4000 * ROUNDS):
        text = damaged(chance.choice(["", "33°52'12\"S", "-33.8, 151.2", "$1,234.50", "1.234,5"]), chance)
        values = [parse_angle(text)[0], *parse_pair(text), *readings(text).values()]
        assert all(isinstance(value, float) for value in values), text
        if not any(letter.isdigit() for letter in text):
            assert all(map(math.isnan, values)), text


def test_written_angles_read_back_as_they_were():
    chance = random.Random(2)
    forms = ["{d}°{m}'{s}\"{h}", "{h} {d} {m} {s}", "{sign}{d}:{m}:{s}", "{d}° {m}′ {s}″ {h}"]
    for _ in range(1000 * ROUNDS):
        d, m, s, side = chance.randrange(90), chance.randrange(60), chance.randrange(600) / 10, chance.choice([1, -1])
        text = chance.choice(forms).format(d=d, m=m, s=s, h="N" if side > 0 else "S", sign="" if side > 0 else "-")
        text = text.replace(".", chance.choice(".,"))
        assert parse_angle(text)[0] == pytest.approx(side * (d + m / 60 + s / 3600)), text
