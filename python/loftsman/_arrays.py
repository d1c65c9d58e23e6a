"""Checks what is given as an array, and brings it into the form that the library takes."""

from __future__ import annotations

import operator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import Error, OptionError, SplineError

Floats = NDArray[np.float64]

# A rational derivative costs the fourth power of its order, and its binomials have to fit in a float.
MOST_ORDER = 16

# Squares of distances must not overflow.
MOST_COORDINATE = 1e60

_Array = TypeVar("_Array", bound=NDArray[Any])


def floats(values: ArrayLike, name: str, error: type[Error] = OptionError) -> Floats:
    """With no copy, if they are aligned doubles already."""
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise error(f"{name} has masked values; fill or drop them")
    try:
        array = np.asarray(values)
        # NumPy would drop an imaginary part, and make numbers of text and of None.
        if array.dtype.kind not in "biufO" or (array.dtype.kind == "O" and any(x is None for x in array.flat)):
            raise TypeError(f"it holds {array.dtype.name}")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as cause:
        raise error(f"{name} must be an array of real numbers: {cause}") from None
    return array if array.flags.aligned else array.copy()


def points(values: ArrayLike, name: str, error: type[Error] = OptionError) -> Floats:
    """Of shape (..., 3). Points in the plane get z = 0."""
    array = floats(values, name, error)
    if array.shape[-1:] == (2,):
        return np.concatenate([array, np.zeros_like(array[..., :1])], axis=-1)
    if array.shape[-1:] != (3,):
        raise error(f"{name} must have 2 or 3 coordinates along its last axis, but its shape is {array.shape}")
    return array


def targets(values: ArrayLike) -> Floats:
    """Points to find the nearest to."""
    array = points(values, "points")
    if not (np.abs(array) <= MOST_COORDINATE).all():
        raise OptionError(f"points must be numbers between {-MOST_COORDINATE} and {MOST_COORDINATE}")
    return array


def weights(values: ArrayLike | None, shape: tuple[int, ...]) -> Floats | None:
    """One for each control point, with the first axis running fastest."""
    if values is None:
        return None
    array = floats(values, "weights", SplineError)
    if array.shape != shape:
        raise SplineError(f"the control points call for weights of shape {shape}, not {array.shape}")
    return array.ravel(order="F")


def axis(count: int, degree: int | None, knots: ArrayLike | None, name: str) -> tuple[int, Floats | None]:
    """The degree and the knots of one parameter, along which there are so many control points."""
    values = None if knots is None else floats(knots, name, SplineError)
    if values is not None and values.ndim != 1:
        raise SplineError(f"{name} must be one row of numbers, but the shape is {values.shape}")
    if count < 2:
        raise SplineError(f"it takes 2 control points or more along each parameter, not {count}")
    implied = count - 1 if values is None else len(values) - count - 1
    degree = implied if degree is None else operator.index(degree)
    if values is not None and (degree != implied or not 0 < degree < count):
        raise SplineError(
            f"{name}: {count} control points need {count} + degree + 1 knots, with a degree from 1 to {count - 1}; "
            f"there are {len(values)}" + ("" if degree == implied else f", and the degree is {degree}")
        )
    if not 0 < degree < count:
        raise SplineError(f"{count} control points allow a degree from 1 to {count - 1}, not {degree}")
    return degree, values


def order(value: int) -> int:
    """That of a derivative."""
    if not 0 <= operator.index(value) <= MOST_ORDER:
        raise OptionError(f"the order of a derivative must be from 0 to {MOST_ORDER}, not {value}")
    return operator.index(value)


def frozen(array: _Array) -> _Array:
    """For an array that is kept, and given to every caller."""
    array.flags.writeable = False
    return array
