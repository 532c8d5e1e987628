"""Finding the root keys of a set of files, from what they state, what they are named, and how they sound.

Programs disagree on which C is middle C, and editors write a root key of 60 into any file. So each claim is
checked against the pitch of the audio.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from app.audio.pitch import detect_pitch
from app.formats.exchange.audio_files import AudioFile
from app.formats.progress import Progress, watched
from app.formats.sound.notes import note_name
from app.formats.words import first_few
from app.librarian.mapping import file_names
from app.librarian.mapping.general_midi import drum_keys
from app.librarian.mapping.recordings import name_of, opening_of, root_of, rooted_at

# For each name of MIDI note 60, what is added to a note that was read with C4 as that.
MIDDLE_CS = {"C3": 12, "C4": 0, "C5": -12}

_SHIFTS = {**MIDDLE_CS, "C2": 24}
_CLOSE = 0.7  # semitones by which a recording may be out of tune and still be its note
_TOP_NOTES = 96
_LISTENED = 0.8  # seconds of each file


@dataclass(frozen=True)
class _Claims:
    stated: int | None
    notes: tuple[int, ...]
    numbers: tuple[int, ...]
    bare_note: int | None
    heard: float | None = None

    @property
    def is_named(self) -> bool:
        return bool(self.notes or self.numbers) or self.bare_note is not None

    def sounds_like(self, key: int) -> bool:
        return self.heard is not None and abs(self.heard - key) < _CLOSE

    def belies(self, key: int) -> bool:
        """On a piano's top notes the knock of the hammer is louder than the string, and lower."""
        return self.heard is not None and not self.sounds_like(key) and not _TOP_NOTES <= key > self.heard


def with_roots(
    files: Sequence[AudioFile], by_ear: bool, middle_c: str | None, notes: list[str], progress: Progress
) -> list[AudioFile]:
    """`by_ear` gives a file that claims no key the one that it sounds like."""
    claims = _listened(files, by_ear, progress)
    named = _named_keys(claims, by_ear, middle_c, notes)
    is_default = len({each.stated for each in claims} - {None}) == 1 and len(set(named) - {None}) > 1
    rooted, overruled, guessed, doubts = [], [], [], []
    for file, claim, key in zip(files, claims, named, strict=True):
        if claim.stated is not None and key not in (None, claim.stated):
            is_wrong = is_default or (key is not None and claim.sounds_like(key))
            key = key if is_wrong else None
            overruled += [repr(name_of(file))] * (is_wrong and not is_default)
        if key is None and claim.stated is None and by_ear and claim.heard is not None:
            key = round(claim.heard)
            guessed.append(f"{name_of(file)!r} {note_name(key)}")
        rooted.append(file := file if key is None else rooted_at(file, min(max(key, 0), 127)))
        is_drum = not claim.notes and drum_keys(name_of(file))  # its root key is only where it lies
        if file.has_root and claim.heard is not None and claim.belies(root_of(file)) and not is_drum:
            heard, root = note_name(round(claim.heard)), note_name(root_of(file))
            doubts.append(f"{name_of(file)!r} is on {root} but sounds like {heard}")
    leads = {
        "The name and the pitch agree, and overrule the root key in the file": overruled,
        "Root keys were found by their pitch": guessed,
        "Check these root keys": doubts,
    }
    notes += [f"{lead}: {first_few(cases, 3)}." for lead, cases in leads.items() if cases]
    return rooted


def _listened(files: Sequence[AudioFile], by_ear: bool, progress: Progress) -> list[_Claims]:
    """Of the layers and takes that claim one key, only one is listened to, and none of an evident kit."""
    found = [
        _Claims(
            root_of(file) if file.has_root else None,
            tuple(file_names.notes_in(name)),
            tuple(file_names.key_numbers_in(name)),
            file_names.bare_note_in(name),
        )
        for file, name in zip(files, map(name_of, files), strict=True)
    ]
    stated = {each.stated for each in found} - {None}
    is_stated = len(stated) > 1 or len(stated) == len(files)
    if not (by_ear or is_stated or _most([each.is_named for each in found])):
        return found
    pitches: dict[Hashable, float | None] = {}
    for index, (file, claims) in enumerate(zip(watched(files, progress), found, strict=True)):
        kin = (claims.stated, claims.notes) if claims.notes or len(stated) > 1 else index
        if (by_ear or claims.is_named or claims.stated is not None) and pitches.get(kin) is None:
            sample = file.halves[0]
            pitch = detect_pitch(opening_of(file, _LISTENED), sample.rate, roughly=True)
            pitches[kin] = pitch.root_key + (pitch.cents + sample.tune) / 100 if pitch else None
        found[index] = replace(claims, heard=pitches.get(kin))
    return found


def _named_keys(
    claims: Sequence[_Claims], by_ear: bool, middle_c: str | None, notes: list[str]
) -> list[int | None]:
    if not middle_c and (numbered := _numbers_beside_notes(claims)):
        return numbered
    bare = [_with_octave(each) for each in claims]
    if _most([key is not None and not each.notes for each, key in zip(claims, bare, strict=True)]):
        return bare
    if not any(each.notes for each in claims):
        return _numbers_alone(claims, by_ear)
    convention = middle_c or _middle_c(claims)
    shift = _SHIFTS[convention]
    if shift and not middle_c and any(each.notes and each.stated != each.notes[0] + shift for each in claims):
        notes.append(f"By their pitch, the files call middle C {convention}. Roland's machines call it C4.")
    options = ([note + shift for note in each.notes] for each in claims)
    return [
        next(filter(each.sounds_like, keys), keys[0]) if keys else None
        for each, keys in zip(claims, options, strict=True)
    ]


def _middle_c(claims: Sequence[_Claims]) -> str:
    """The convention by which most of the names are what the files sound like."""
    named = [each for each in claims if each.notes]
    votes = Counter(
        name
        for each in named
        for name, shift in _SHIFTS.items()
        if any(each.sounds_like(note + shift) for note in each.notes)
    )
    heard = sum(each.heard is not None for each in named)
    return next((name for name, count in votes.items() if 2 * count > heard and 3 * count > len(named)), "C4")


def _numbers_beside_notes(claims: Sequence[_Claims]) -> list[int | None] | None:
    """In "Uke_60_C3", the number says which C it is. One file alone could have such a number by chance."""
    named = [each for each in claims if each.notes]
    for shift in _SHIFTS.values():
        keys = [next((n + shift for n in each.notes if n + shift in each.numbers), None) for each in claims]
        if len(set(keys) - {None}) > 1 and len(keys) - keys.count(None) == len(named):
            return keys
    return None


def _with_octave(claims: _Claims) -> int | None:
    """The key of a note that is named without an octave, if the file sounds like that note."""
    if claims.heard is None:
        return None
    step = claims.notes[0] % 12 if claims.notes else claims.bare_note
    key = None if step is None else step + 12 * round((claims.heard - step) / 12)
    return key if key is not None and claims.sounds_like(key) else None


def _numbers_alone(claims: Sequence[_Claims], by_ear: bool) -> list[int | None]:
    """A number may be a key or a mere count. It is a key if the pitch agrees, or if keys were asked for."""
    confirmed = [next(filter(each.sounds_like, each.numbers), None) for each in claims]
    if not (by_ear or (_most([key is not None for key in confirmed]) and len(set(confirmed) - {None}) > 1)):
        return [None] * len(claims)
    return [key or next(iter(each.numbers), None) for each, key in zip(claims, confirmed, strict=True)]


def _most(answers: Sequence[bool]) -> bool:
    return 2 * sum(answers) > len(answers)
