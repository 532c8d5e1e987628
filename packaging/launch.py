"""Where the double-click application starts."""

import multiprocessing
import os
import sys

if __name__ == "__main__":
    from app.paths import data_folder

    # The program's own folder may be read-only, or sealed by a signature.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(data_folder() / "compiled"))
    multiprocessing.freeze_support()  # the sound process is this program too, started with other arguments

    from app.cli.main import main

    sys.exit(main())
