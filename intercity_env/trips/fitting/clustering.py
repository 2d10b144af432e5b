"""Proposing cities where trips begin and end."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from intercity_env.arrays import Floats, Ints
from intercity_env.errors import InputError
from intercity_env.scenario.projection import middle, to_degrees, to_plane
from intercity_env.scenario.settings import City
from intercity_env.trips.reading.city_file import MAX_RADIUS_KM, MAX_REACH_KM, CityMap

_SAMPLE_TRIPS = 1_200
_MOST_GROUPS = 60
_SMALLEST_SHARE = 0.004
_SMALLEST_RADIUS_KM = 1.0
# Cutting one even spread of points in pieces gives a silhouette of about 0.4.
_WELL_APART = 0.55


def propose_cities(pickup: Floats, dropoff: Floats) -> CityMap:
    """Circles around the groups of ends that lie well apart and have most trips between them."""
    order = np.lexsort((*dropoff.T, *pickup.T))
    sample = np.random.default_rng(0).permutation(order)[:_SAMPLE_TRIPS]
    origin = middle(np.concatenate([pickup, dropoff]))
    ends = np.stack([to_plane(pickup[sample], origin), to_plane(dropoff[sample], origin)])
    points = ends[:, (np.linalg.norm(ends, axis=-1) < MAX_REACH_KM).all(axis=0)].reshape(-1, 2)
    labels = _best_groups(points)
    centres = np.array([points[labels == group].mean(axis=0) for group in range(labels.max() + 1)])

    everywhere = to_plane(np.concatenate([pickup, dropoff]), origin)
    cities, remarks = [], ["Cities proposed by clustering; for others, list them in --cities:"]
    remarks.append("  name,latitude,longitude,radius_km")
    for group, centre in enumerate(centres):
        usual = np.quantile(np.linalg.norm(points[labels == group] - centre, axis=1), 0.95)
        neighbour = np.sort(np.linalg.norm(centres - centre, axis=1))[1]
        reach = np.linalg.norm(everywhere - centre, axis=1)
        farthest = reach[reach <= min(1.5 * usual, max(neighbour / 2, usual))].max(initial=0)
        radius = float(
            np.clip(np.ceil(10 * farthest + 0.2) / 10, _SMALLEST_RADIUS_KM, MAX_RADIUS_KM)
        )
        x, y = centre.round(3).tolist()
        cities.append(City(name=f"City {group + 1}", x=x, y=y, radius_km=radius))
        latitude, longitude = to_degrees(centre[None], origin)[0]
        remarks.append(f"  City {group + 1},{latitude:.5f},{longitude:.5f},{radius:g}")
    return CityMap(origin, tuple(cities), remarks)


def _best_groups(points: Floats) -> Ints:
    """`points` holds all pickups and then all drop-offs. The largest group is 0, outliers -1."""
    best, best_score = None, (False, 0.0)
    if len(points) >= 4:
        condensed = pdist(points)
        tree, gaps = linkage(condensed, "average"), squareform(condensed)
        for count in range(2, min(_MOST_GROUPS, len(points) // 2) + 1):
            labels = _by_size(fcluster(tree, count, "maxclust"))
            if labels.max() < 1:
                continue
            origin, destination = labels.reshape(2, -1)
            between = np.mean((origin != destination) & (origin >= 0) & (destination >= 0))
            silhouette = _silhouette(gaps, labels)
            is_apart = silhouette >= _WELL_APART
            score = (is_apart, silhouette * between if is_apart else silhouette)
            if between > 0 and score > best_score:
                best, best_score = labels, score
    if best is None:
        raise InputError("the trips do not gather in separate places; list the cities in --cities")
    return best


def _by_size(labels: Ints) -> Ints:
    sizes = np.bincount(labels)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))
    return np.where(sizes >= max(2, _SMALLEST_SHARE * len(labels)), rank, -1)[labels]


def _silhouette(gaps: Floats, labels: Ints) -> float:
    """Rousseeuw's (1987) mean silhouette: near 1 when groups are tight and far apart."""
    members = labels[:, None] == np.arange(labels.max() + 1)
    sizes = members.sum(axis=0)
    mean_gap = (gaps @ members.astype(float) / (sizes - members))[labels >= 0]
    members = members[labels >= 0]
    own, other = mean_gap[members], np.where(members, np.inf, mean_gap).min(axis=1)
    return float(np.sum((other - own) / np.maximum(np.maximum(own, other), 1e-9)) / len(labels))
