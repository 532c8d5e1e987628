"""The long run, under caps on memory and time: python -m tests.fuzzing. It needs Linux or macOS."""

import argparse
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

MOST_MEGABYTES = 2048  # of address space, which is far more than what is in use
MOST_SECONDS = 5  # of processor time for one case


class Hang(BaseException):
    """No `except Exception` in a parser may swallow it."""


def _interrupt(*_):
    raise Hang(f"more than {MOST_SECONDS} s")


def fuzz(targets, cases, first):
    """Each target gets its share of the time, so the quick ones get more cases."""
    spent, counts, opened, faults = Counter(), Counter(), Counter(), Counter()
    for _ in range(cases):
        target = min(targets, key=lambda each: spent[each.name] / each.share)
        number, start = first + counts[target.name], time.process_time()
        signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
        try:
            opened[target.name] += target.run(number)
        except (Exception, Hang) as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            fault = (type(error), frame.filename, frame.lineno)
            faults[fault] += 1
            if faults[fault] == 1:
                print(f"\nTo repeat: --only '^{target.name}$' --first {number} --cases 1")
                print(*traceback.format_exception(error, limit=-5), sep="", flush=True)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        counts[target.name] += 1
        spent[target.name] += time.process_time() - start
    for name, count in counts.items():
        print(f"{name:44}{count:8,} cases{opened[name]:8,} opened")
    return faults.total()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzzing")
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the number of each target's first case")
    parser.add_argument("--only", default="", help="targets whose name has this; ^ and $ mark its ends")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"WAVEBANK_HOME": folder, "OPENBLAS_NUM_THREADS": "1"}
        from tests.fuzzing.targets import BUILDERS, target

        names = [name for name in BUILDERS if options.only in f"^{name}$"]
        if not names:
            parser.error(f"there is no such target. Choose from: {', '.join(BUILDERS)}")
        targets = [target(name, Path(folder, str(number))) for number, name in enumerate(names)]
        for each in targets:
            _ = each.places
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEGABYTES << 20, MOST_MEGABYTES << 20))
        signal.signal(signal.SIGPROF, _interrupt)
        faults = fuzz(targets, options.cases, options.first)
    print(f"{options.cases - faults} passed, {faults} failed")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
