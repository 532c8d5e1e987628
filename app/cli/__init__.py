"""The commands: arguments and printing only."""

import atexit
import gc
import os

# Before numpy loads. We multiply no large matrices, and idle BLAS threads would spin on the other cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Loading modules and reading tables make many objects but no garbage, and at exit none is worth the search.
gc.set_threshold(50_000)
atexit.register(gc.freeze)
