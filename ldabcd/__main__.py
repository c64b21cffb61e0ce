"""``python -m ldabcd``, the same as the ``ldabcd`` command."""

import sys

from ldabcd.cli import main

if __name__ == "__main__":
    sys.exit(main())
