"""How long the machine itself stood still, as a virtual one does when its host is busy. Linux only."""

import os
import subprocess
import sys

from app.audio.output.priority import hurry

_WATCHER = """
import os, select, sys, time
os.sched_setaffinity(0, {int(sys.argv[1])})
sys.stdin.buffer.raw.read(1)
longest, before = 0, time.monotonic()
while not select.select([0], [], [], 0.002)[0]:
    now = time.monotonic()
    longest, before = max(longest, now - before - 0.002), now
print(longest)
"""


class Stalls:
    """A process on each core that outranks all others and only sleeps, noting how late it wakes."""

    def __init__(self) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        commands = ([sys.executable, "-S", "-c", _WATCHER, str(core)] for core in os.sched_getaffinity(0))
        self._watchers = [subprocess.Popen(command, **pipes) for command in commands]
        for watcher in self._watchers:
            hurry(watcher.pid, 50)
            watcher.stdin.write(b"!")

    def longest(self) -> float:
        """In seconds. It ends the watch."""
        return max(float(watcher.communicate()[0]) for watcher in self._watchers)
