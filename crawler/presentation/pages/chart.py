"""Lays out line charts for parts.html. Places are percentages, so a chart stretches and its text does not."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

Point = tuple[float, float]
Series = Mapping[str, Sequence[Point]]
"""Lines or outlines, each under the CSS classes that style it."""

_MOST_STEPS = 5
_MOST_STEPS_WITH_LONG_LABELS = 3
_LONG_LABELS_FROM = 10_000
_SCALES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


class Tick(NamedTuple):
    """A labelled place on an axis."""

    place: float
    label: str


class Chart(NamedTuple):
    """A chart that is ready to draw. Places run from 0 at the top left to 100 at the bottom right."""

    across: list[Tick]
    down: list[Tick]
    lines: dict[str, list[Point]]
    bands: dict[str, list[Point]]
    """Outlines of shaded areas."""


class _Axis(NamedTuple):
    """The range of values along one side of a chart, and the step between its ticks."""

    low: float
    high: float
    step: float

    def place(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def ticks(self, label: Callable[[float], str]) -> list[Tick]:
        first = math.ceil(self.low / self.step)
        last = math.floor(round(self.high / self.step, 6))
        values = [index * self.step for index in range(first, last + 1)]
        return [Tick(self.place(value), label(value)) for value in values]


def line_chart(series: Series, *, from_zero: bool, least_step: float, bands: Series | None = None) -> Chart:
    """Lays out lines, whose x counts whole things.

    x starts at zero if `from_zero`. y starts at zero unless there are `bands`, which would then be too thin
    to see. Its ticks are at least `least_step` apart.
    """
    bands = bands or {}
    lines = {name: [(x, y) for x, y in points if math.isfinite(y)] for name, points in series.items()}
    points = [point for shape in (*lines.values(), *bands.values()) for point in shape]
    if not points:
        points = [(0, 0)]

    x_axis = _x_axis([x for x, _ in points], from_zero=from_zero)
    y_axis = _y_axis([y for _, y in points], least_step, from_zero=not bands)
    return Chart(
        across=x_axis.ticks(_short_label if from_zero else _full_label),
        down=[Tick(_from_top(place), label) for place, label in y_axis.ticks(_short_label)],
        lines=_placed(lines, x_axis, y_axis),
        bands=_placed(bands, x_axis, y_axis),
    )


def _x_axis(values: Sequence[float], *, from_zero: bool) -> _Axis:
    left = 0 if from_zero else min(values)
    width = max(max(values) - left, 1)
    # Away from zero the labels cannot be shortened, so there is room for fewer.
    has_long_labels = not from_zero and max(values) >= _LONG_LABELS_FROM
    steps = _MOST_STEPS_WITH_LONG_LABELS if has_long_labels else _MOST_STEPS
    return _Axis(left, left + width, max(1, _round_step(width, steps)))


def _y_axis(values: Sequence[float], least_step: float, *, from_zero: bool) -> _Axis:
    bottom = 0 if from_zero else max(0, min(values))
    top = max(*values, bottom + least_step)
    step = max(least_step, _round_step(top - bottom, _MOST_STEPS))
    return _Axis(step * math.floor(bottom / step), step * math.ceil(top / step), step)


def _round_step(span: float, steps: int) -> float:
    """The least of 1, 2 and 5 times a power of ten that covers `span` in so many steps."""
    power = 10.0 ** math.floor(math.log10(span / steps))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power * steps >= span)


def _placed(shapes: Series, x_axis: _Axis, y_axis: _Axis) -> dict[str, list[Point]]:
    """Turns values into places. What lies below zero is drawn at zero."""
    return {
        name: [(x_axis.place(x), _from_top(y_axis.place(max(y, 0)))) for x, y in points]
        for name, points in shapes.items()
        if points
    }


def _from_top(place: float) -> float:
    return round(100 - place, 2)


def _full_label(value: float) -> str:
    return f"{value:,.0f}"


def _short_label(value: float) -> str:
    for size, suffix in _SCALES:
        if value >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"
