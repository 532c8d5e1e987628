"""The recordings of one instrument in an import's preview: where each plays, and how it will be stored."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from app.formats.medium import AudioFormat
from app.formats.words import counted
from app.librarian.conform import Reduction, is_mono
from app.librarian.importing.plan import Row
from app.ui import theme
from app.ui.common.plain import plain_label
from app.ui.widgets.tables import ColumnTitles

_HEADINGS = ("Name", "Keys", "Velocities", "Root", "In the file", "Stored as")
_GAP = 12  # pixels between columns


class Recordings(QWidget):
    changed = Signal()

    def __init__(self, form: AudioFormat) -> None:
        super().__init__()
        self.names: dict[str, str] = {}
        self.reductions: dict[str, Reduction] = {}
        self._rows: Sequence[Row] = ()
        self._can_be_stereo = not is_mono(form)
        self.table = QTableWidget(0, len(_HEADINGS))
        self.table.setAccessibleName("Recordings")
        self.table.setHorizontalHeader(ColumnTitles(Qt.Orientation.Horizontal, self.table))
        self.table.setAlternatingRowColors(True)
        self.table.setHorizontalHeaderLabels(_HEADINGS)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setTabKeyNavigation(False)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.rates = QComboBox()
        self.rates.setAccessibleName("Rate")
        self.rates.addItem("Best rate", None)
        for rate in sorted(form.rates, reverse=True):
            self.rates.addItem(f"{rate / 1000:g} kHz at most", rate)
        self.mono = QCheckBox("Mix to m&ono")
        self._scope = plain_label()
        controls = QHBoxLayout()
        for widget in (self._scope, self.rates, self.mono):
            controls.addWidget(widget)
        controls.addStretch()
        controls.addWidget(plain_label("Double-click a name to change it.", muted=True))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table)
        layout.addLayout(controls)
        self.table.itemChanged.connect(self._rename)
        self.table.itemSelectionChanged.connect(self._show_choice)
        self.rates.activated.connect(lambda: self._reduce(rate=self.rates.currentData()))
        self.mono.clicked.connect(lambda: self._reduce(mono=self.mono.isChecked()))

    def show_rows(self, asked: Sequence[Row], stored: Mapping[str, Row] | None) -> None:
        """`stored` has what fitting kept. It is None while that is not known."""
        table = self.table
        table.blockSignals(True)
        if asked != self._rows:
            table.setRowCount(0)
            table.setRowCount(len(asked))
        self._rows = asked
        for index, row in enumerate(asked):
            kept = stored.get(row.source) if stored else None
            outcome = kept.form if kept else "" if stored is None else "Left out"
            place = kept or row
            name = self.names.get(row.source, row.name)
            for column, text in enumerate((name, place.keys, place.velocities, row.root, row.form, outcome)):
                if not (cell := table.item(index, column)):
                    table.setItem(index, column, cell := QTableWidgetItem())
                    cell.setFlags(cell.flags() & ~Qt.ItemFlag.ItemIsEditable if column else cell.flags())
                cell.setText(text)
                cell.setData(Qt.ItemDataRole.ForegroundRole, None if kept else theme.colours().muted)
        for column in range(1, len(_HEADINGS)):
            table.resizeColumnToContents(column)
            table.setColumnWidth(column, table.columnWidth(column) + _GAP)
        table.blockSignals(False)
        self._show_choice()

    def selected_source(self) -> str | None:
        """That of the first selected recording."""
        rows = self.table.selectionModel().selectedRows()
        return self._rows[rows[0].row()].source if rows else None

    def _chosen(self) -> Sequence[Row]:
        """The selected rows, or else all."""
        return [self._rows[index.row()] for index in self.table.selectionModel().selectedRows()] or self._rows

    def _show_choice(self) -> None:
        rows = self._chosen()
        reductions = [self.reductions.get(row.source, Reduction()) for row in rows]
        rates = {reduction.rate for reduction in reductions}
        self._scope.setText("All recordings" if rows is self._rows else counted(len(rows), "recording"))
        self.rates.setCurrentIndex(max(self.rates.findData(rates.pop()), 0) if len(rates) == 1 else -1)
        self.mono.setChecked(bool(rows) and all(reduction.mono for reduction in reductions))
        self.mono.setEnabled(self._can_be_stereo and any(row.is_stereo for row in rows))

    def _reduce(self, **change: Any) -> None:
        for row in self._chosen():
            self.reductions[row.source] = replace(self.reductions.get(row.source, Reduction()), **change)
        self.reductions = {source: each for source, each in self.reductions.items() if each != Reduction()}
        self.changed.emit()

    def _rename(self, cell: QTableWidgetItem) -> None:
        row = self._rows[cell.row()]
        self.names[row.source] = cell.text().strip() or row.name
        self.changed.emit()
