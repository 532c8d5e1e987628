"""Makes the widget for each picture, table and form of a page, and ties it to the window's services."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.pictures import (
    EnvelopePicture,
    EqPicture,
    FilterPicture,
    KeyMap,
    KeyRanges,
    LfoPicture,
    RowPictures,
    VelocityLayers,
    WavePicture,
)
from app.formats.schema.fields import ADVANCED, Field, Link
from app.ui.pages.clipboard import GroupClipboard
from app.ui.pages.page import Part
from app.ui.pages.sample_tools import SampleTools
from app.ui.pages.sections import Body, Section
from app.ui.pages.zone_editor import KitEditor, ZoneEditor
from app.ui.playback.audition import Audition
from app.ui.widgets.binding import Binding, RowBinding
from app.ui.widgets.canvas import Canvas
from app.ui.widgets.contents import Contents
from app.ui.widgets.envelope import EnvelopeView
from app.ui.widgets.eq_curve import EqView
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.filter_curve import FilterView
from app.ui.widgets.form import Form
from app.ui.widgets.heading import Heading
from app.ui.widgets.items_table import ItemsTable
from app.ui.widgets.key_map_editor import KeyMapEditor
from app.ui.widgets.layers import LayersView
from app.ui.widgets.lfo_curve import LfoView
from app.ui.widgets.medium_view import MediumView
from app.ui.widgets.mixer import MixerTable
from app.ui.widgets.row_models import ZoneRowsModel
from app.ui.widgets.table_kinds import make_table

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

    def pictures(self, section: Section, table: FieldTable | None) -> list[Part]:
        if section.body:
            makers = {Body.USES: self._uses, Body.CONTENTS: self._contents, Body.ITEMS: self._items}
            return [makers[section.body]()]
        if not section.pictures:
            return []
        pictures = self.binding.pictures()
        if maps := [place for place in section.pictures if isinstance(pictures[place], KeyMap)]:
            return [self._key_map(maps, table)]
        return [part for place in section.pictures for part in self._picture(self.binding, place, table)]

    def table(self, section: Section) -> FieldTable | None:
        if not (group := section.table):
            return None
        table = make_table(self.binding, group, [field for field in section.groups[group] if field.row])
        if isinstance(table, MixerTable):
            table.struck.connect(self.audition.hold_part)
            table.released.connect(self.audition.let_go)
        return table

    def headed(self, table: FieldTable) -> QWidget:
        box = QWidget()
        column = QVBoxLayout(box)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addWidget(Heading(table.group))
        column.addWidget(table)
        return self._with_menus(box)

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

    def _picture(self, binding: Binding, place: int, table: FieldTable | None) -> list[Part]:
        picture = binding.pictures()[place]
        if isinstance(picture, WavePicture):
            from app.ui.pages.wave_editor import WaveEditor  # late: pyqtgraph is slow to load

            editor = WaveEditor(binding, place, self.audition, self.tools)
            return [Part(editor, editor.refresh)]
        if isinstance(picture, VelocityLayers | KeyRanges):
            layers = LayersView(binding, place, picture)
            if isinstance(picture, KeyRanges):
                layers.struck.connect(self.audition.hold)
            else:
                layers.struck.connect(lambda velocity: self.audition.hold(velocity=velocity))
            layers.released.connect(self.audition.let_go)
            return [Part(layers, layers.refresh, 2)]
        if isinstance(picture, EqPicture) and table:
            curve = EqView(binding, place, picture)
            table.row_chosen.connect(curve.show_row)
            return [Part(curve, curve.refresh)]
        if isinstance(picture, RowPictures) and table:
            return self._row_pictures(picture, table)
        if view := _SHAPE_VIEWS.get(type(picture)):
            canvas = view(binding, place, picture)
            return [Part(canvas, canvas.refresh)]
        return []

    def _row_pictures(self, picture: RowPictures, table: FieldTable) -> list[Part]:
        binding = RowBinding(self.binding, [picture.label], table.fields.row_title(0))
        parts = [part for n in range(len(binding.pictures())) for part in self._picture(binding, n, None)]

        def refresh() -> None:
            binding.follow(table.fields.row_title(max(table.currentIndex().row(), 0)))
            for part in parts:
                part.refresh()

        table.row_chosen.connect(refresh)
        return [replace(part, refresh=refresh) for part in parts]

    def _key_map(self, places: list[int], table: FieldTable | None) -> Part:
        """Over its table a key map stands alone. Elsewhere the pictures of its zones are under it."""
        keys = KeyMapEditor(self.binding, places)
        keys.struck.connect(self.audition.hold)
        keys.released.connect(self.audition.let_go)
        keys.pointed.connect(self.audition.prefer)
        self.audition.notes_changed.connect(keys.show_notes)
        if not table:
            editor = (KitEditor if keys.is_kit else ZoneEditor)(keys)
            return Part(editor, editor.refresh)
        if isinstance(model := table.fields, ZoneRowsModel):
            table.row_chosen.connect(lambda row: keys.select(model.zones[row][0], model.zones[row][-1]))
        return Part(keys, keys.refresh)

    def _uses(self) -> Part:
        contents = Contents()
        contents.navigate.connect(self.navigate)
        link = next(field for field in self.fields if isinstance(field, Link))
        when_empty = f"It uses no {link.target}. Drop sounds here, or pick one under “{link.group}”."
        return Part(contents, lambda: contents.show_items(self.binding.item.uses(), when_empty))

    def _contents(self) -> Part:
        view = MediumView()
        view.navigate.connect(self.navigate)
        return Part(view, lambda: view.show_medium(_medium_in(self.binding.item)))

    def _items(self) -> Part:
        table = ItemsTable(self.binding, [f for f in self.fields if not f.row and f.group != ADVANCED])
        return Part(table, table.refresh)


def _medium_in(item: Item) -> Medium | None:
    return item.medium if item.kind.is_settings else item.contents()
