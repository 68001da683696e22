"""The `mcreg` command: the C++ one, with this package's readers."""

import os
import signal
import sys

from . import _core


def main() -> None:
    # The command has its own answer to Ctrl-C, and ends quietly at a closed pipe.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.exit(_core.command([os.fsencode(word) for word in sys.argv[1:]]))


if __name__ == "__main__":
    main()
