"""Approximate LP solutions by restarted, reflected Halpern PDHG.

HiGHS's simplex takes seconds for each re-solve of a large master problem. This method resumes
from any point, and stops after any number of steps. No bound relies on its accuracy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from emucbench.toolkit import Floats
from emucbench_arcflow.master import Program

_CHECK_EVERY = 25


@dataclass(frozen=True, eq=False)
class Point:
    """Primal and dual values, with the ratio of the dual to the primal step that suits them."""

    x: Floats
    y: Floats
    weight: float


def improve(program: Program, start: Point, steps: int, keep_time: Callable[[], None]) -> Point:
    """Take about so many steps towards an optimum."""
    size = abs(program.matrix)
    # Pock and Chambolle's scaling gives the matrix a norm of at most 1.
    by_row = 1 / np.sqrt(size.sum(axis=1).clip(1e-3))
    by_column = 1 / np.sqrt(size.sum(axis=0).clip(1e-3))
    scaled = sparse.diags_array(by_row) @ program.matrix @ sparse.diags_array(by_column)
    single = np.float32
    matrix = sparse.csr_array(
        (
            scaled.data.astype(single),
            scaled.indices.astype(np.int32),
            scaled.indptr.astype(np.int32),
        ),
        shape=scaled.shape,
    )
    problem = _Scaled(
        matrix,
        matrix.T.tocsr(),
        (program.cost * by_column).astype(single),
        (program.upper / by_column).astype(single),
        (program.rhs * by_row).astype(single),
        program.n_equal,
    )
    x, y = (start.x / by_column).astype(single), (start.y / by_row).astype(single)
    weight, done = start.weight, 0
    while done < steps:
        longest = min(steps - done, max(4 * _CHECK_EVERY, done // 2))
        new_x, new_y, taken = problem.epoch(x, y, weight, longest, keep_time)
        moved_x, moved_y = float(np.linalg.norm(new_x - x)), float(np.linalg.norm(new_y - y))
        if moved_x > 1e-4 and moved_y > 1e-6 * weight:
            weight *= float(np.clip(moved_y / moved_x / weight, 0.1, 10)) ** 0.3
        x, y, done = new_x, new_y, done + taken
    return Point(x * by_column, y * by_row, weight)


@dataclass(frozen=True, eq=False)
class _Scaled:
    matrix: Any
    transposed: Any
    cost: Any
    upper: Any
    rhs: Any
    n_equal: int

    def epoch(
        self, x0: Any, y0: Any, weight: float, longest: int, keep_time: Callable[[], None]
    ) -> tuple[Any, Any, int]:
        """Steps anchored at (x0, y0), until the distance from a fixed point has shrunk enough."""
        x, y, zero = x0.copy(), y0.copy(), np.zeros_like(x0)
        first = 0.0
        for k in range(longest):
            new_x = self.transposed @ y
            new_x -= self.cost
            new_x *= 1 / weight
            new_x += x
            np.minimum(np.maximum(new_x, zero, out=new_x), self.upper, out=new_x)
            far_x = new_x - x
            check = k % _CHECK_EVERY == 0
            residual = weight * float(far_x @ far_x) if check else 0.0
            far_x += new_x
            new_y = self.rhs - self.matrix @ far_x
            new_y *= weight
            new_y += y
            np.maximum(new_y[self.n_equal :], 0, out=new_y[self.n_equal :])
            far_y = new_y - y
            if check:
                keep_time()
                residual += float(far_y @ far_y) / weight
                first = first or residual
                if k and residual <= 0.04 * first:
                    break
            far_y += new_y
            for far, anchor in ((far_x, x0), (far_y, y0)):
                far -= anchor
                far *= (k + 1) / (k + 2)
                far += anchor
            x, y = far_x, far_y
        return new_x, new_y, k + 1
