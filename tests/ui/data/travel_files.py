"""Six depots on the two banks of a river whose only bridge is at the western end, and ways to get between them."""

import json

PLACES = {name: (24.9 + 0.02 * (i % 3), 60.2 + 0.004 * (i // 3)) for i, name in enumerate("ABCDEF")}
DEPOTS = (
    "id,lon,lat,bank\n"
    + "".join(f"{id_},{x:.3f},{y:.3f},{'south' if id_ < 'D' else 'north'}\n" for id_, (x, y) in PLACES.items())
).encode()
_ALONG = "CBADEF"


def minutes(start, end):
    """Ten for each stretch, and two more in all one way round."""
    steps = _ALONG.index(end) - _ALONG.index(start)
    return 10 * abs(steps) + 2 * (steps > 0)


def pairs(without=()):
    listed = [(a, b) for a in PLACES for b in PLACES if {a, b} != set(without)]
    rows = [f"{a},{b},{minutes(a, b)},{minutes(a, b) * 800}\n" for a, b in listed]
    return ("from_id,to_id,travel_time,length_m\n" + "".join(rows)).encode()


def square(cell=minutes):
    rows = [",".join([a, *(str(cell(a, b)) for b in PLACES)]) for a in PLACES]
    return "\n".join(["id," + ",".join(PLACES), *rows]).encode()


def osrm():
    points = [{"location": place} for place in PLACES.values()]
    seconds = [[60 * minutes(a, b) for b in PLACES] for a in PLACES]
    return json.dumps({"code": "Ok", "durations": seconds, "sources": points, "destinations": points}).encode()


def roads(through=_ALONG):
    line = {"type": "LineString", "coordinates": [PLACES[id_] for id_ in through]}
    road = {"type": "Feature", "properties": {"highway": "residential"}, "geometry": line}
    return json.dumps({"type": "FeatureCollection", "features": [road]}).encode()
