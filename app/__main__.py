"""`python -m app` is the `wavebank` command."""

import sys

from app.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
