"""The hyperbench command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would only take note of a Ctrl-C.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.argv))


if __name__ == "__main__":
    main()
