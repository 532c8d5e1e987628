"""What SRX and SR-JV80 boards share: sounds can be added to them, copied, duplicated and deleted."""

from abc import abstractmethod
from collections.abc import Sequence

from app.formats.item import Item
from app.formats.medium import Added, Vacancy
from app.formats.progress import Progress, unwatched
from app.formats.rom.building import adding, copying, removing
from app.formats.rom.building.tables import TableEditor
from app.formats.rom.rom import WaveRom
from app.formats.sound.instrument import Instrument


class Board(WaveRom):
    @abstractmethod
    def editor(self) -> TableEditor: ...

    def vacancy(self) -> Vacancy:
        free = {room.what: room.total - room.used for room in self.room()}
        return Vacancy(free["audio"], free["samples"])

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        return adding.add(self.editor(), instruments, name, progress)

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        return copying.adopt(self.editor(), items, progress)

    def duplicate(self, items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
        return copying.duplicate(self.editor(), items, progress)

    def remove(self, items: Sequence[Item], progress: Progress = unwatched) -> None:
        removing.remove(self.editor(), items, progress)
