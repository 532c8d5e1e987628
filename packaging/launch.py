"""Where the double-click application starts."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()  # the sound process is this program too, started with other arguments

    from app.cli.main import main

    sys.exit(main())
