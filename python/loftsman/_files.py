"""Paths and file objects, wherever a file is meant."""

from __future__ import annotations

import io
import os
from typing import IO, Any

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]
Target = str | os.PathLike[str] | IO[bytes]


def name_of(file: object) -> str | None:
    """That of a file object, unless it has none or only a descriptor."""
    name = getattr(file, "name", None)
    return os.fsdecode(name) if isinstance(name, (str, bytes, os.PathLike)) else None


def contents(source: Any) -> bytes:
    """Those of bytes, or what is left of a file object."""
    data = source.read() if hasattr(source, "read") else source
    if isinstance(data, str):
        return data.encode(errors="surrogateescape")
    if not isinstance(data, (bytes, bytearray, memoryview)):
        raise TypeError(f"a model is read from a path, bytes or a file object, not {type(source).__name__}")
    return bytes(data)


def path_and_name(target: Target) -> tuple[str | None, str | None]:
    """The path to write to, unless it is a file object, and a name that may tell the format."""
    if isinstance(target, (str, os.PathLike)):
        return os.fsdecode(target), os.fsdecode(target)
    if isinstance(target, io.TextIOBase) or not hasattr(target, "write"):
        raise TypeError(f"the output must be a path or a binary file object, not {type(target).__name__}")
    return None, name_of(target)


def deliver(data: bytes, target: Any) -> None:
    """Writes all of it to a file object. A raw one may take only some at a time."""
    if not isinstance(target, io.RawIOBase):
        target.write(data)
        return
    rest = memoryview(data)
    while rest:
        taken = target.write(rest)
        if not taken:
            raise BlockingIOError("the output takes no more bytes")
        rest = rest[taken:]
