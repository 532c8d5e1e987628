"""A `.syx` file as a medium. An edit changes the bytes of its values and their checksums, and no others."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from app.formats.containers.memory import Memory
from app.formats.errors import WavebankError
from app.formats.files import naming, read_whole
from app.formats.findings import Finding, Repair
from app.formats.image import Extent, Image
from app.formats.item import Item
from app.formats.rom.patch_file import KEYS, FileKit, FilePatch, PatchFile
from app.formats.rom.synth import xv
from app.formats.rom.synth.models import Model
from app.formats.rom.synth.patches import DrumTone, JvKit, Patch
from app.formats.rom.sysex.dumps import MODELS, Dump, gather
from app.formats.rom.sysex.messages import Message, checksum, read_messages
from app.formats.schema.fields import Field
from app.formats.schema.record import Layout, Record, locked
from app.formats.words import counted

_LARGEST = 16 << 20  # over 10,000 patches
_NOT_SENT = "the file's messages have no place for it."


class _Received(Patch):
    """An item whose record is put together from its messages. What they lack is as in a new patch."""

    medium: "SysexFile"

    @property
    def _dump(self) -> Dump:
        return self.medium.dumps[self.kind.key][self.slot]

    @property
    def slot_label(self) -> str:
        addresses, base = self.model.addresses, self._dump.base
        return f"U{addresses.user.index(base) + 1}" if addresses and base in addresses.user else ""

    @property
    def layout(self) -> Layout:
        return self.medium.cached(("layout", self.id), (), self._with_absent_fields_locked)

    def _with_absent_fields_locked(self) -> Layout:
        return _with_only(self.model, frozenset(at for at, _, _ in self._dump.cells()))

    def why_fixed(self, field: Field) -> str:
        return _NOT_SENT

    def extents(self) -> Sequence[Extent]:
        return [Extent(message.data.start, len(message.data) + 1) for message in self._dump.messages]

    @property
    def data(self) -> bytes:
        return self._received()[0]

    def _received(self) -> tuple[bytes, int]:
        """The record, and the count of the values that were too large for their bits in it."""

        def receive() -> tuple[bytes, int]:
            record, file, cut = memoryview(bytearray(self.model.layout.blank.data)), self.medium.file(), 0
            for _, cell, sources in self._dump.cells():
                cell.receive(record, sent := bytes(file[source.offset] for source in sources))
                cut += cell.sent(record) != sent
            return bytes(record), cut

        return self.medium.cached(("record", self.id), self.extents(), receive)

    def store(self, record: Record) -> None:
        image, old, new = self.medium.image, memoryview(self.data), memoryview(record.data)
        changed: set[Message] = set()
        with image.editing():
            for _, cell, sources in self._dump.cells():
                if (sent := cell.sent(new)) != cell.sent(old):
                    for byte, source in zip(sent, sources, strict=False):
                        image.write(source.offset, bytes([byte]))
                        changed.add(source.message)
            self.medium.write_checksums(changed)
            if self.data != record.data:
                raise WavebankError(f"{self.title} cannot be changed so: {_NOT_SENT}")

    def marks(self) -> list[Finding]:
        return [*(Finding(flaw, fault=False, item=self.id) for flaw in self.flaws()), *super().marks()]

    def flaws(self) -> Iterator[str]:
        """Sentences on how the record differs from what its messages say."""
        if missing := self._dump.missing_blocks():
            count = f"{missing} of its {len(self.model.form.blocks)} messages"
            yield f"The file lacks {count}. A new {self.kind.label.lower()}'s values stand in for them."
        if cut := self._received()[1]:
            yield f"It has {counted(cut, 'value')} too large for the synthesizer, read without the excess."


@lru_cache(maxsize=64)
def _with_only(model: Model, addresses: frozenset[int]) -> Layout:
    """A layout in which only the fields that are sent at these addresses can be set."""
    cells = (cell for block in model.form.blocks for at, cell in block.placed() if at in addresses)
    sent = {bit for cell in cells for bit in cell.stored.bits()}
    absent = (key for key, field in model.layout.known.items() if not sent.issuperset(field.encoding.bits()))
    return locked(model.layout, frozenset(absent))


class SysexPatch(_Received, FilePatch):
    pass


class SysexJvKit(_Received, JvKit):
    pass


class SysexXvKit(_Received, FileKit):
    pass


class SysexTone(_Received, DrumTone):
    pass


class SysexFile(PatchFile):
    """No edit changes an address, so the messages are sorted once."""

    format = "syx"
    item_types = (SysexPatch, SysexJvKit, SysexTone)

    def __init__(self, image: Image) -> None:
        super().__init__(image)
        if image.size > _LARGEST:
            raise WavebankError(f"It is a SysEx file of over {_LARGEST >> 20} MB. Split it first.")
        messages = list(read_messages(self.file()))
        if not (found := gather(filter(None, messages))):
            raise WavebankError("It is a SysEx file, but holds no patch or kit of a JV, JD-990 or XV.")
        self.dumps = {
            kind: dict(enumerate(dump for dump in found if dump.model in models))
            for kind, models in MODELS.items()
        }
        kits = self.dumps["kit"].items()
        self.dumps["tone"] = {
            n * KEYS + key: t for n, kit in kits for key, t in sorted(kit.drum_tones().items())
        }
        self._messages = [message for dump in found for message in dump.messages]
        self._others = len(messages) - len(self._messages)
        self._names = list(dict.fromkeys(dump.model.name for dump in found))

    @property
    def description(self) -> str:
        return f"{' and '.join(self._names)} SysEx file"

    def file(self) -> bytes:
        size = self.image.size
        return self.cached("file", [Extent(0, size)], lambda: self.image.read(0, size))

    def at(self, kind: str, slot: int) -> Item:
        dump = self.dumps.get(kind, {}).get(slot)
        return SysexXvKit(self, slot) if dump and dump.model is xv.KIT else super().at(kind, slot)

    def model_at(self, kind: str, slot: int) -> Model:
        return self.dumps[kind][slot].model

    def places(self, kind: str) -> Mapping[int, Extent]:
        def first_messages() -> dict[int, Extent]:
            starts = {slot: dump.messages[0].data for slot, dump in self.dumps.get(kind, {}).items()}
            return {slot: Extent(data.start, len(data)) for slot, data in starts.items()}

        return self.cached(("places", kind), (), first_messages)

    def write_checksums(self, messages: Iterable[Message]) -> None:
        for summed in (message.summed for message in messages):
            self.image.write(summed.stop, bytes([checksum(self.image.read(summed.start, len(summed)))]))

    def findings(self) -> list[Finding]:
        file, findings = self.file(), []
        if wrong := [
            each for each in self._messages if checksum(file[each.summed.start : each.data.stop + 1])
        ]:
            message = (
                f"The checksum is wrong in {len(wrong)} of its {counted(len(self._messages), 'message')}. "
                "Their values may be damaged, and a synthesizer ignores them."
            )
            repair = Repair(
                "Take the values as they are, and correct the checksums.", lambda: self.write_checksums(wrong)
            )
            findings.append(Finding(message, fault=True, repair=repair))
        if self._others:
            message = (
                f"It has {counted(self._others, 'message')} of no patch or kit, or cut short, kept as stored."
            )
            findings.append(Finding(message, fault=False))
        return findings


class _Imported(SysexFile):
    """A file whose patches are about to be copied. Their marks stay behind, so it warns of those too."""

    def warnings(self) -> list[str]:
        items = (item for item in self.items() if isinstance(item, _Received))
        return [*super().warnings(), *(f"{item.title}: {flaw}" for item in items for flaw in item.flaws())]


def read_sysex(path: Path) -> SysexFile:
    with naming(path):
        return _Imported(Image(Memory(read_whole(path, _LARGEST))))
