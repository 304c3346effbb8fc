"""Places accounts near those that they are linked to, with the forces of t-SNE.

The fast force-directed layouts for Python (fa2, igraph) are under the GPL, and scikit-network's is too slow.
A point is a complex number, x + iy.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from crawler.store.findings import Numbers

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]

# The start
_SCATTER = 0.3
"""How far accounts begin from their community's home."""

# The forces
_STEPS = 400
_REPELLERS = 384
_WITHIN_A_COMMUNITY = 4.0
"""How much harder an edge pulls there."""
_PULL_AT_FIRST = 6.0
_PULL_FROM_HALFWAY = 1.0
_GRAVITY = 0.004
_MOMENTUM = 0.8
_COOLING = 0.8
"""The share of their strength that the forces lose by the last step."""

# The frame
_INSIDE_UNIT_CIRCLE = 0.95
_RIM = 1.2
"""The distance from the centre that no straggler passes."""
_RIM_SHARPNESS = 8
_MOST_STRETCH = 1.14

# The overlaps
_JITTER = 0.01
"""Parts the accounts that the forces left on one spot."""
_NUDGES = 80
_NUDGE = 0.6
"""The share of an overlap that one nudge removes."""


def lay_out(ties: coo_array, community: Numbers, radii: Reals) -> Points:
    """A place for each account, in a shape that is about the unit circle but wider. `ties` is symmetric."""
    size = len(community)
    if size < 2:
        return np.zeros(size, complex)

    random = np.random.default_rng(0)
    homes = _random_points(community.max() + 1, random)
    jitter = _random_points(size, random)
    points = homes[community] + _SCATTER * jitter
    points = _settled(points, ties, _weights(ties, community), random)
    points = _framed(points + _JITTER * jitter)

    margin = 0.06 / np.sqrt(size) + 0.8 / size  # in a small graph, room to see the edges
    return _apart(points, radii + margin)


def _random_points(count: int, random: np.random.Generator) -> Points:
    return _as_points(random.normal(size=(count, 2)))


def _weights(ties: coo_array, community: Numbers) -> Reals:
    """Weighs the edges so that each account pulls about as hard as any other, however many it has."""
    strength = np.where(community[ties.row] == community[ties.col], _WITHIN_A_COMMUNITY, 1.0)
    totals = np.bincount(ties.row, strength, len(community))
    return np.asarray(strength * (1 / totals[ties.row] + 1 / totals[ties.col]) / 2)


def _settled(points: Points, ties: coo_array, weights: Reals, random: np.random.Generator) -> Points:
    """Lets the forces move the points until they come to rest."""
    # A hub is pulled by many, and would overshoot at the pace of the others.
    mass = 1 + np.bincount(ties.row, weights, len(points))
    speed = np.zeros_like(points)
    for progress in np.linspace(0, 1, _STEPS):
        pull = np.interp(progress, [0, 0.5], [_PULL_AT_FIRST, _PULL_FROM_HALFWAY])
        gravity = _GRAVITY * (points - points.mean())
        force = pull * _attraction(points, ties, weights) + _repulsion(points, random) - gravity
        speed = _MOMENTUM * speed + force * (1 - _COOLING * progress) / (pull * mass)
        points = points + speed
    return points


def _attraction(points: Points, ties: coo_array, weights: Reals) -> Points:
    gaps = points[ties.col] - points[ties.row]
    pulls = gaps * (weights / (1 + gaps.real**2 + gaps.imag**2))
    return _sums(ties.row, pulls, len(points))


def _repulsion(points: Points, random: np.random.Generator) -> Points:
    """The push from a new random few at each step, which is near enough and keeps the cost linear."""
    every = _as_rows(points).astype(np.float32)
    few = every[random.choice(len(every), min(len(every), _REPELLERS), replace=False)]
    closeness = 1 / (1 + (every[:, :1] - few[:, 0]) ** 2 + (every[:, 1:] - few[:, 1]) ** 2)
    total = closeness.sum() / len(every)

    closeness *= closeness
    pushes = every * closeness.sum(axis=1, keepdims=True) - closeness @ few
    return np.asarray(_as_points(pushes) / total)


def _framed(points: Points) -> Points:
    """Turns the long axis across, and draws stragglers in, so that they do not shrink the rest."""
    points = points - points.mean()
    tilt = 0.5 * np.angle((points**2).sum())
    points = points * np.exp(-1j * tilt)

    points = points / np.quantile(abs(points), _INSIDE_UNIT_CIRCLE)
    points = points / (1 + (abs(points) / _RIM) ** _RIM_SHARPNESS) ** (1 / _RIM_SHARPNESS)

    roundness = np.sqrt(points.imag.std() / points.real.std())
    stretch = np.clip(_MOST_STRETCH * roundness, 1, _MOST_STRETCH)
    return np.asarray(points.real * stretch + 1j * points.imag / stretch)


def _apart(points: Points, radii: Reals) -> Points:
    """Nudges overlapping discs apart, the smaller one further."""
    size = len(points)
    for _ in range(_NUDGES):
        near_pairs = KDTree(_as_rows(points)).query_pairs(2 * radii.max(), output_type="ndarray")
        one, other = near_pairs.T
        gaps = points[one] - points[other]
        overlap = (radii[one] + radii[other]) / abs(gaps) - 1

        overlaps = overlap > 0
        one, other = near_pairs[overlaps].T
        push = _NUDGE * gaps[overlaps] * overlap[overlaps]
        share = radii[other] ** 2 / (radii[one] ** 2 + radii[other] ** 2)
        points = points + _sums(one, push * share, size) - _sums(other, push * (1 - share), size)
    return points


def _sums(accounts: NDArray[np.integer], moves: Points, size: int) -> Points:
    """Adds up the moves of each account."""
    across = np.bincount(accounts, moves.real, size)
    up = np.bincount(accounts, moves.imag, size)
    return np.asarray(across + 1j * up)


def _as_rows(points: Points) -> Reals:
    return np.column_stack([points.real, points.imag])


def _as_points(rows: NDArray[np.floating]) -> Points:
    return np.asarray(rows @ [1, 1j])
