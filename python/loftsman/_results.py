"""What measuring, writing and evaluating give back. Later releases may add fields."""

from __future__ import annotations

from dataclasses import dataclass

from ._arrays import Floats
from ._diagnostics import Diagnostic


@dataclass(frozen=True, eq=False)
class MassProperties:
    """From the exact faces, at a density of 1. All but the area are None unless it is closed."""

    area: float
    """That of all faces and polygons."""
    volume: float | None
    """Without its voids. Solids that overlap each count in full."""
    centroid: Floats | None
    """The centre of that volume."""
    inertia: Floats | None
    """The 3 × 3 tensor of inertia about the centroid."""


@dataclass(frozen=True)
class Measurement:
    """A mesh held against a model. Edges are counted after joining vertices whose positions are equal."""

    deviation: float
    """The greatest distance either way that a dense search finds; the true one is no less."""
    triangles: int
    """How many the mesh has."""
    open_edges: int
    """Edges of one triangle only: the model's free boundaries, and any crack."""
    non_manifold_edges: int
    """Edges of three triangles or more."""
    misoriented_edges: int
    """Edges whose two triangles face opposite ways."""


@dataclass(frozen=True)
class Written:
    """What became of a mesh or a model when it was written."""

    error_bound: float | None
    """For a mesh, its bound with the rounding of the file."""
    diagnostics: tuple[Diagnostic, ...]
    """What the file lacks or had to assume."""


@dataclass(frozen=True, eq=False)
class Curvature:
    """Positive where the surface bends away from its normal, and NaN where it is not finite, as at an apex."""

    gaussian: Floats
    """The product of the principal curvatures."""
    mean: Floats
    """Their mean."""
    principal: Floats
    """The greatest and the least normal curvature, along the last axis."""


@dataclass(frozen=True, eq=False)
class Nearest:
    """For each of some points, the nearest one of a curve or a surface."""

    parameters: Floats
    """A curve's t, or a surface's u and v along the last axis."""
    points: Floats
    """Where it is."""
    distances: Floats
    """How far it is."""
