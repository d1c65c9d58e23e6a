"""The pictures that a notebook shows."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Mapping

from . import _core
from ._errors import BudgetError, EmptyError, GraphicsError

SIZE = (640, 400)

# Beyond this, a mesh's wireframe would hide its shape.
_MOST_WIRED = 20_000

# A quarter of a pixel, since the picture is about as high as the model.
_MESHING = {"tolerance": "0.05%", "max_angle": 30, "allow_self_intersections": True}


def of_model(model: _core.Model) -> bytes | None:
    """None if there is nothing to see, or far too much."""
    try:
        return _picture(model.tessellate(dict(_MESHING), True), {})
    except (EmptyError, BudgetError):
        return None


def of_mesh(mesh: _core.Mesh) -> bytes:
    """It shows the triangles themselves, and not the surface that they stand for."""
    return _picture(mesh, {"normals": "vertex", "wireframe": mesh.triangle_count() <= _MOST_WIRED})


def _picture(mesh: _core.Mesh, looks: Mapping[str, object]) -> bytes:
    try:
        pixels, _ = mesh.render({"size": SIZE, **looks})
    except GraphicsError:
        pixels = mesh.sketch(SIZE)
    rows = b"".join(b"\0" + row.tobytes() for row in pixels.reshape(SIZE[1], -1))
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", *SIZE, 8, 6, 0, 0, 0), b"IDAT" + zlib.compress(rows), b"IEND"]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
