"""This starts MetroSync from a checkout."""

import sys

from metrosync_gui.entry import main

if __name__ == "__main__":
    sys.exit(main())
