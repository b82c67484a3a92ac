"""The `ilo` command."""

import signal
import sys

from ilo import _native

# Without its first entry, the path holds nothing from the folder that a program is run in.
_ANOTHER = (
    "import sys; sys.path[:1] = filter(None, sys.path[:1]); import ilo.__main__ as m; m.main()"
)


def main() -> None:
    # Python's handler would only leave a note, for bytecode that does not run until ilo has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.executable, ["-c", _ANOTHER], sys.argv[1:]))


if __name__ == "__main__":
    main()
