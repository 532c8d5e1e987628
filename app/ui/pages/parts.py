"""Makes the widget for each picture, table and form of a page, and ties it to the window's services."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.pictures import (
    EnvelopePicture,
    FilterPicture,
    KeyMap,
    LfoPicture,
    Mixer,
    VelocityLayers,
    WavePicture,
)
from app.formats.schema.fields import ADVANCED, Field, Link
from app.ui.pages.clipboard import GroupClipboard
from app.ui.pages.page import Part
from app.ui.pages.sample_tools import SampleTools
from app.ui.pages.sections import Body, Section
from app.ui.playback.audition import Audition
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Canvas
from app.ui.widgets.contents import Contents
from app.ui.widgets.envelope import EnvelopeView
from app.ui.widgets.field_models import GroupModel, ItemsModel
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.filter_curve import FilterView
from app.ui.widgets.form import Form
from app.ui.widgets.heading import Heading
from app.ui.widgets.key_map_editor import KeyMapEditor
from app.ui.widgets.layers import LayersView
from app.ui.widgets.lfo_curve import LfoView
from app.ui.widgets.medium_view import MediumView
from app.ui.widgets.mixer import MixerTable

_SHAPE_VIEWS: dict[type, Callable[[Binding, int, Any], Canvas]] = {
    EnvelopePicture: EnvelopeView,
    FilterPicture: FilterView,
    LfoPicture: LfoView,
}


@dataclass(frozen=True)
class Parts:
    binding: Binding
    fields: list[Field]
    audition: Audition
    tools: SampleTools
    clipboard: GroupClipboard
    navigate: Callable[[Item], None]

    def pictures(self, section: Section) -> list[Part]:
        if section.body:
            makers = {Body.USES: self._uses, Body.CONTENTS: self._contents, Body.ITEMS: self._items}
            return [makers[section.body]()]
        if not section.pictures:
            return []
        pictures = self.binding.pictures()
        maps = [place for place in section.pictures if isinstance(pictures[place], KeyMap)]
        parts = [self._key_map(maps)] if maps else []
        return parts + [part for place in section.pictures if (part := self._picture(place))]

    def table(self, section: Section) -> Part | None:
        if not (group := section.table):
            return None
        cells = [field for field in section.groups[group] if field.row]
        pictures = (self.binding.pictures()[place] for place in section.pictures)
        mixer = next((picture for picture in pictures if isinstance(picture, Mixer)), None)
        table = (
            MixerTable(self.binding, mixer, cells)
            if mixer
            else FieldTable(GroupModel(self.binding, cells), group)
        )
        box = QWidget()
        column = QVBoxLayout(box)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addWidget(Heading(group))
        column.addWidget(table)
        return Part(self._with_menus(box), table.refresh)

    def form(self, section: Section) -> Form | None:
        groups = {
            group: [field for field in fields if group != section.table or not field.row]
            for group, fields in section.groups.items()
        }
        if not any(groups.values()):
            return None
        form = Form(self.binding, groups, section.tables_first)
        self._with_menus(form)
        return form

    def _with_menus(self, widget: QWidget) -> QWidget:
        for heading in widget.findChildren(Heading):
            heading.menu_wanted.connect(self.clipboard.fill_menu)
            heading.button.setHidden(not self.clipboard.can_copy(heading.group))
        return widget

    def _picture(self, place: int) -> Part | None:
        binding, picture = self.binding, self.binding.pictures()[place]
        if isinstance(picture, WavePicture):
            from app.ui.pages.wave_editor import WaveEditor  # late: pyqtgraph is slow to load

            editor = WaveEditor(binding, place, self.audition, self.tools)
            return Part(editor, editor.refresh)
        if isinstance(picture, VelocityLayers):
            layers = LayersView(binding, place)
            layers.struck.connect(lambda velocity: self.audition.hold(velocity=velocity))
            layers.released.connect(self.audition.let_go)
            return Part(layers, layers.refresh, 2)
        if view := _SHAPE_VIEWS.get(type(picture)):
            canvas = view(binding, place, picture)
            return Part(canvas, canvas.refresh)
        return None

    def _key_map(self, places: list[int]) -> Part:
        editor = KeyMapEditor(self.binding, places)
        editor.struck.connect(self.audition.hold)
        editor.released.connect(self.audition.let_go)
        editor.pointed.connect(self.audition.prefer)
        editor.navigate.connect(self.navigate)
        self.audition.notes_changed.connect(editor.show_notes)
        return Part(editor, editor.refresh, 2)

    def _uses(self) -> Part:
        contents = Contents()
        contents.navigate.connect(self.navigate)
        link = next(field for field in self.fields if isinstance(field, Link))
        when_empty = f"It uses no {link.target}. Pick one under “{link.group}”."
        return Part(contents, lambda: contents.show_items(self.binding.item.uses(), when_empty))

    def _contents(self) -> Part:
        view = MediumView()
        view.navigate.connect(self.navigate)
        return Part(view, lambda: view.show_medium(_medium_in(self.binding.item)))

    def _items(self) -> Part:
        model = ItemsModel(self.binding, [f for f in self.fields if not f.row and f.group != ADVANCED])
        table = FieldTable(model, "Selected items")
        table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        table.setSortingEnabled(True)
        table.verticalHeader().setToolTip("The slot. Double-click it to go to the item.")
        table.verticalHeader().sectionDoubleClicked.connect(lambda row: self.navigate(model.item(row)))
        return Part(table, partial(_refresh_items, table, model))


def _medium_in(item: Item) -> Medium | None:
    return item.medium if item.kind.is_settings else item.contents()


def _refresh_items(table: FieldTable, model: ItemsModel) -> None:
    if model.reload():
        table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
    table.refresh()
