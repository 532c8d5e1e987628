"""`python -m benchmarks [NAME...]` makes its inputs, runs us beside the peers, and prints a table."""

import argparse
import multiprocessing
import os
import pkgutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import benchmarks
from benchmarks.harness import run_module


def _names() -> list[str]:
    """The modules that have a `run`, found without importing them."""
    folder = Path(benchmarks.__path__[0])
    modules = (module.name for module in pkgutil.iter_modules([str(folder)]) if not module.ispkg)
    return [name for name in modules if "\ndef run(work" in (folder / f"{name}.py").read_text("utf-8")]


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(_names())}; none means all")
    parser.add_argument("--work", type=Path, help="keep the inputs here; they take about 4 GB")
    args = parser.parse_args()
    if unknown := set(args.names) - set(_names()):
        parser.error(f"there is no benchmark {unknown.pop()!r}")
    missed = 0
    with tempfile.TemporaryDirectory() as scratch:
        work = args.work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        os.environ["WAVEBANK_HOME"] = str(Path(scratch, "home"))
        os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # Qt's remarks on having no screen
        print("| Work | Measured | Target | Met |\n|---|---|---|---|", flush=True)
        for name in args.names or _names():
            # A process each, so that none inherits another's window, caches or memory.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                rows = pool.submit(run_module, name, work).result()
            for row in rows:
                print(
                    f"| {row.work} | {row.measured} | {row.target} | {'yes' if row.met else '**no**'} |",
                    flush=True,
                )
                missed += not row.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
