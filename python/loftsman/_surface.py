"""Rational B-spline surfaces."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _foreign, _notebook
from ._arrays import Floats
from ._errors import OptionError, SplineError
from ._handle import Handle, cached
from ._results import Curvature, Nearest


class Surface(Handle[_core.Surface]):
    """A rational B-spline surface, of degree 1 to 64 each way.

    `net` is an m × n × 3 array of control points, with u along its first axis. Alone it makes a Bézier patch over the
    unit square. `degree`, one number or a pair, makes a B-spline on even, clamped knots; `knots` gives them all, as a
    pair of rows. `weights` is an m × n array of positive numbers.

    Each method takes arrays `u` and `v` in the domain that broadcast together, or one array with both along its last
    axis. A grid, as `u[:, None], v`, is the quickest.
    """

    _restore = staticmethod(_core.Surface.from_snapshot)

    def __init__(
        self,
        net: ArrayLike,
        *,
        degree: int | Sequence[int] | None = None,
        knots: Sequence[ArrayLike] | Floats | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        points = _arrays.points(net, "net", SplineError)
        if points.ndim != 3:
            raise SplineError(f"the control net of a surface must have shape (m, n, 3), not {points.shape}")
        degrees: Any = degree if np.iterable(degree) else (degree, degree)
        rows: Any = (None, None) if knots is None else knots
        if len(degrees) != 2 or len(rows) != 2:
            raise SplineError("knots must be a pair of rows, for u and for v, and degree one number or such a pair")
        m, n = points.shape[:2]
        axes = _arrays.axis(m, degrees[0], rows[0], "knots of u"), _arrays.axis(n, degrees[1], rows[1], "knots of v")
        listed = points.swapaxes(0, 1).reshape(-1, 3)
        self._inner = _core.Surface((m, n), axes, listed, _arrays.weights(weights, (m, n)))

    @classmethod
    def from_scipy(cls, spline: Any) -> Surface:
        """From a `scipy.interpolate.NdBSpline` of two variables. One with a single value gives its graph."""
        _foreign.require(spline, ["t", "c", "k"], "a scipy.interpolate.NdBSpline")
        if not isinstance(spline.t, tuple) or len(spline.t) != 2:
            raise SplineError("a surface needs an NdBSpline of two variables")
        return cls(_foreign.scipy_net(spline.t, spline.k, spline.c), knots=spline.t)

    @classmethod
    def from_geomdl(cls, surface: Any) -> Surface:
        """From a surface of NURBS-Python. For one with trims, see `Model.from_geomdl`."""
        _foreign.require(surface, ["knotvector_u", "knotvector_v", "trims"], "a surface of NURBS-Python")
        if surface.trims:
            raise SplineError("this surface has trims, which Model.from_geomdl keeps")
        net, weights = _foreign.geomdl_net(surface, (surface.ctrlpts_size_u, surface.ctrlpts_size_v))
        return cls(net, knots=(surface.knotvector_u, surface.knotvector_v), weights=weights)

    @cached
    def control_points(self) -> Floats:
        """The m × n × 3 net, not multiplied by the weights."""
        columns = len(self.knots[0]) - self.degree[0] - 1
        return self._inner.control_points().reshape(-1, columns, 3).swapaxes(0, 1)

    @cached
    def weights(self) -> Floats | None:
        """An m × n array, if the surface is rational."""
        weights = self._inner.weights()
        return weights.reshape(-1, len(self.control_points)).T if weights.size else None

    @cached
    def degree(self) -> tuple[int, int]:
        """In u and in v."""
        u, v = self._inner.axes()
        return u[0], v[0]

    @cached
    def knots(self) -> tuple[Floats, Floats]:
        """Those of u and of v, with their repeats."""
        u, v = self._inner.axes()
        return _arrays.frozen(np.array(u[1])), _arrays.frozen(np.array(v[1]))

    @cached
    def domain(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The range of u, and that of v."""
        u, v = self._inner.axes()
        return u[2], v[2]

    def point(self, u: ArrayLike, v: ArrayLike | None = None) -> Floats:
        """The points, with x, y and z along a last axis."""
        return self.derivative(u, v, order=(0, 0))

    def derivative(self, u: ArrayLike, v: ArrayLike | None = None, *, order: tuple[int, int]) -> Floats:
        """The partial derivatives, so many times by u and by v. On a knot line they are those of the span after it."""
        if np.shape(order) != (2,):
            raise OptionError(f"order must be a pair, for u and for v, not {order!r}")
        shape, uv = _parameters(u, v)
        return self._inner.derivative(uv, (_arrays.order(order[0]), _arrays.order(order[1]))).reshape(*shape, 3)

    def normal(self, u: ArrayLike, v: ArrayLike | None = None) -> Floats:
        """The unit normals, along ∂u × ∂v. At a pole they are the limit; NaN only where the surface has no area."""
        shape, uv = _parameters(u, v)
        return self._inner.normal(uv).reshape(*shape, 3)

    def point_and_normal(self, u: ArrayLike, v: ArrayLike | None = None) -> tuple[Floats, Floats]:
        """Both, from one pass."""
        shape, uv = _parameters(u, v)
        points, normals = self._inner.point_and_normal(uv).reshape(2, *shape, 3)
        return points, normals

    def curvature(self, u: ArrayLike, v: ArrayLike | None = None) -> Curvature:
        """The Gaussian, mean and principal curvatures."""
        shape, uv = _parameters(u, v)
        values = self._inner.curvature(uv).reshape(4, *shape)
        return Curvature(values[0], values[1], np.moveaxis(values[2:], 0, -1))

    def nearest(self, points: ArrayLike) -> Nearest:
        """The nearest point of the whole surface to each of an array of shape (..., 3)."""
        targets = _arrays.targets(points)
        uv = self._inner.nearest(targets.reshape(-1, 3)).reshape(*targets.shape[:-1], 2)
        feet = self.point(uv)
        return Nearest(uv, feet, np.linalg.norm(feet - targets, axis=-1))

    def __repr__(self) -> str:
        kind = "Surface" if self.weights is None else "rational Surface"
        (p, q), (m, n) = self.degree, self.control_points.shape[:2]
        return f"<{kind} of degree {p} × {q}, {m} × {n} control points>"

    def _repr_png_(self) -> bytes | None:
        return _notebook.of_model(_core.Model([_core.Face(self._inner, [])], []))


def _parameters(u: ArrayLike, v: ArrayLike | None) -> tuple[tuple[int, ...], tuple[Floats, Floats]]:
    """Their shape, and both with two axes. Those of a grid are not copied."""
    first = _arrays.floats(u, "u")
    if v is None:
        if first.shape[-1:] != (2,):
            raise OptionError(f"without v, the last axis must hold u and v, but the shape is {first.shape}")
        first, second = first[..., 0], first[..., 1]
    else:
        second = _arrays.floats(v, "v")
    try:
        shape = np.broadcast_shapes(first.shape, second.shape)
    except ValueError:
        raise OptionError(f"u and v have shapes {first.shape} and {second.shape}, which do not broadcast") from None
    rows = (-1, shape[-1] if shape and shape[-1] else 1)
    return shape, (np.broadcast_to(first, shape).reshape(rows), np.broadcast_to(second, shape).reshape(rows))
