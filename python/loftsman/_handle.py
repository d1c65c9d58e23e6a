"""The base of the classes that stand for a value of the library, which never changes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, NoReturn, Protocol, TypeVar, overload

if TYPE_CHECKING:
    from typing_extensions import Self


class _Saveable(Protocol):
    def snapshot(self) -> bytes: ...


_Inner = TypeVar("_Inner", bound=_Saveable)
_Value = TypeVar("_Value")


class Handle(Generic[_Inner]):
    """It pickles as the library's snapshot, without what it has cached."""

    _inner: _Inner
    _restore: Callable[[bytes], _Inner]

    @classmethod
    def _of(cls, inner: _Inner) -> Self:
        handle = cls.__new__(cls)
        handle._inner = inner
        return handle

    def __getstate__(self) -> bytes:
        return self._inner.snapshot()

    def __setstate__(self, snapshot: bytes) -> None:
        self._inner = self._restore(snapshot)


class cached(Generic[_Value]):
    """As `functools.cached_property`, but it cannot be set, and holds no lock that other threads would wait for."""

    def __init__(self, make: Callable[[Any], _Value]) -> None:
        self._make, self._name, self.__doc__ = make, make.__name__, make.__doc__

    @overload
    def __get__(self, owner: None, kind: type) -> Self: ...
    @overload
    def __get__(self, owner: object, kind: type) -> _Value: ...
    def __get__(self, owner: object, kind: type | None = None) -> Any:
        if owner is None:
            return self
        known = vars(owner)
        return known[self._name] if self._name in known else known.setdefault(self._name, self._make(owner))

    def __set__(self, owner: object, value: NoReturn) -> None:
        raise AttributeError(f"{type(owner).__name__}.{self._name} cannot be changed")


def counted(count: int, noun: str) -> str:
    """Such as `1 face` or `1,200 faces`, for a `repr`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
