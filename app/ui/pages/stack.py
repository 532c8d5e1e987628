"""The pages that have been built, by the shape of what they show. The usual ones are built ahead of need."""

import importlib
import threading
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QApplication, QStackedWidget

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.pictures import shape_of
from app.formats.schema.fields import Field, Link
from app.ui.pages.header import name_field
from app.ui.pages.page import Page
from app.ui.pages.parts import Parts
from app.ui.pages.sections import Body, Section, plan

_FEW = 12  # settings, which would look lost on a page of their own
_PAUSE = 120  # milliseconds before each page that is built ahead
_AFTER_LAUNCH = 700


class PageStack(QStackedWidget):
    turned = Signal()  # another page or tab is on show

    def __init__(self, parts: Parts) -> None:
        super().__init__()
        self._parts, self._binding = parts, parts.binding
        self._pages: dict[Hashable, Page] = {}
        self._ahead: list[Item] = []
        self._building = QTimer(self, singleShot=True, interval=_PAUSE)
        self._building.timeout.connect(self._build_next)
        self.currentChanged.connect(self.turned)
        self._importing = threading.Thread(target=importlib.import_module, args=("pyqtgraph",))
        QTimer.singleShot(_AFTER_LAUNCH, self, self._importing.start)

    def build_ahead(self, medium: Medium | None) -> None:
        """A page for each of its kinds, one at a time, while the user looks at the tree."""
        kinds = [kind.key for kind in medium.kinds if not kind.is_settings] if medium else []
        self._ahead = [
            medium.at(key, slot) for key in kinds if medium for slot in islice(medium.slots(key), 1)
        ]
        self._building.start()

    def _build_next(self) -> None:
        if not self._ahead:
            return
        is_loaded = self._importing.ident is not None and not self._importing.is_alive()
        is_busy = QApplication.mouseButtons() or QApplication.activeModalWidget() or not self.updatesEnabled()
        if (
            not is_busy
            and (is_loaded or not self._ahead[0].kind.has_audio)
            and (item := self._ahead.pop(0)).exists
        ):
            with suppress(WavebankError), self._binding.lent_to(item):  # selecting it will tell what is wrong
                self._rehearse(item)
        self._building.start()

    def _rehearse(self, item: Item) -> None:
        """Build its page and paint it unseen, and let the medium index what the page will ask."""
        item.users()
        item.partner()
        known = list(self._pages.values())
        if (page := self.for_one(item)) not in known:
            page.resize(self.size())
            if item.kind.has_audio or item.kind.is_container:  # a refresh would read its audio or its ROM
                page.build()
            else:
                page.refresh()
            page.grab()

    def for_one(self, item: Item) -> Page:
        pictures, layout = self._binding.pictures(), item.layout
        body = None
        if item.kind.is_container or item.contents() or (item.kind.is_settings and len(layout.fields) < _FEW):
            body = Body.CONTENTS
        elif layout.links and not pictures and not item.kind.is_settings:
            body = Body.USES
        key = (item.kind, layout, body, *map(shape_of, pictures))
        if key not in self._pages:
            fields = list(layout.fields.values())
            if (name := name_field(item)) and sum(field.group == name.group for field in fields) == 1:
                fields.remove(name)
            title = "Settings" if item.kind.is_settings else item.kind.label
            self._add_page(key, fields, plan(title, fields, pictures, body))
        return self._pages[key]

    def for_many(self, items: list[Item]) -> Page:
        """A page with the fields that all the items have. Links mean the same only within one medium."""
        first, layouts = items[0], frozenset(item.layout for item in items)
        together = all(item.medium.prefix == first.medium.prefix for item in items)
        key = (first.kind, layouts, together)
        if key not in self._pages:
            shared = (
                f for f in first.layout.fields.values() if all(f.key in each.fields for each in layouts)
            )
            fields = [field for field in shared if together or not isinstance(field, Link)]
            self._add_page(key, fields, [Section("Table", body=Body.ITEMS), *plan("Form", fields, (), None)])
        return self._pages[key]

    def _add_page(self, key: Hashable, fields: list[Field], sections: list[Section]) -> None:
        self._pages[key] = Page(replace(self._parts, fields=fields), sections)
        self._pages[key].currentChanged.connect(self.turned)
        self.addWidget(self._pages[key])
