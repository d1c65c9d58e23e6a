"""Takes the numbers out of SciPy's and NURBS-Python's objects, with neither of them imported."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arrays import Floats, floats
from ._errors import SplineError


def require(value: object, attributes: Sequence[str], kind: str) -> None:
    """Refuses what does not look like the class that is meant."""
    if not all(hasattr(value, name) for name in attributes):
        raise TypeError(f"this needs {kind}, not {type(value).__name__}")


def scipy_net(knots: Sequence[Floats], degrees: Sequence[int], coefficients: Floats) -> Floats:
    """The control points. A function with one value becomes its graph."""
    if min(degrees) < 1:
        raise SplineError("a spline of degree 0 is a row of steps, and no curve or surface")
    # FITPACK pads its coefficients to the length of the knots.
    used = tuple(slice(len(values) - degree - 1) for values, degree in zip(knots, degrees, strict=True))
    net = floats(coefficients, "the coefficients", SplineError)[used]
    if net.ndim > len(knots):
        return net
    # Greville's abscissae are the coefficients of the parameter itself.
    abscissae = [
        np.lib.stride_tricks.sliding_window_view(values[1:-1], degree).mean(axis=1)
        for values, degree in zip(knots, degrees, strict=True)
    ]
    return np.stack([*np.meshgrid(*abscissae, indexing="ij"), net], axis=-1)


def geomdl_net(spline: Any, shape: tuple[int, ...]) -> tuple[Floats, Floats | None]:
    """The control points, and any weights. NURBS-Python lists both with v running fastest."""
    net = floats(spline.ctrlpts, "the control points", SplineError)
    if net.ndim != 2:
        raise SplineError("it has no control points yet")
    weights = floats(spline.weights, "weights", SplineError).reshape(shape) if spline.rational else None
    return net.reshape(*shape, -1), weights
