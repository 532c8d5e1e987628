"""The commands: arguments and printing only."""

import os

# Before numpy loads. We multiply no large matrices, and idle BLAS threads would spin on the other cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
