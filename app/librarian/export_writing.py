"""Writing an export's files: on two threads, and all of them or none."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.progress import Progress
from app.librarian.filenames import Place


class FilesExistError(WavebankError):
    """An export would overwrite files. Nothing has been written."""

    def __init__(self, paths: Sequence[Path]) -> None:
        which = (
            f"{paths[0]} exists" if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1:,} more files exist"
        )
        super().__init__(f"{which} already.")
        self.paths = tuple(paths)


@dataclass(frozen=True)
class Output:
    place: Place
    items: tuple[str, ...]
    size: int  # bytes, roughly
    write: Callable[[Path], object]  # a WavebankError means that its source is damaged


@dataclass
class Plan:
    outputs: list[Output] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def write_plan(plan: Plan, folder: Path, force: bool, progress: Progress) -> list[tuple[Output, Path]]:
    """The outputs that were written. Those with a damaged source join the plan's warnings."""
    if not plan.outputs:
        return []
    targets = [folder.joinpath(*output.place) for output in plan.outputs]
    try:
        if folder.is_dir():
            _require_free(targets, force)
        with _staging(folder) as staging:
            staged = [staging / str(index) for index in range(len(targets))]
            failures = _write_all(plan.outputs, staged, progress)
            if len(failures) == len(targets):
                raise WavebankError(f"Nothing could be exported. {failures[0]}")
            done = [index for index in range(len(targets)) if index not in failures]
            for place in {output.place[:-1] for output in plan.outputs}:
                folder.joinpath(*place).mkdir(parents=True, exist_ok=True)
            for index in done:
                staged[index].replace(targets[index])
    except OSError as error:
        raise WavebankError(
            f"{folder} cannot be written: {error.strerror}. Choose another folder."
        ) from error
    plan.warnings += [f"{targets[index].name} was left out. {failures[index]}" for index in sorted(failures)]
    return [(plan.outputs[index], targets[index]) for index in done]


def _require_free(targets: Sequence[Path], force: bool) -> None:
    taken = [target for target in targets if os.path.lexists(target)]
    if folders := [target for target in taken if target.is_dir()]:
        raise WavebankError(f"The folder {folders[0]} is in the way of a file. Export to another place.")
    if taken and not force:
        raise FilesExistError(taken)


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """A hidden folder where files wait until all are whole. The folders made for it go too, if left empty."""
    staging = folder / f".wavebank-{os.urandom(6).hex()}"
    made = [path for path in (staging, *staging.parents) if not path.exists()]
    try:
        staging.mkdir(parents=True)
        yield staging
    finally:
        with suppress(OSError):
            for path in staging.iterdir():
                path.unlink()
            for path in made:
                path.rmdir()


def _write_all(
    outputs: Sequence[Output], paths: Sequence[Path], progress: Progress
) -> dict[int, WavebankError]:
    waiting = list(range(len(outputs)))[::-1]
    total, written = sum(output.size for output in outputs), [0, 0]
    failures: dict[int, WavebankError] = {}
    stops: list[BaseException] = []

    def work(worker: int) -> None:
        try:
            while not stops and (index := _next(waiting)) is not None:
                try:
                    outputs[index].write(paths[index])
                except WavebankError as error:
                    failures[index] = error
                written[worker] += outputs[index].size
                if worker == 0:
                    progress(sum(written), total)
        except BaseException as error:
            stops.append(error)

    progress(0, total)
    second = threading.Thread(target=work, args=(1,))
    second.start()
    work(0)
    second.join()
    if stops:
        raise stops[0]
    progress(total, total)
    return failures


def _next(waiting: list[int]) -> int | None:
    try:
        return waiting.pop()
    except IndexError:
        return None
