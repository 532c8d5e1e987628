"""Making playable instruments out of audio files: by their root keys, by their names, or as a drum kit."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import AudioFile
from app.formats.progress import Progress, unwatched
from app.formats.sound.instrument import Instrument
from app.formats.words import counted
from app.librarian.mapping.file_names import is_release, layer_of, natural_order
from app.librarian.mapping.kits import general_midi_kits, kits_in_order
from app.librarian.mapping.multisamples import multisamples
from app.librarian.mapping.recordings import (
    across_the_keys,
    first_takes,
    name_of,
    root_of,
    some_names,
    with_pairs_joined,
)
from app.librarian.mapping.roots import with_roots

MAPPINGS = ("auto", "keys", "drums", "gm")


@dataclass(frozen=True)
class Mapped:
    instruments: list[Instrument]
    notes: list[str]


def map_files(
    files: Sequence[AudioFile],
    name: str,
    mapping: str = "auto",
    middle_c: str | None = None,
    progress: Progress = unwatched,
) -> Mapped:
    """`auto` maps by key where most files tell theirs, and else makes a kit.

    `middle_c` is what the names call MIDI note 60. Without it, the pitch of the files decides.
    """
    notes: list[str] = []
    files = sorted(with_pairs_joined(files, notes), key=lambda file: natural_order(name_of(file)))
    if mapping == "gm":
        return Mapped(general_midi_kits(first_takes(files, notes), name, notes), notes)
    if mapping != "drums":
        own_notes = list(notes)
        played = first_takes(_without_releases(files, own_notes), own_notes)
        rooted = with_roots(played, mapping == "keys", middle_c, own_notes, progress)
        if mapping == "keys" or len(files) == 1 or _is_melodic(rooted):
            return Mapped(_across_the_keys(rooted, name, own_notes), own_notes)
    return Mapped(kits_in_order(files, name, notes), notes)


def _without_releases(files: Sequence[AudioFile], notes: list[str]) -> Sequence[AudioFile]:
    """No machine starts a sample when a key is let go. A folder of nothing else is wanted as it is."""
    releases = [file for file in files if is_release(name_of(file))]
    if len(releases) in (0, len(files)):
        return files
    notes.append(f"Left out {counted(len(releases), 'release noise')}: {some_names(releases)}.")
    return [file for file in files if not is_release(name_of(file))]


def _is_melodic(files: Sequence[AudioFile]) -> bool:
    tuned = [file for file in files if file.has_root]
    layers = {layer_of(name_of(file)) for file in tuned}
    is_one_note = len(tuned) == 1 or (None not in layers and len(layers) > 1)
    return 2 * len(tuned) > len(files) and (len(set(map(root_of, tuned))) > 1 or is_one_note)


def _across_the_keys(files: Sequence[AudioFile], name: str, notes: list[str]) -> list[Instrument]:
    if len(files) == 1:
        return [across_the_keys(files[0])]
    if not (tuned := [file for file in files if file.has_root]):
        raise WavebankError(
            "No file states a root key, has a clear pitch, or has a note in its name, as in 'Piano C4.wav'. "
            "Name them so, or import them as a drum kit."
        )
    if rest := [file for file in files if not file.has_root]:
        notes.append(f"Each file that tells no root key became a sound of its own: {some_names(rest)}.")
    return [*multisamples(tuned, name, notes), *map(across_the_keys, rest)]
