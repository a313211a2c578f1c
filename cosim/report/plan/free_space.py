"""Which parts of a picture are still blank, on a grid."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cosim.core.geometry import Point
from cosim.core.plan_shapes import Extent

_OVERLAP_COST = 20
"""A cell that is covered weighs as much as moving this many cells away."""


class FreeSpace:
    def __init__(self, frame: Extent, cell_m: float) -> None:
        self._frame, self._cell_m = frame, cell_m
        rows, columns = (math.ceil(m / cell_m) for m in (frame.height_m, frame.width_m))
        self._taken = np.zeros((rows, columns), dtype=bool)
        self._xs = frame.west + (np.arange(columns) + 0.5) * cell_m
        self._ys = frame.south + (np.arange(rows)[:, None] + 0.5) * cell_m

    def take(self, outline: Sequence[Point]) -> None:
        """With its edges, so that one thinner than a cell counts."""
        if not self._frame.meets(Extent.around(outline)):
            return
        self._taken |= self._inside(outline)
        for start, end in pairwise([*outline, outline[0]]):
            steps = 2 + int(math.dist(start, end) / self._cell_m)
            cells = (np.linspace(start, end, steps) - self._frame.corners[0]) // self._cell_m
            cells = cells[((cells >= 0) & (cells < self._taken.shape[::-1])).all(axis=1)]
            self._taken[cells[:, 1].astype(int), cells[:, 0].astype(int)] = True

    def is_free(self, corners: Sequence[Point]) -> bool:
        if not all(map(self._frame.holds, corners)):
            return False
        return not (self._taken & self._inside(corners)).any()

    def nearest(self, to: Point, width_m: float, height_m: float) -> Extent:
        """The blank box of this size that is closest to a point, or else the least covered."""
        cell_m, (all_rows, all_columns) = self._cell_m, self._taken.shape
        rows = min(math.ceil(height_m / cell_m), all_rows - 2)
        columns = min(math.ceil(width_m / cell_m), all_columns - 2)
        sums = np.pad(self._taken[1:-1, 1:-1].cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        covered = sums[rows:, columns:] - sums[:-rows, columns:] - sums[rows:, :-columns]
        covered += sums[:-rows, :-columns]
        xs = self._frame.west + (1 + np.arange(covered.shape[1]) + columns / 2) * cell_m
        ys = self._frame.south + (1 + np.arange(covered.shape[0])[:, None] + rows / 2) * cell_m
        east_m, north_m = abs(xs - to[0]), abs(ys - to[1])
        gap_m = np.hypot((east_m - width_m / 2).clip(0), (north_m - height_m / 2).clip(0))
        cost = gap_m + 0.2 * np.hypot(east_m, north_m) + _OVERLAP_COST * cell_m * covered
        row, column = np.unravel_index(cost.argmin(), cost.shape)
        x, y = float(xs[column]), float(ys[row, 0])
        return Extent(x - width_m / 2, y - height_m / 2, x + width_m / 2, y + height_m / 2)

    def _inside(self, outline: Sequence[Point]) -> NDArray[np.bool_]:
        """By the number of edges to the east of each cell."""
        inside = np.zeros_like(self._taken)
        for (x0, y0), (x1, y1) in pairwise([*outline, outline[0]]):
            if y0 != y1:
                meets_x = x0 + (self._ys - y0) * (x1 - x0) / (y1 - y0)
                inside ^= ((y0 > self._ys) != (y1 > self._ys)) & (self._xs < meets_x)
        return inside
