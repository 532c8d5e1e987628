"""Files with root keys as instruments: zones across the keys, and velocity layers on each."""

import itertools
from collections.abc import Sequence

from app.formats.exchange.audio_files import AudioFile
from app.formats.sound.instrument import Instrument, Span
from app.formats.words import counted
from app.librarian.mapping.file_names import articulation_of, layer_of
from app.librarian.mapping.recordings import decibels_of, layered, name_of, root_of, some_names

_TELLING = 3  # decibels between the softest and the loudest file of a key, from which their order is clear


def multisamples(files: Sequence[AudioFile], name: str, notes: list[str]) -> list[Instrument]:
    """One instrument, or one for each way of playing that the names tell apart."""
    sets = _articulations(files)
    if len(sets) > 1:
        notes.append(f"{name!r} has {len(sets)} sets of files for the same keys, and each is an instrument.")
    twins: list[AudioFile] = []
    unnamed: list[AudioFile] = []
    made = [_multisample(own, f"{words} {name}".strip(), twins, unnamed) for words, own in sets.items()]
    if twins:
        notes.append(
            f"Left out {counted(len(twins), 'file')} for a key and layer that has one: {some_names(twins)}."
        )
    if unnamed:
        notes.append(
            "Files on one key became velocity layers, by their loudness or else in order of name, "
            f"though their names do not say so: {some_names(unnamed)}."
        )
    return made


def _articulations(files: Sequence[AudioFile]) -> dict[str, list[AudioFile]]:
    """The files under the words that tell their sets apart. Each set has several keys, and shares some."""
    words = [articulation_of(name_of(file)) for file in files]
    common = set(words[0]).intersection(*words)
    sets: dict[str, list[AudioFile]] = {}
    for file, own in zip(files, words, strict=True):
        sets.setdefault(" ".join(word for word in own if word not in common).capitalize(), []).append(file)
    roots = [set(map(root_of, each)) for each in sets.values()]
    is_shared = sum(map(len, roots)) > len(set().union(*roots))
    return sets if is_shared and min(map(len, roots)) > 1 else {"": list(files)}


def _multisample(
    files: Sequence[AudioFile], name: str, twins: list[AudioFile], unnamed: list[AudioFile]
) -> Instrument:
    """Each root key reaches halfway to its neighbours."""
    by_root = {root: list(own) for root, own in itertools.groupby(sorted(files, key=root_of), root_of)}
    lows = [0, *((below + above) // 2 + 1 for below, above in itertools.pairwise(by_root)), 128]
    zones = (
        layered(_soft_to_loud(own, twins, unnamed), Span(low, beyond - 1))
        for own, (low, beyond) in zip(by_root.values(), itertools.pairwise(lows), strict=True)
    )
    return Instrument(name, tuple(itertools.chain(*zones)))


def _soft_to_loud(
    files: Sequence[AudioFile], twins: list[AudioFile], unnamed: list[AudioFile]
) -> Sequence[AudioFile]:
    layers = [layer_of(name_of(file)) for file in files]
    if len(files) > 1 and None in layers:
        unnamed += files
        levels = {id(file): decibels_of(file) for file in files}
        is_clear = max(levels.values()) - min(levels.values()) >= _TELLING
        return sorted(files, key=lambda file: levels[id(file)]) if is_clear else files
    first: dict[int, AudioFile] = {}
    twins += [f for f, layer in zip(files, layers, strict=True) if first.setdefault(layer or 0, f) is not f]
    return [first[layer] for layer in sorted(first)]
