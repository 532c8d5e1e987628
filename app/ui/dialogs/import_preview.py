"""The preview of an import. Each change of a choice tries the import anew, beside the window."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QSplitter,
    QWidget,
)

from app.formats.errors import WavebankError
from app.formats.medium import Medium
from app.formats.progress import Progress
from app.formats.words import counted
from app.librarian.adding import format_of
from app.librarian.importing.choices import Choices, numbered
from app.librarian.importing.plan import frames_in_memory, rows_of
from app.librarian.importing.trials import Request, Trial
from app.librarian.mapping.roots import MIDDLE_CS
from app.ui.common.plain import plain_label, plain_tooltip
from app.ui.common.tasks import Task
from app.ui.common.waiting import TaskBar
from app.ui.dialogs.base import Dialog, bullets, text_box
from app.ui.dialogs.import_recordings import Recordings
from app.ui.dialogs.name_id import NameIdField
from app.ui.playback.audition import typical_note
from app.ui.playback.typing_keys import TypingKeys
from app.ui.sampler_memory import chosen_megabytes
from app.ui.selection import Destination
from app.ui.widgets.buttons import Button, PlayButton
from app.ui.widgets.zone_map import ZoneMap
from app.ui.words import describe_files
from app.ui.workspace import Workspace

# Gives the work that tries a request. The trial before it saves reading the files again.
Trier = Callable[[Request, Trial | None], Callable[[Progress], Trial]]

_MAPPINGS = {
    "auto": "Decide from the files",
    "keys": "Across the keys",
    "drums": "Drum kit, in order of name",
    "gm": "Drum kit, General MIDI",
}
_PAUSE = 250  # milliseconds after a change, in which another may follow
_MORE_FLOPPIES = (0, 1, 2, 3, 5, 7)
_FAITHFUL = "Nothing is lost: it will sound like its source."


class ImportPreview(Dialog):
    def __init__(self, workspace: Workspace, place: Destination, trial: Trial, trier: Trier) -> None:
        headline = f"Import {describe_files(trial.request.paths)} into {place.title}"
        super().__init__(workspace.window, "Import", "Import", headline)
        self.trial, self._trier = trial, trier
        self._task: Task[Trial] | None = None
        self._medium, self._audition = place.medium, workspace.audition
        self._asked = numbered(trial.haul.instruments)
        self._pause = QTimer(self, interval=_PAUSE, singleShot=True)
        self._pause.timeout.connect(self._try)
        self.instruments, self.zone_map = QListWidget(), ZoneMap("Key map")
        self.instruments.setAccessibleName("Instruments")
        self.instruments.setToolTip(plain_tooltip("Untick what you do not want. Double-click to rename."))
        self.instruments.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._ticks = [
            Button(text, partial(self._tick_all, state))
            for text, state in (("All", Qt.CheckState.Checked), ("None", Qt.CheckState.Unchecked))
        ]
        self.play, self._typing = (
            PlayButton(self._play, "the selected recording or instrument"),
            TypingKeys(self),
        )
        self.recordings = Recordings(format_of(self._medium))
        self.mappings, self.middle_cs, self.sizes = QComboBox(), QComboBox(), QComboBox()
        self.as_stored = QCheckBox("As s&tored")
        self.as_stored.setToolTip(plain_tooltip("For files exported as stored: no pre-emphasis is added."))
        related = place.landing.item.name if place.landing else ""
        self.name_id = NameIdField(self, related, bool(trial.request.choices.name_id))
        self.name_id.propose_for(trial.haul.name)
        self.summary, self.losses = plain_label(wrap=True, bold=True), text_box("Losses")
        self._bar = TaskBar()
        self._offer_options(chosen_megabytes(workspace.settings))
        self._lay_out()
        self._list_instruments()
        self._show_trial()
        self._connect()
        self.resize(940, 660)

    def _offer_options(self, megabytes: int) -> None:
        for key, label in _MAPPINGS.items():
            self.mappings.addItem(label, key)
        self.middle_cs.addItem("By pitch", None)
        for name in MIDDLE_CS:
            self.middle_cs.addItem(name, name)
        self._limits = _size_limits(self.trial, self._medium, megabytes)
        self.sizes.addItems(list(self._limits))
        self.sizes.setCurrentIndex(self.trial.request.choices.fit)

    def _lay_out(self) -> None:
        options = QHBoxLayout()
        options.setSpacing(6)
        for caption, box in (("&Map", self.mappings), ("Middle &C", self.middle_cs), ("&Size", self.sizes)):
            if box is self.sizes or self.trial.haul.is_mapped:
                options.addWidget(label := QLabel(caption))
                label.setBuddy(box)
                options.addWidget(box)
                options.addSpacing(8)
        options.addStretch()
        options.addWidget(self.name_id)
        options.addWidget(self.as_stored)
        self.name_id.setVisible(self._medium.has_name_ids)
        self.as_stored.setVisible(format_of(self._medium).emphasised)
        listed = QWidget()
        grid = QGridLayout(listed)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.instruments, 0, 0, 1, 2)
        for column, button in enumerate(self._ticks):
            grid.addWidget(button, 1, column)
        self.buttons.addButton(self.play, QDialogButtonBox.ButtonRole.ResetRole)
        top, panes = QSplitter(), QSplitter(Qt.Orientation.Vertical)
        for splitter, parts in (
            (top, {listed: 180, self.zone_map: 720}),
            (panes, {top: 200, self.recordings: 200, self.losses: 100}),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setChildrenCollapsible(False)
            splitter.setSizes(list(parts.values()))
        self.form.addRow(options)
        for row in (self.summary, panes, self._bar):
            self.form.addRow(row)

    def _connect(self) -> None:
        audition, typing = self._audition, self._typing
        for widget in (self.zone_map, self.recordings.table):
            space = QShortcut(
                Qt.Key.Key_Space, widget, context=Qt.ShortcutContext.WidgetShortcut, autoRepeat=False
            )
            space.activated.connect(self._play)
        self.zone_map.struck.connect(audition.hold)
        self.zone_map.released.connect(audition.let_go)
        typing.struck.connect(audition.note_on)
        typing.released.connect(audition.note_off)
        audition.notes_changed.connect(self._show_notes)
        self.instruments.currentRowChanged.connect(self._show_instrument)
        for box in (self.mappings, self.middle_cs, self.sizes):
            box.currentIndexChanged.connect(self._outdate)
        for signal in (self.instruments.itemChanged, self.as_stored.toggled):
            signal.connect(self._outdate)
        self.recordings.changed.connect(self._outdate)
        self.name_id.changed.connect(self._outdate)

    def showEvent(self, event: QShowEvent) -> None:
        """With the focus on the Import button, Space would import instead of playing."""
        super().showEvent(event)
        self.zone_map.setFocus()

    def accept(self) -> None:
        """Enter in a name that is being typed confirms only that name."""
        views = (self.instruments, self.recordings.table)
        if not (self.is_trying or any(view.state() == view.State.EditingState for view in views)):
            super().accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        self._drop_task()
        self._audition.preview(None)
        self.zone_map.show_instrument(None)
        super().done(result)

    def _tick_all(self, state: Qt.CheckState) -> None:
        for row in range(self.instruments.count()):
            self.instruments.item(row).setCheckState(state)

    def _play(self) -> None:
        """A selected recording is heard on its own keys, and so is whatever stands in for it."""
        audition, source = self._audition, self.recordings.selected_source()
        if source is None or audition.is_playing:
            audition.toggle()
            return
        asked = self._asked[self.instruments.currentRow()]
        zones = tuple(zone for zone in asked.zones if zone.source == source)
        audition.hold(*typical_note(replace(asked, zones=zones), zones[0].sample.root_key))

    # Trying

    @property
    def is_trying(self) -> bool:
        return self._pause.isActive() or self._task is not None

    def _request(self) -> Request:
        earlier = self.trial.request
        request = replace(earlier, mapping=self.mappings.currentData(), middle_c=self.middle_cs.currentData())
        name_id = self.name_id.field.text().strip() if self.name_id.wanted.isChecked() else ""
        fit, most_frames = self._limits[self.sizes.currentText()]
        choices = Choices(self.as_stored.isChecked(), fit, most_frames, name_id or None)
        if request.maps_like(earlier):  # another mapping makes other instruments
            rows = list(enumerate(map(self.instruments.item, range(self.instruments.count()))))
            choices = replace(
                choices,
                left_out=frozenset(at for at, row in rows if row.checkState() != Qt.CheckState.Checked),
                instrument_names={at: row.text().strip() for at, row in rows},
                recording_names=dict(self.recordings.names),
                reductions=dict(self.recordings.reductions),
            )
        return replace(request, choices=choices)

    def _outdate(self) -> None:
        self.confirm.setEnabled(False)
        if self._task:
            self._task.cancel()
        self._pause.start()

    def _try(self) -> None:
        self._drop_task()
        self._task = task = Task(self._trier(self._request(), self.trial))
        task.finished.connect(self._take_result)
        self._bar.follow(task)

    def _drop_task(self) -> None:
        if task := self._task:
            self._task = None
            task.stop()

    def _take_result(self) -> None:
        if not (self._task and self._task.is_done) or self._pause.isActive():
            return
        task, self._task = self._task, None
        try:
            trial = task.result()
        except WavebankError as refusal:
            trial = replace(self.trial, outcome=refusal, played=())
        is_remapped, self.trial = trial.haul is not self.trial.haul, trial
        if is_remapped:
            self._asked = numbered(trial.haul.instruments)
            self.recordings.names, self.recordings.reductions = {}, {}
            self._list_instruments()
        self._show_trial()

    # Showing

    def _show_notes(self, keys: set[int]) -> None:
        self.zone_map.show_notes(keys)
        self.play.show_playing(self._audition.is_playing)

    def _list_instruments(self) -> None:
        for button in self._ticks:
            button.setVisible(len(self._asked) > 1)
        self.instruments.blockSignals(True)
        self.instruments.clear()
        for instrument in self._asked:
            row = QListWidgetItem(instrument.name, self.instruments)
            row.setFlags(row.flags() | Qt.ItemFlag.ItemIsEditable)
            row.setCheckState(Qt.CheckState.Checked)
        self.instruments.setCurrentRow(0)
        self.instruments.blockSignals(False)

    def _show_trial(self) -> None:
        if plan := self.trial.plan:
            self.summary.setText(" ".join(plan.sizes()))
            self.losses.setPlainText("\n".join(bullets(plan.arrival.losses)) or _FAITHFUL)
        else:
            self.summary.setText(str(self.trial.outcome))
            self.losses.setPlainText("\n".join(bullets(self.trial.haul.notes)))
        self.confirm.setEnabled(plan is not None)
        self._show_instrument()

    def _show_instrument(self) -> None:
        trial, index = self.trial, self.instruments.currentRow()
        if index < 0:
            return
        shown, stored = self._asked[index], None
        wanted = [at for at in range(len(self._asked)) if at not in trial.request.choices.left_out]
        if trial.plan and index in wanted:
            at = wanted.index(index)
            shown = trial.played[at]
            stored = {row.source: row for row in rows_of(trial.plan.arrival.stored[at], self._medium)}
        self.zone_map.show_instrument(shown)
        self._audition.preview(shown)
        self._typing.reach({key for block in self.zone_map.blocks for key in block.keys})
        self.recordings.show_rows(rows_of(self._asked[index], self._medium), stored)


def _size_limits(trial: Trial, medium: Medium, megabytes: int) -> dict[str, tuple[bool, int | None]]:
    """For each choice of size: whether to fit, and the most frames."""
    limits: dict[str, tuple[bool, int | None]] = {"As it is": (False, None), "Fit the image": (True, None)}
    for floppies in (trial.before.floppies + more for more in _MORE_FLOPPIES if trial.before.floppies):
        frames = trial.before.frames_within(floppies, medium)
        limits[f"Fit {counted(floppies, 'floppy', 'floppies')}"] = True, frames
    if trial.plan and trial.plan.load:
        limits[f"Fit a sampler with {megabytes} MB"] = True, frames_in_memory(medium, megabytes)
    return limits
