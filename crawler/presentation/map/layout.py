"""Places accounts near those that they are linked to, with the forces of t-SNE.

The fast force-directed layouts for Python (fa2, igraph) are under the GPL, and scikit-network's is too slow.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from crawler.store.findings import Numbers

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]

_STEPS = 400
_REPELLERS = 384
_WITHIN_A_COMMUNITY = 4.0
"""How much harder an edge pulls there."""
_PULL_AT_FIRST, _PULL_AT_LAST = 6.0, 1.0
_GRAVITY = 0.004
_WIDE = 1.14
_NUDGES = 80


def lay_out(ties: coo_array, community: Numbers, radii: Reals) -> Points:
    """About as large as the unit circle, and wider than high. `ties` is symmetric."""
    if len(community) < 2:
        return np.zeros(len(community), complex)
    random = np.random.default_rng(0)
    homes, jitter = (
        random.normal(size=(size, 2)) @ [1, 1j] for size in (community.max() + 1, len(community))
    )
    points = _settled(np.asarray(homes[community] + 0.3 * jitter), ties, _weights(ties, community), random)
    margin = 0.06 / np.sqrt(len(points)) + 0.8 / len(points)  # in a small graph, room to see the edges
    return _apart(_framed(points + 0.01 * jitter), radii + margin)


def _weights(ties: coo_array, community: Numbers) -> Reals:
    """Each account pulls about as hard as any other, however many edges it has."""
    strength = np.where(community[ties.row] == community[ties.col], _WITHIN_A_COMMUNITY, 1.0)
    totals = np.bincount(ties.row, strength, len(community))
    return np.asarray(strength * (1 / totals[ties.row] + 1 / totals[ties.col]) / 2)


def _settled(points: Points, ties: coo_array, weights: Reals, random: np.random.Generator) -> Points:
    # A hub is pulled by many, and would overshoot at the pace of the others.
    mass = 1 + np.bincount(ties.row, weights, len(points))
    speed = np.zeros_like(points)
    for step in np.linspace(0, 1, _STEPS):
        pull = np.interp(step, [0, 0.5], [_PULL_AT_FIRST, _PULL_AT_LAST])
        gaps = points[ties.col] - points[ties.row]
        attraction = _sums(ties.row, gaps * (weights / (1 + gaps.real**2 + gaps.imag**2)), len(points))
        force = pull * attraction + _repulsion(points, random) - _GRAVITY * (points - points.mean())
        speed = 0.8 * speed + force * (1 - 0.8 * step) / (pull * mass)
        points = points + speed
    return points


def _sums(places: NDArray[np.integer], values: Points, size: int) -> Points:
    return np.asarray(np.bincount(places, values.real, size) + 1j * np.bincount(places, values.imag, size))


def _repulsion(points: Points, random: np.random.Generator) -> Points:
    """From a new random few at each step, which is near enough and keeps the cost linear."""
    flat = _flat(points).astype(np.float32)
    few = flat[random.choice(len(flat), min(len(flat), _REPELLERS), replace=False)]
    closeness = 1 / (1 + (flat[:, :1] - few[:, 0]) ** 2 + (flat[:, 1:] - few[:, 1]) ** 2)
    total = closeness.sum() / len(flat)
    closeness *= closeness
    return np.asarray((flat * closeness.sum(axis=1, keepdims=True) - closeness @ few) @ [1, 1j] / total)


def _flat(points: Points) -> Reals:
    return np.column_stack([points.real, points.imag])


def _framed(points: Points) -> Points:
    """Turns the long axis across, and draws stragglers in, so that they do not shrink the rest."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    points = points / np.quantile(abs(points), 0.95)
    points = points / (1 + (abs(points) / 1.2) ** 8) ** (1 / 8)
    stretch = np.clip(_WIDE * np.sqrt(points.imag.std() / points.real.std()), 1, _WIDE)
    return np.asarray(points.real * stretch + 1j * points.imag / stretch)


def _apart(points: Points, radii: Reals) -> Points:
    """Nudges overlapping discs apart, the smaller one further."""
    for _ in range(_NUDGES):
        one, other = KDTree(_flat(points)).query_pairs(2 * radii.max(), output_type="ndarray").T
        gaps = points[one] - points[other]
        overlap = np.maximum(0, (radii[one] + radii[other]) / abs(gaps) - 1)
        one, other, push = one[overlap > 0], other[overlap > 0], (0.6 * gaps * overlap)[overlap > 0]
        share = radii[other] ** 2 / (radii[one] ** 2 + radii[other] ** 2)
        points = (
            points + _sums(one, push * share, len(points)) - _sums(other, push * (1 - share), len(points))
        )
    return points
