"""Guards on `-o`: a command never writes over a file that it was given to read."""

from collections.abc import Sequence
from pathlib import Path

from app.cli.invocation import invocation
from app.formats.errors import WavebankError
from app.formats.files import is_same_file
from app.formats.saving.plans import files_of


def require_no_input(outputs: Sequence[Path], own: Sequence[Path] = ()) -> None:
    """Refuse outputs that the running command reads. `own` are the files of the image that is being saved."""
    existing = [path for path in outputs if path.is_file() and not _is_among(path, own)]
    if not existing:
        return
    inputs = [file for path in invocation().inputs for file in files_of(path)]
    for path in existing:
        if _is_among(path, inputs) or _may_be_imported(path):
            raise WavebankError(f"{path.name} is one of this command's own inputs. Give another name.")


def _is_among(path: Path, others: Sequence[Path]) -> bool:
    return any(is_same_file(path, other) for other in others)


def _may_be_imported(path: Path) -> bool:
    """Folders and instrument files lead to sounds and included files that no argument names."""
    from app.formats.exchange.audio_files import is_audio

    if not invocation().imports:
        return False
    is_inside = any(folder.resolve() in path.resolve().parents for folder in invocation().inputs)
    suffix = path.suffix.lower()
    return is_audio(path) or suffix in (".sfz", ".sfzh") or (is_inside and suffix in (".sf2", ".syx"))
