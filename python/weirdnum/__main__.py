"""The program ``weirdnum``, which is also ``python -m weirdnum``."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # The program installs its handler only where the signal has its default action.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Its threads may still be running, so Python is not given the time to shut down.
    os._exit(_native.run_program(["weirdnum", *sys.argv[1:]], [sys.executable, "-m", "weirdnum"]))


if __name__ == "__main__":
    main()
