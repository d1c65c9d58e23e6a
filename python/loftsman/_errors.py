"""The exceptions. A file that the system cannot open or write raises the usual `OSError`."""


class Error(Exception):
    """The base of Loftsman's exceptions."""

    __module__ = "loftsman"


class FormatError(Error, ValueError):
    """A file does not hold what its format calls for, or a format cannot hold what is to be written."""

    __module__ = "loftsman"

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        """The name of the file."""
        self.line = line
        """The line at fault, from 1, if it is one line."""


class OptionError(Error, ValueError):
    """An argument has a value or a shape that makes no sense."""

    __module__ = "loftsman"


class SplineError(Error, ValueError):
    """Some numbers do not make a curve or a surface."""

    __module__ = "loftsman"


class EmptyError(Error, ValueError):
    """There is nothing to mesh, measure or write."""

    __module__ = "loftsman"


class BudgetError(Error):
    """The limits call for far more triangles than `max_triangles`."""

    __module__ = "loftsman"


class GraphicsError(Error, RuntimeError):
    """There is no graphics adapter, or it cannot draw what was asked."""

    __module__ = "loftsman"


class InternalError(Error, RuntimeError):
    """A bug in Loftsman stopped one call. Other calls are not affected."""

    __module__ = "loftsman"
