"""The forms of a wave ROM's dump: scrambled as on the board, and with its bytes swapped or reversed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.formats.containers.base import Container, Layer, Write
from app.formats.containers.wiring import HEAD, NARROW, SPAN, TO_PLAIN, WIDE, Wiring, wiring_of
from app.formats.errors import WavebankError

CARD = "card"  # the form of a file that holds several ROMs, and has no other

_KEPT_SPANS = 32  # enough for the headers of all the ROMs on a card
_JOINED = 512  # changed bytes that are closer than this make one write
_LOOK = 1 << 14  # a scrambled header lies within these bytes


@dataclass(frozen=True)
class DumpForm:
    key: str
    label: str
    scrambled: bool
    word: int  # the order of the bytes is reversed within each group of this many

    @property
    def unit(self) -> int:
        """Bytes past the last whole unit, such as appended tables, are stored as they are."""
        return SPAN if self.scrambled else self.word

    def decode(self, span: bytes, wiring: Wiring) -> bytes:
        ordered = _reorder(span, self.word)
        return wiring.unscramble(ordered) if self.scrambled else ordered

    def encode(self, span: bytes, wiring: Wiring) -> bytes:
        return _reorder(wiring.scramble(span) if self.scrambled else span, self.word)


PLAIN = DumpForm("plain", "Plain", False, 1)
REVERSED = DumpForm("reversed", "4-byte reversed", False, 4)
_FORMS = (
    PLAIN,
    DumpForm("scrambled", "Scrambled", True, 1),
    DumpForm("swapped", "16-bit swapped", False, 2),
    REVERSED,
    DumpForm("scrambled-swapped", "Scrambled and 16-bit swapped", True, 2),
    DumpForm("scrambled-reversed", "Scrambled and 4-byte reversed", True, 4),
)


def _reorder(data: bytes, word: int) -> bytes:
    return np.frombuffer(data, f"u{word}").byteswap().tobytes() if word > 1 else data


class Dump(Layer):
    """Plain bytes out of a file in which some ranges have one of the forms."""

    def __init__(self, inner: Container, form: DumpForm, wiring: Wiring, ranges: Sequence[range]) -> None:
        super().__init__(inner)
        self.form = form.key
        self.description = form.label.lower()
        self._form, self._wiring, self._ranges = form, wiring, ranges
        self._plain = lru_cache(_KEPT_SPANS)(self._decode)

    def read(self, offset: int, length: int) -> bytes:
        return b"".join(
            self.inner.read(start, stop - start)
            if span is None
            else self._plain(span)[start - span.start : stop - span.start]
            for span, start, stop in self._pieces(offset, offset + length)
        )

    def encode(self, writes: Sequence[Write]) -> list[Write]:
        stored = []
        changed: dict[range, bytearray] = {}
        for offset, data in writes:
            for span, start, stop in self._pieces(offset, offset + len(data)):
                part = data[start - offset : stop - offset]
                if span is None:
                    stored.append(Write(start, part))
                    continue
                if span not in changed:
                    changed[span] = bytearray(self._plain(span))
                changed[span][start - span.start : stop - span.start] = part
        for span, plain in changed.items():
            old = self.inner.read(span.start, len(span))
            stored += _differences(span.start, old, self._form.encode(bytes(plain), self._wiring))
        return sorted(stored)

    def _decode(self, span: range) -> bytes:
        return self._form.decode(self.inner.read(span.start, len(span)), self._wiring)

    def _pieces(self, start: int, stop: int) -> Iterator[tuple[range | None, int, int]]:
        """Cut at the ends of spans. Each piece comes with its span, or None if it is stored as it is."""
        for whole in self._ranges:
            if start < min(whole.start, stop):
                yield None, start, min(whole.start, stop)
                start = whole.start
            while start < min(whole.stop, stop):
                first = start - (start - whole.start) % SPAN
                span = range(first, min(first + SPAN, whole.stop))
                yield span, start, min(span.stop, stop)
                start = span.stop
        if start < stop:
            yield None, start, stop


def _differences(offset: int, old: bytes, new: bytes) -> list[Write]:
    changed = np.flatnonzero(np.frombuffer(old, np.uint8) != np.frombuffer(new, np.uint8))
    runs = np.split(changed, np.flatnonzero(np.diff(changed) > _JOINED) + 1)
    return [Write(offset + int(run[0]), new[run[0] : run[-1] + 1]) for run in runs if len(run)]


def unwrap(inner: Container) -> Container | None:
    """The plain bytes of a dump in any other form; None for a plain ROM and for all else."""
    if inner.size < _LOOK:
        return None
    stored = inner.read(0, _LOOK)
    if wiring_of(stored):
        return None
    for form in _FORMS[1:]:
        if inner.size >= form.unit and (wiring := _wiring_in(form, stored)):
            dump = Dump(inner, form, wiring, [range(inner.size - inner.size % form.unit)])
            if form.scrambled and (rest := inner.size % SPAN):
                note = f"The dump ends in {rest:,} bytes too few to unscramble. They are read as they are."
                dump.warnings = [*inner.warnings, note]
            return dump
    return None


def _wiring_in(form: DumpForm, stored: bytes) -> Wiring | None:
    ordered = _reorder(stored, form.word)
    if not form.scrambled:
        return wiring_of(ordered)
    for wiring in (WIDE, NARROW):
        head = bytes(ordered[wiring.place(address)] for address in range(HEAD)).translate(TO_PLAIN)
        if wiring_of(head) is wiring:
            return wiring
    return None


def forms(container: Container) -> list[tuple[str, str]]:
    """The key and label of each form that these plain bytes can be written in; none if they are no ROM."""
    if container.form == CARD or container.size < _LOOK or not wiring_of(container.read(0, HEAD)):
        return []
    return [(form.key, form.label) for form in _FORMS if container.size >= form.unit]


def encode(plain: bytes, form: str) -> bytes:
    """A whole ROM in one of its `forms`."""
    chosen = next((each for each in _FORMS if each.key == form), None)
    if not chosen or not (wiring := wiring_of(plain[:HEAD])):
        raise WavebankError(f"This image has no form {form!r}.")
    whole = len(plain) - len(plain) % chosen.unit
    spans = (plain[at : min(at + SPAN, whole)] for at in range(0, whole, SPAN))
    return b"".join([*(chosen.encode(span, wiring) for span in spans), plain[whole:]])
