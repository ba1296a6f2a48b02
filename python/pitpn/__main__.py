"""The `pitpn` command."""

import os
import sys

from ._binary import BINARY


def main() -> None:
    """Become the binary."""
    os.execv(BINARY, ["pitpn", *sys.argv[1:]])


if __name__ == "__main__":
    main()
