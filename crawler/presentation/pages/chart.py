"""Lays out line charts for parts.html. Places are percentages, so a chart stretches and its text does not."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

Point = tuple[float, float]
Series = Mapping[str, Sequence[Point]]
"""By the classes that style them."""

_MOST_STEPS = 5
_SCALES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


class Tick(NamedTuple):
    place: float
    label: str


class Chart(NamedTuple):
    across: list[Tick]
    down: list[Tick]
    lines: dict[str, list[Point]]
    bands: dict[str, list[Point]]
    """Outlines of shaded areas."""


class _Axis(NamedTuple):
    low: float
    high: float
    step: float

    def place(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def ticks(self, *, shorten: bool) -> list[Tick]:
        first, last = math.ceil(self.low / self.step), math.floor(round(self.high / self.step, 6))
        values = [index * self.step for index in range(first, last + 1)]
        return [Tick(self.place(value), _short(value) if shorten else f"{value:,.0f}") for value in values]


def _short(value: float) -> str:
    size, suffix = next((scale for scale in _SCALES if value >= scale[0]), (1, ""))
    return f"{value / size:g}{suffix}"


def _round_step(span: float, steps: int) -> float:
    """The least of 1, 2 and 5 times a power of ten that covers `span` in so many steps."""
    power = 10.0 ** math.floor(math.log10(span / steps))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power * steps >= span)


def line_chart(series: Series, *, from_zero: bool, least_step: float, bands: Series | None = None) -> Chart:
    """`from_zero` is about x, which counts whole things. `least_step` is about y.

    y starts at zero, unless there are `bands`, which would then be too thin to see.
    """
    lines = {name: [point for point in points if math.isfinite(point[1])] for name, points in series.items()}
    every = [point for points in (*lines.values(), *(bands or {}).values()) for point in points]
    xs, ys = zip(*every or [(0, 0)], strict=True)
    left = 0 if from_zero else min(xs)
    width = max(max(xs) - left, 1)
    # Away from zero the labels cannot be shortened, so there is room for fewer.
    x = _Axis(
        left, left + width, max(1, _round_step(width, _MOST_STEPS if max(xs) < 1e4 or from_zero else 3))
    )
    bottom = max(0, min(ys)) if bands else 0
    top = max(*ys, bottom + least_step)
    step = max(least_step, _round_step(top - bottom, _MOST_STEPS))
    y = _Axis(step * math.floor(bottom / step), step * math.ceil(top / step), step)

    def placed(shapes: Series) -> dict[str, list[Point]]:
        return {
            name: [(x.place(across), round(100 - y.place(max(up, 0)), 2)) for across, up in points]
            for name, points in shapes.items()
            if points
        }

    down = [Tick(round(100 - place, 2), label) for place, label in y.ticks(shorten=True)]
    return Chart(x.ticks(shorten=from_zero), down, placed(lines), placed(bands or {}))
