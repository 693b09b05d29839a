"""Quick selections with a small radius, and a quick bound, from the distances alone."""

import numpy as np

from emsp_core.algorithms.extremes.draft import Draft
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock
from emsp_core.rules import Coverage
from emsp_core.sites.spaces import blocks


def serve_the_farthest(field: Field, coverage: Coverage, clock: Clock) -> Indices:
    """Again and again, the site that fits and is nearest to the place that is worst off."""
    draft = Draft(field, field.required)
    away = np.where(coverage.weights > 0, coverage.distances(field.sites[draft.sites]), 0)
    while away.max() > 0 and len(able := np.flatnonzero(draft.fitting())) and not clock.expired:
        place = away.argmax()
        site = able[coverage.bridge.between(field.sites[able], np.array([place])).argmin()]
        away = np.minimum(away, coverage.bridge.between(field.sites[[site]], slice(None))[0])
        away[place] = 0
        draft.flip(site)
    return field.terms.padded(field.sites[draft.complete(clock)])


def recentred(field: Field, coverage: Coverage, chosen: Indices, clock: Clock) -> Indices:
    """Each site moved to the middle of the places that it is nearest to, as far as the other rules seem to allow."""
    draft, bridge = Draft(field, field.find(chosen)), coverage.bridge
    sites = draft.sites
    away, nearest = bridge.nearest(field.sites[sites])
    nearest[(coverage.weights == 0) | (coverage.to_existing <= away)] = -1
    for turn, site in enumerate(sites.tolist()):
        clock.check()
        if draft.fixed[site] or not len(places := np.flatnonzero(nearest == turn)):
            continue
        draft.flip(site)
        able, best, radius = np.flatnonzero(draft.fitting()), site, away[places].max()
        worst, floors = places[[away[places].argmax()]], np.zeros(len(able))
        while len(able):
            floors = np.maximum(floors, bridge.between(field.sites[able], worst)[:, 0])
            able, floors = able[floors < radius], floors[floors < radius]
            if len(able):
                lengths = bridge.between(field.sites[able[[at := floors.argmin()]]], places)[0]
                if lengths.max() < radius:
                    best, radius = able[at], lengths.max()
                worst, floors[at] = places[[lengths.argmax()]], np.inf
        draft.flip(best)
    return field.sites[draft.sites]


def far_apart(field: Field, coverage: Coverage, count: int, clock: Clock) -> Indices:
    """Up to this many places, each the farthest from the sites that are nearest to those before it."""
    bridge, places = coverage.bridge, list[int]()
    away = np.where(coverage.weights > 0, np.minimum(coverage.to_existing, np.finfo(float).max), 0)
    while len(places) < count and away.max() > 0 and not clock.expired:
        places.append(int(away.argmax()))
        site = bridge.between(field.sites, np.array(places[-1:])).argmin()
        away = np.minimum(away, bridge.between(field.sites[[site]], slice(None))[0])
        away[places[-1]] = 0
    return np.array(places, int)


def crowding_radius(field: Field, coverage: Coverage, places: Indices) -> float:
    """A bound on the radius, given more places than sites: an existing site covers one, or a new site covers two."""
    radius = coverage.to_existing[places].min()
    for part in blocks(len(field), len(places)):
        radius = min(radius, np.partition(coverage.bridge.between(field.sites[part], places), 1, axis=1)[:, 1].min())
    return float(radius)
