"""Asks the system to run the sound ahead of other work. A refusal is no harm."""

import ctypes
import os
import sys
import threading
from contextlib import suppress

_HIGH_PRIORITY_CLASS, _THIS_PROCESS = 0x80, -1


def hurry_this_process() -> None:
    """All its threads, as the device's must wait for whichever holds the interpreter's lock."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(_THIS_PROCESS), _HIGH_PRIORITY_CLASS)
    for thread in threading.enumerate():
        hurry(thread.native_id or 0, 3)  # below the sound servers


def hurry(thread: int = 0, priority: int = 10) -> None:
    """Raise a thread's priority, by default the caller's. On Windows and macOS, PortAudio does this."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(thread, os.SCHED_RR, os.sched_param(priority))
