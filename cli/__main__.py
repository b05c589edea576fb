"""`python -m hxlab.cli` is the command `hxlab`, for where that is not on the PATH."""

import sys

from . import main

if __name__ == "__main__":
    sys.exit(main())
