"""SVD files: the user memory of an XV-3080, XV-5080 or Fantom, with patches and kits but no audio.

The layout rests on one description and no real file. So a chunk is offered only if its records make sense,
and every other byte is kept as it is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.image import Extent, Image
from app.formats.item import Kind
from app.formats.rom.patch_file import KEYS, FileKit, FilePatch, PatchFile
from app.formats.rom.svd_chunks import Chunk, read_chunks
from app.formats.rom.synth import xv
from app.formats.rom.synth.models import Model
from app.formats.rom.synth.patches import DrumTone, Patch

_NAME_LENGTH, _CHARACTER_BITS = 12, 7
_MOST_RECORDS = 1024  # no synthesizer of these has more than 128 of a kind


@dataclass(frozen=True)
class _Contents:
    """What the chunks with one tag hold."""

    kind: str
    plural: str
    models: Mapping[int, Model]  # by the stride


_MODEL_CODE = "XV88"
_CONTENTS = {
    "PATa": _Contents(
        "patch",
        "patches",
        {574: xv.PATCH, 938: replace(xv.PATCH, name="XV-5080"), 956: replace(xv.PATCH, name="Fantom")},
    ),
    "RHYa": _Contents(
        "kit", "drum kits", {10_808: replace(xv.KIT, name="XV"), 10_824: replace(xv.KIT, name="Fantom")}
    ),
    "PRFa": _Contents("performance", "performances", {926: xv.PERFORMANCE}),
}


class Performance(Patch):
    kind = Kind("performance", "Performance", "Performances", is_top=True)


class SvdFile(PatchFile):
    """No edit changes which records there are, so the file is surveyed once."""

    format = "svd"
    item_types = (Performance, FilePatch, FileKit, DrumTone)

    def __init__(self, image: Image) -> None:
        super().__init__(image)
        self._models = {"tone": xv.DRUM_TONE}
        self._places: dict[str, dict[int, Extent]] = {kind.key: {} for kind in self.kinds}
        self._findings = [finding for chunk in read_chunks(image) for finding in self._survey(chunk)]
        if not any(self._places.values()):
            reasons = " ".join(finding.message for finding in self._findings)
            raise WavebankError(
                f"It is an SVD file with no patch or kit that can be read. {reasons}".rstrip()
            )

    @property
    def description(self) -> str:
        model = self._models.get("patch")
        return f"{model.name if model else 'XV'} SVD file"

    def model_at(self, kind: str, slot: int) -> Model:
        return self._models[kind]

    def places(self, kind: str) -> Mapping[int, Extent]:
        return self._places.get(kind, {})

    def findings(self) -> list[Finding]:
        return list(self._findings)

    def _survey(self, chunk: Chunk) -> Iterator[Finding]:
        """Take on the records of a chunk, and say what is wrong with it."""
        if not (contents := _CONTENTS.get(chunk.tag)):
            if chunk.place.offset + chunk.place.length > self.image.size:
                yield Finding(f"The file ends before its chunk {chunk.tag} does.", fault=True)
            return
        table, model = f"The table of {contents.plural}", contents.models.get(chunk.stride)
        if chunk.damage:
            yield Finding(f"{table} {chunk.damage}.", fault=True)
        if not chunk.offsets:
            return
        if not model or chunk.model != _MODEL_CODE or len(chunk.offsets) > _MOST_RECORDS:
            form = f"{chunk.model}, {len(chunk.offsets):,} records of {chunk.stride:,} bytes"
            yield Finding(f"{table} is of an unknown form ({form}), and is kept as it is.", fault=False)
        elif contents.kind in self._models:
            yield Finding(f"A second table of {contents.plural} is kept as it is.", fault=False)
        else:
            yield from self._take(chunk, contents.kind, model, table)

    def _take(self, chunk: Chunk, kind: str, model: Model, table: str) -> Iterator[Finding]:
        stored = {slot: self.image.read(offset, model.size) for slot, offset in enumerate(chunk.offsets)}
        used = {slot: data for slot, data in stored.items() if len(set(data)) > 1}
        named = {slot: data for slot, data in used.items() if _has_name(data)}
        if 2 * len(named) < len(used):  # only one in thirty runs of random bytes passes for a name
            yield Finding(f"{table} makes no sense as this synthesizer's, and is kept as it is.", fault=True)
            return
        if nameless := len(used) - len(named):
            count = f"{nameless} of its {len(stored)} records"
            yield Finding(
                f"{table} has no readable name in {count}, which are kept as they are.", fault=False
            )
        self._models[kind] = model
        for slot in named:
            offset = chunk.offsets[slot]
            self._places[kind][slot] = Extent(offset, model.size if kind == "kit" else chunk.stride)
            if kind == "kit":
                self._places["tone"] |= _drum_tones(slot, offset)


def _drum_tones(kit: int, offset: int) -> dict[int, Extent]:
    first = offset + xv.KIT_KEYS_AT
    return {
        kit * KEYS + key: Extent(first + key * xv.DRUM_TONE_SIZE, xv.DRUM_TONE_SIZE) for key in range(KEYS)
    }


def _has_name(data: bytes) -> bool:
    bits = f"{int.from_bytes(data):0{8 * len(data)}b}"
    starts = range(0, _NAME_LENGTH * _CHARACTER_BITS, _CHARACTER_BITS)
    return all(int(bits[start : start + _CHARACTER_BITS], 2) >= ord(" ") for start in starts)
