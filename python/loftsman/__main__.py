"""The `loftsman` command."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command with this process's arguments, and gives its exit status."""
    # Python's handler only sets a flag, which the command would never look at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_command(["loftsman", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
