"""Asks the system to run the sound ahead of other work. A refusal is no harm."""

import ctypes
import os
import sys
from contextlib import suppress

_HIGH_PRIORITY_CLASS, _THIS_PROCESS = 0x80, -1


def hurry_this_process() -> None:
    """Threads that start later inherit it."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(_THIS_PROCESS), _HIGH_PRIORITY_CLASS)
    else:
        with suppress(OSError):
            os.nice(-15)


def hurry_this_thread() -> None:
    """On Windows and macOS, PortAudio has done so already."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(10))
