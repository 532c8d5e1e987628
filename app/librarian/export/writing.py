"""Writing an export's files: on two threads, and all of them or none."""

import os
import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.files import cause_of, rename_patiently, require_writable
from app.formats.progress import Progress
from app.interruptions import safe_point, writing_files
from app.librarian.filenames import RelativePath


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
    place: RelativePath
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
    if folder.exists() and not folder.is_dir():
        raise WavebankError(f"{folder} is a file, not a folder. Export to another place.")
    folders = {place: folder.joinpath(*place) for place in {output.place[:-1] for output in plan.outputs}}
    targets = [folders[output.place[:-1]] / output.place[-1] for output in plan.outputs]
    try:
        # A file that is to be overwritten stays until all the new ones are whole.
        waiting = (
            {index: _beside(targets[index]) for index in _taken(targets, force)} if folder.is_dir() else {}
        )
        paths = [waiting.get(index, target) for index, target in enumerate(targets)]
        with writing_files(), _undone_on_error(folders.values(), paths):
            failures = _write_all(plan.outputs, paths, progress)
            if len(failures) == len(targets):
                raise WavebankError(f"Nothing could be exported. {failures[0]}")
            for index in failures:
                paths[index].unlink(missing_ok=True)
            _replace_all({paths[index]: targets[index] for index in waiting if index not in failures})
    except OSError as error:
        raise WavebankError(
            f"{folder} cannot be written: {cause_of(error)}. Choose another folder."
        ) from error
    plan.warnings += [f"{targets[index].name} was left out. {failures[index]}" for index in sorted(failures)]
    return [(plan.outputs[index], target) for index, target in enumerate(targets) if index not in failures]


def _taken(targets: Sequence[Path], force: bool) -> list[int]:
    taken = {index: target for index, target in enumerate(targets) if os.path.lexists(target)}
    if folders := [target for target in taken.values() if target.is_dir()]:
        raise WavebankError(f"The folder {folders[0]} is in the way of a file. Export to another place.")
    if taken and not force:
        raise FilesExistError(list(taken.values()))
    for target in taken.values():
        require_writable(target)
    return list(taken)


def _replace_all(targets: Mapping[Path, Path]) -> None:
    """Give new files the names of old ones. The old ones step aside first, so that all can come back."""
    if not targets:
        return
    from app.formats.saving.replacing import mark_of, require_no_image

    for new, target in targets.items():
        require_no_image(target, [mark_of(new)])
    asides = {target: _beside(target) for target in targets.values()}
    with ExitStack() as undo:
        for old_name, new_name in (*asides.items(), *targets.items()):
            try:
                rename_patiently(old_name, new_name)
            except OSError as error:
                name = targets.get(old_name, old_name)
                raise WavebankError(
                    f"{name} cannot be replaced: {cause_of(error)}. No file was changed."
                ) from error
            undo.callback(rename_patiently, new_name, old_name)
        undo.pop_all()
    for aside in asides.values():
        with suppress(OSError):
            aside.unlink()


def _beside(target: Path) -> Path:
    return target.with_name(f".wavebank-{os.urandom(6).hex()}")


@contextmanager
def _undone_on_error(folders: Collection[Path], paths: Sequence[Path]) -> Iterator[None]:
    """Make the folders. If the block raises, the new ones go again, and the files at these paths."""
    made = {path for folder in folders for path in (folder, *folder.parents) if not path.exists()}
    try:
        for folder in folders:
            folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for path in paths:
            with suppress(OSError):
                path.unlink()
        for path in sorted(made, reverse=True):
            with suppress(OSError):
                path.rmdir()
        raise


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
                safe_point()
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
