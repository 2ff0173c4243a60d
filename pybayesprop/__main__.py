"""``python -m pybayesprop``."""

import sys

from pybayesprop.cli import main

if __name__ == "__main__":
    sys.exit(main())
