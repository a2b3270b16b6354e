"""Approximate LP solutions by restarted, reflected Halpern PDHG.

HiGHS's simplex takes seconds for each re-solve of a large master problem. This method resumes
from any point, and stops after any number of steps. No bound relies on its accuracy.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from emucbench.toolkit import Floats
from emucbench_arcflow.master import Program

_EPOCH = 100
_BOLD, _GENTLE = 2.0, 0.1
"""Ratios of the dual step to the primal one. Bold makes `x` feasible fast, and gentle `y`."""


def improve(
    program: Program, x: Floats, y: Floats, scale: float, steps: int, keep_time: Callable[[], None]
) -> tuple[Floats, Floats]:
    """Take about so many steps towards an optimum. `scale` is the size of a typical dual."""
    scaled = _Scaled(program, scale)
    point = scaled.shrink(x, y)
    for _ in range(max(1, round(0.6 * steps / _EPOCH))):
        keep_time()
        point = scaled.epoch(*point, _BOLD)
    x = scaled.restore(*point)[0]
    for _ in range(max(1, round(0.4 * steps / _EPOCH))):
        keep_time()
        point = scaled.epoch(*point, _GENTLE)
    return x, scaled.restore(*point)[1]


class _Scaled:
    """In single precision, and with Pock and Chambolle's scaling, so that the norm is at most 1."""

    def __init__(self, program: Program, scale: float) -> None:
        a, self._n_equal = program.matrix, program.n_equal
        # Products are nearly twice as fast when rows of one length follow each other.
        self._rows = np.lexsort((np.diff(a.indptr), np.arange(a.shape[0]) >= program.n_equal))
        self._columns = np.argsort(np.bincount(a.indices, minlength=a.shape[1]), kind="stable")
        a = a[self._rows][:, self._columns]
        self._by_row = np.sqrt(scale / abs(a).sum(axis=1).clip(1e-3))
        self._by_column = 1 / np.sqrt(scale * abs(a).sum(axis=0).clip(1e-3))
        data = a.data * np.repeat(self._by_row, np.diff(a.indptr)) * self._by_column[a.indices]
        entries = _single(data), a.indices.astype(np.int32), a.indptr.astype(np.int32)
        self._matrix = sparse.csr_array(entries, shape=a.shape)
        self._transposed = self._matrix.T.tocsr()
        self._cost = _single(program.cost[self._columns] * self._by_column)
        self._upper = _single(program.upper[self._columns] / self._by_column)
        self._rhs = _single(program.rhs[self._rows] * self._by_row)

    def shrink(self, x: Floats, y: Floats) -> tuple[Any, Any]:
        return _single(x[self._columns] / self._by_column), _single(y[self._rows] / self._by_row)

    def restore(self, x: Any, y: Any) -> tuple[Floats, Floats]:
        true_x, true_y = np.empty(len(x)), np.empty(len(y))
        true_x[self._columns], true_y[self._rows] = x * self._by_column, y * self._by_row
        return true_x, true_y

    def epoch(self, x0: Any, y0: Any, ratio: float) -> tuple[Any, Any]:
        """Steps that are each reflected, and then drawn back a little towards (x0, y0)."""
        x, y, zero = x0, y0, np.zeros_like(x0)
        for k in range(_EPOCH):
            new_x = self._transposed @ y
            new_x -= self._cost
            new_x *= 1 / ratio
            new_x += x
            np.minimum(np.maximum(new_x, zero, out=new_x), self._upper, out=new_x)
            x = new_x + new_x - x
            new_y = self._rhs - self._matrix @ x
            new_y *= ratio
            new_y += y
            np.maximum(new_y[self._n_equal :], 0, out=new_y[self._n_equal :])
            y = new_y + new_y - y
            for now, anchor in ((x, x0), (y, y0)):
                now -= anchor
                now *= (k + 1) / (k + 2)
                now += anchor
        return new_x, new_y


def _single(values: Any) -> Any:
    return values.clip(-1e30, 1e30).astype(np.float32)
