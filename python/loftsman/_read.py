"""Reads a model."""

from __future__ import annotations

import os
from collections.abc import Iterable

from . import _core, _files
from ._diagnostics import warn
from ._model import Model


def read(
    source: _files.Source,
    *,
    name: str | None = None,
    unit: str | None = None,
    stitch: float | None = None,
    show_hidden: bool = False,
    part: str | Iterable[str] = (),
    hide: str | Iterable[str] = (),
) -> Model:
    """Reads STEP, IGES, Rhino's .3dm, OBJ, NURBS-Python's JSON, Bézier patches, PLY or STL, told by the contents.

    Args:
        source: A path to a file or a folder, bytes, a file object, or one of `teapot`, `teacup`, `teaspoon`,
            `teaset`, `patch` and `bspline`. Parts in other files are found only from a path, or within one zip archive.
        name: What messages call bytes or a file object.
        unit: `mm`, `cm`, `m`, `in` or `ft`. A CAD file is scaled to it, and by default to mm. Any other is taken to
            be in it.
        stitch: Faces are sewn where their boundaries are this near; by default, within the file's resolution.
        show_hidden: Keeps what the file marks as hidden.
        part: Keeps only these, as `Model.select` does.
        hide: Leaves these out.

    Raises:
        OSError: The file cannot be read.
        FormatError: It is not a whole and consistent model.
    """
    keywords = {"unit": unit, "stitch": stitch, "show_hidden": show_hidden}
    if isinstance(source, str) and source in _core.BUILT_IN and not os.path.isfile(source):
        inner = _core.Model.built_in(source, keywords)
    elif isinstance(source, (str, os.PathLike)):
        inner = _core.Model.read(os.fsdecode(source), keywords)
    else:
        label = (name or _files.name_of(source) or "the data").encode(errors="replace").decode()
        inner = _core.Model.parse(_files.contents(source), label, keywords)
    model = Model._of(inner)
    warn(model.diagnostics)
    return model.select(part, hide=hide)
