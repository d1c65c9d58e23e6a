"""Rational B-spline curves."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _foreign, _notebook
from ._arrays import Floats
from ._errors import SplineError
from ._handle import Handle, cached
from ._results import Nearest


class Curve(Handle[_core.Curve]):
    """A rational B-spline curve.

    `points` is an n × 3 array of control points, or n × 2 for z = 0. Alone it makes a Bézier curve over [0, 1].
    `degree` makes a B-spline on even, clamped knots; `knots` gives all n + degree + 1 of them. `weights` has one
    positive number for each point.

    Each method takes an array `t` of any shape, in the domain, and gives a value for each of its numbers.
    """

    _restore = staticmethod(_core.Curve.from_snapshot)

    def __init__(
        self,
        points: ArrayLike,
        *,
        degree: int | None = None,
        knots: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        net = _arrays.points(points, "points", SplineError)
        if net.ndim != 2:
            raise SplineError(f"the control points of a curve must have shape (n, 3) or (n, 2), not {net.shape}")
        axis = _arrays.axis(len(net), degree, knots, "knots")
        self._inner = _core.Curve(axis, net, _arrays.weights(weights, net.shape[:1]))

    @classmethod
    def from_scipy(cls, spline: Any) -> Curve:
        """From a `scipy.interpolate.BSpline`, over its base interval. One with a single value gives its graph."""
        _foreign.require(spline, ["t", "c", "k", "axis"], "a scipy.interpolate.BSpline")
        return cls(_foreign.scipy_net([spline.t], [spline.k], spline.c), knots=spline.t)

    @classmethod
    def from_geomdl(cls, curve: Any) -> Curve:
        """From a curve of NURBS-Python."""
        if getattr(curve, "pdimension", None) != 1 or not hasattr(curve, "knotvector"):
            raise TypeError(f"this needs a curve of NURBS-Python, not {type(curve).__name__}")
        net, weights = _foreign.geomdl_net(curve, (curve.ctrlpts_size,))
        return cls(net, knots=curve.knotvector, weights=weights)

    @cached
    def control_points(self) -> Floats:
        """An n × 3 array, not multiplied by the weights."""
        return self._inner.control_points()

    @cached
    def weights(self) -> Floats | None:
        """One for each control point, if the curve is rational."""
        weights = self._inner.weights()
        return weights[:, 0] if weights.size else None

    @cached
    def degree(self) -> int:
        """That of its polynomials."""
        return self._inner.axis()[0]

    @cached
    def knots(self) -> Floats:
        """With their repeats."""
        return _arrays.frozen(np.array(self._inner.axis()[1]))

    @cached
    def domain(self) -> tuple[float, float]:
        """The first and the last parameter."""
        return self._inner.axis()[2]

    @cached
    def length(self) -> float:
        """The arc length, to about twelve digits."""
        return self._inner.length()

    def point(self, t: ArrayLike) -> Floats:
        """The points, with x, y and z along a last axis."""
        return self.derivative(t, 0)

    def derivative(self, t: ArrayLike, order: int = 1) -> Floats:
        """The derivatives of that order. At a knot they are those of the span after it."""
        at = _arrays.floats(t, "t")
        return self._inner.derivative(at.reshape(-1), _arrays.order(order)).reshape(*at.shape, 3)

    def curvature(self, t: ArrayLike) -> Floats:
        """One over the radius of curvature; NaN where the tangent vanishes."""
        at = _arrays.floats(t, "t")
        return self._inner.curvature(at.reshape(-1)).reshape(at.shape)

    def nearest(self, points: ArrayLike) -> Nearest:
        """The nearest point of the curve to each of an array of shape (..., 3)."""
        targets = _arrays.targets(points)
        t = self._inner.nearest(targets.reshape(-1, 3)).reshape(targets.shape[:-1])
        feet = self.point(t)
        return Nearest(t, feet, np.linalg.norm(feet - targets, axis=-1))

    def flatten(self, tolerance: float) -> Floats:
        """The n × 3 points of a polyline that is within `tolerance` of the curve."""
        return self._inner.flatten(tolerance).reshape(-1, 3)

    def __repr__(self) -> str:
        kind = "Curve" if self.weights is None else "rational Curve"
        return f"<{kind} of degree {self.degree}, {len(self.control_points)} control points>"

    def _repr_png_(self) -> bytes | None:
        if np.ptp(self.control_points[:, 2]) > 0:
            return _notebook.of_model(_core.Model([], [self._inner]))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "curve.png")
            self._inner.plot(path, _notebook.SIZE)
            return path.read_bytes()
