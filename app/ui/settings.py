"""What the window remembers from one run to the next."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from app.paths import data_folder

VERSION = 1
_RECENT = 10


class Settings(QSettings):
    def __init__(self) -> None:
        super().__init__(str(_file()), QSettings.Format.IniFormat)
        self.setValue("version", VERSION)

    def text(self, key: str, default: str = "") -> str:
        value = self.value(key)
        return value if isinstance(value, str) else default

    def flag(self, key: str) -> bool:
        return self.value(key) in (True, "true")

    def state(self, key: str) -> QByteArray:
        value = self.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def folder(self, purpose: str) -> Path:
        """Where the last file dialog of this purpose ended, if that is still there."""
        text = self.text(f"folders/{purpose}")
        return Path(text) if text and Path(text).is_dir() else Path.home()

    def set_folder(self, purpose: str, folder: Path) -> None:
        self.setValue(f"folders/{purpose}", str(folder))

    def recent_files(self) -> list[Path]:
        return [Path(text) for number in range(_RECENT) if (text := self.text(f"recent/{number}"))]

    def set_recent_files(self, paths: list[Path]) -> None:
        self.remove("recent")
        for number, path in enumerate(list(dict.fromkeys(paths))[:_RECENT]):
            self.setValue(f"recent/{number}", str(path))


def _file() -> Path:
    """A newer program's settings are left as they are, and ours go beside them."""
    usual = data_folder() / "settings.ini"
    found = str(QSettings(str(usual), QSettings.Format.IniFormat).value("version", VERSION))
    return usual if found == str(VERSION) else usual.with_stem(f"settings-{VERSION}")
