"""How the window looks: the light and dark colours, and the icons."""

from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from app.paths import resource

THEMES = ("system", "light", "dark")
_BUTTON_ICONS = (16, 18)  # pixels


@dataclass(frozen=True)
class Colours:
    window: QColor
    base: QColor  # of lists and fields
    canvas: QColor  # of pictures
    button: QColor
    border: QColor
    grid: QColor
    text: QColor
    muted: QColor
    selection: QColor
    selected_key: QColor
    accent: QColor
    waveform: QColor
    marker: QColor  # start and end
    loop: QColor
    release_loop: QColor
    playhead: QColor
    warning: QColor
    fault: QColor
    changed: QColor  # of what differs from the saved file
    zones: tuple[QColor, ...]

    def zone(self, number: int) -> QColor:
        return self.zones[number % len(self.zones)]


def _colours(zones: str, **named: str) -> Colours:
    return Colours(zones=tuple(map(QColor, zones.split())), **{key: QColor(v) for key, v in named.items()})


LIGHT = _colours(
    window="#f1f2f4",
    base="#ffffff",
    canvas="#fbfcfd",
    button="#fafbfc",
    border="#cfd4da",
    grid="#e3e6ea",
    text="#1f252c",
    muted="#626c78",
    selection="#cfe7ea",
    selected_key="#8fd0d8",
    accent="#0b7a87",
    waveform="#1c8c99",
    marker="#4b5563",
    loop="#c26a00",
    release_loop="#8455c9",
    playhead="#d6336c",
    warning="#a15c00",
    fault="#c4302b",
    changed="#7c3fd6",
    zones="#6dbcc6 #e6b168 #9db8ee #a5cc84 #dba0c6 #e89c8a #b8a6e8 #7ecdb0",
)
# Fields are lighter than the window, or Fusion's dark outlines would vanish on them.
DARK = _colours(
    window="#202328",
    base="#2b2f36",
    canvas="#15171a",
    button="#353a42",
    border="#424852",
    grid="#2a2e34",
    text="#e0e4e9",
    muted="#98a2ae",
    selection="#285a65",
    selected_key="#4a9eaa",
    accent="#4cc2cf",
    waveform="#4cc2cf",
    marker="#c5ccd6",
    loop="#f0a640",
    release_loop="#b695f0",
    playhead="#ff7aa2",
    warning="#f0b45a",
    fault="#ff7b72",
    changed="#c9a6ff",
    zones="#2f8792 #a8742c #4d6fb5 #5f8a3c #9c5685 #ad5a47 #7460b3 #358c6c",
)


def colours() -> Colours:
    """The colours of the present theme. Every widget gets a PaletteChange event when they change."""
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(name: str) -> None:
    """A palette only: a style sheet on the whole application would slow every page that is built."""
    hints = QApplication.styleHints()
    scheme = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(name)
    if hasattr(hints, "setColorScheme"):  # from Qt 6.8 on, the title bar and the system's dialogs follow
        hints.setColorScheme(scheme or Qt.ColorScheme.Unknown)
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    is_dark = (scheme or hints.colorScheme()) == Qt.ColorScheme.Dark
    QApplication.setPalette(palette := _palette(DARK if is_dark else LIGHT))
    if is_dark:  # Fusion shades these from the window's colour, and in the dark they would vanish
        palette.setColor(QPalette.ColorRole.Window, DARK.muted)
    for widget in ("QCheckBox", "QRadioButton"):
        QApplication.setPalette(palette, widget)  # type: ignore[arg-type]
    for styled in filter(QWidget.styleSheet, QApplication.allWidgets()):
        styled.setStyleSheet(styled.styleSheet())  # it would keep the colours that it had when this was set


def _palette(theme: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(theme.button, theme.window)
    for colour, roles in (
        (theme.base, (role.Base, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.selection, (role.Highlight,)),
        (theme.accent, (role.Link, role.LinkVisited, role.Accent)),
        (theme.border, (role.Mid,)),
        (theme.grid, (role.Midlight,)),
    ):
        for each in roles:
            palette.setColor(each, colour)
    faded = QColor(theme.muted)
    faded.setAlpha(170)
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette


@cache
def icon(name: str) -> QIcon:
    """One of resources/icons, whose tones suit both themes. A kind without one of its own gets "item"."""
    path = resource("icons") / f"{name}.svg"
    made = QIcon(str(path if path.exists() else path.with_stem("item")))
    for size in _BUTTON_ICONS:  # in the dark, Qt's own disabled icon looks like the enabled one
        pixmap = made.pixmap(size)
        with QPainter(pixmap) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationIn)
            painter.fillRect(pixmap.rect(), QColor(0, 0, 0, 90))
        made.addPixmap(pixmap, QIcon.Mode.Disabled)
    return made
