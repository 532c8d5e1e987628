"""The strip under the page: the keyboard, Play, volume, meter and devices, and why it is silent."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtGui import QActionGroup, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QMenu, QSlider, QVBoxLayout, QWidget

from app.formats.sound.notes import note_name
from app.ui import theme
from app.ui.common.plain import plain_caption, plain_tooltip
from app.ui.playback.audition import Audition
from app.ui.playback.typing_keys import TypingKeys
from app.ui.widgets.buttons import PlayButton, menu_button
from app.ui.widgets.keyboard import Keyboard
from app.ui.widgets.labels import ElidedLabel
from app.ui.widgets.meter import Meter

_START_DELAY = 400  # milliseconds: the first window is drawn before the sound process takes a core
_DEFAULT_VOLUME = 90
_COMPARING = "You are hearing the saved sound. C switches back to your edit."
_TYPING_HELP = "A S D F … are white, W E T Y … black. Z and X change the octave."


class Transport(QWidget):
    def __init__(self, audition: Audition) -> None:
        super().__init__()
        self._audition, self._player = audition, audition.player
        self._output: str | None = None
        self._midi_input: str | None = None
        self._source: str | None = None  # of the instrument that is loaded
        self.keyboard, self.typing = Keyboard(), TypingKeys(self)
        self.play = PlayButton(audition.toggle, "the selection")
        self.status, self.meter = ElidedLabel(muted=True), Meter()
        self.symbol = QLabel(pixmap=theme.icon("oddity").pixmap(14))
        self.status.setAccessibleName("State of the sound")
        self.volume = QSlider(Qt.Orientation.Horizontal)
        self.volume.setMaximum(100)
        self.volume.setAccessibleName("Volume")
        self.volume.valueChanged.connect(self._set_volume)
        self.volume.setValue(_DEFAULT_VOLUME)
        self.outputs = menu_button("speaker", "Audio output", self._list_outputs)
        self.midi_inputs = menu_button("midi", "MIDI input", self._list_midi_inputs)
        for source in (self.keyboard, self.typing):
            source.struck.connect(audition.note_on)
            source.released.connect(audition.note_off)
        self.typing.moved.connect(self._show_state)
        audition.state_changed.connect(self._show_state)
        audition.loaded.connect(self._show_zones)
        audition.notes_changed.connect(self.keyboard.show_notes)
        audition.notes_changed.connect(self._show_playing)
        audition.ticked.connect(self._show_levels)
        self._arrange()
        self._show_state()

    def _arrange(self) -> None:
        self.volume.setFixedWidth(110)
        self.meter.setFixedWidth(90)
        line = QHBoxLayout()
        line.setSpacing(6)
        for widget in (
            self.play,
            self.symbol,
            self.status,
            self.outputs,
            self.volume,
            self.meter,
            self.midi_inputs,
        ):
            line.addWidget(widget, int(widget is self.status))
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 2, 12, 2)
        column.setSpacing(1)
        column.addWidget(self.keyboard)
        column.addLayout(line)

    def give_way(self, page_has_keyboard: bool) -> None:
        """There is only one keyboard in the window."""
        self.keyboard.setHidden(page_has_keyboard)

    def save_state(self, settings: QSettings) -> None:
        settings.setValue("sound/volume", self.volume.value())
        settings.setValue("sound/typing_base", self.typing.chosen)
        settings.setValue("sound/output", self._output or "")
        settings.setValue("sound/midi_input", self._midi_input or "")

    def restore_state(self, settings: QSettings) -> None:
        def text(key: str) -> str:
            return str(settings.value(f"sound/{key}") or "")

        if (volume := str(settings.value("sound/volume"))).isdecimal():
            self.volume.setValue(min(int(volume), 100))
        if text("typing_base").isdecimal():
            self.typing.move_to(int(text("typing_base")))
        self._set_output(text("output") or None)
        self._set_midi_input(text("midi_input") or None)

    def showEvent(self, event: QShowEvent) -> None:
        QTimer.singleShot(_START_DELAY, self, self._player.start)

    def _show_state(self) -> None:
        state, keys, silence = self._player.state, self.typing.keys, self._audition.silence
        if keys != self.keyboard.typed:
            self.keyboard.typed = keys
            self.keyboard.update()
        remark = silence or _COMPARING * self._audition.hears_saved
        self.status.setText(remark or f"Letter keys play from {note_name(keys.start)}: {_TYPING_HELP}")
        self.symbol.setVisible(bool(remark))
        self.outputs.setToolTip(plain_tooltip(f"Audio output: {state.output or 'system default'}"))
        self.midi_inputs.setToolTip(plain_tooltip(f"MIDI input: {state.midi_input or 'none'}"))

    def _show_playing(self) -> None:
        self.play.show_playing(self._audition.is_playing)

    def _show_zones(self) -> None:
        instrument = self._audition.instrument
        self.keyboard.show_instrument(instrument)
        if (
            source := instrument.source if instrument else None
        ) != self._source:  # an edit leaves the octave alone
            self._source = source
            self.typing.reach(self.keyboard.zones)

    def _show_levels(self) -> None:
        self.meter.show_levels(self._player.levels())

    def _set_volume(self, percent: int) -> None:
        self._player.set_volume((percent / 100) ** 2)  # nearer to how loud it seems
        self.volume.setToolTip(f"Volume: {percent} %")

    def _set_output(self, name: str | None) -> None:
        self._output = name
        self._player.set_output(name)

    def _set_midi_input(self, name: str | None) -> None:
        self._midi_input = name
        self._player.set_midi_input(name)

    def _list_outputs(self, menu: QMenu) -> None:
        state = self._player.state
        _list_devices(menu, "System default", state.outputs, self._output, self._set_output)
        menu.addSeparator()
        menu.addAction(theme.icon("refresh"), "Look for new outputs", self._player.rescan)

    def _list_midi_inputs(self, menu: QMenu) -> None:
        state = self._player.state
        _list_devices(menu, "No MIDI input", state.midi_inputs, self._midi_input, self._set_midi_input)
        if state.midi_problem or not state.midi_inputs:
            menu.addSeparator()
            menu.addAction(plain_caption(state.midi_problem or "No MIDI device was found.")).setEnabled(False)
        menu.addSeparator()
        menu.addAction(theme.icon("refresh"), "Connect again", self._player.rescan)


def _list_devices(
    menu: QMenu,
    neither: str,
    present: Sequence[str],
    chosen: str | None,
    choose: Callable[[str | None], None],
) -> None:
    """The chosen one stays in the list while it is unplugged."""
    group = QActionGroup(menu)
    for name in dict.fromkeys([None, *present, chosen]):
        text = neither if name is None else name if name in present else f"{name} (not connected)"
        action = menu.addAction(plain_caption(text), partial(choose, name))
        action.setCheckable(True)
        action.setChecked(name == chosen)
        group.addAction(action)
