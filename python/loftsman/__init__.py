"""Meshes STEP, IGES, Rhino and NURBS models within a proved tolerance, and draws them.

    model = loftsman.read("part.step")
    mesh = model.tessellate(tolerance=0.05)
    mesh.vertices, mesh.triangles, mesh.normals
    mesh.write("part.glb")

`Surface` and `Curve` are rational B-splines, evaluated at whole arrays of parameters.
"""

from typing import TYPE_CHECKING

from . import _core

__version__: str = _core.VERSION

if TYPE_CHECKING:
    from ._public import *
    from ._public import __all__ as __all__
else:
    # The command is in this package too, and NumPy takes longer to import than most files take to mesh.

    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            from . import _public

            globals().update({each: getattr(_public, each) for each in ["__all__", *_public.__all__]})
        if name not in globals():
            raise AttributeError(f"module 'loftsman' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *(name for name in globals() if name.startswith("_"))})
