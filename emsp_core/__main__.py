"""`python -m emsp_core` is the `emsp` command."""

import sys

from emsp_core.cli import main

if __name__ == "__main__":
    sys.exit(main())
