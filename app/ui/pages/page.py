"""A page of tabs, each built when it is first shown. One page serves every item of the same shape."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QSplitterHandle, QTabWidget, QVBoxLayout, QWidget

from app.ui.common.plain import plain_caption
from app.ui.pages.sections import Section
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.form import Form
from app.ui.widgets.tabs import Tabs

_FORM_SHARE = 0.56  # of the height, at most, under pictures
_MOST_ACROSS = 4  # pictures


@dataclass(frozen=True)
class Part:
    """A picture or a table, with what brings it up to date."""

    widget: QWidget
    refresh: Callable[[], None]
    stretch: int = 1


class Builder(Protocol):
    def pictures(self, section: Section, table: FieldTable | None) -> list[Part]: ...

    def table(self, section: Section) -> FieldTable | None: ...

    def headed(self, table: FieldTable) -> QWidget: ...

    def form(self, section: Section) -> Form | None: ...


class _Gap(QSplitterHandle):
    def paintEvent(self, event: QPaintEvent) -> None:
        """The pointer's shape shows well enough that it can be dragged."""


def _stage(parts: Sequence[Part]) -> QWidget:
    """The pictures in one row, or in two where they would be too narrow."""
    stage = QWidget()
    column = QVBoxLayout(stage)
    column.setContentsMargins(0, 0, 0, 0)
    across = len(parts) if len(parts) <= _MOST_ACROSS else -(-len(parts) // 2)
    for start in range(0, len(parts), across):
        column.addLayout(row := QHBoxLayout())
        for part in parts[start : start + across]:
            row.addWidget(part.widget, part.stretch)
    return stage


class Tab(QSplitter):
    """Pictures side by side over a long table or a form. The form takes only the height that it needs."""

    def __init__(self, builder: Builder, section: Section) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        table = builder.table(section)
        self._parts = builder.pictures(section, table)
        if self._parts:
            self.addWidget(_stage(self._parts))
        if table:
            self._parts.append(Part(table, table.refresh))
            self.addWidget(builder.headed(table))
        self._form = builder.form(section)
        if self._form:
            self._parts.append(Part(self._form, self._form.refresh))
            self.addWidget(self._form)
            self._form.reshaped.connect(self._share_height)
        self._is_adjusted = False
        self.splitterMoved.connect(self._keep_sizes)

    def refresh(self) -> None:
        for part in self._parts:
            part.refresh()

    def createHandle(self) -> QSplitterHandle:
        return _Gap(self.orientation(), self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_height()

    def _share_height(self) -> None:
        if self.count() > 1 and not self._is_adjusted:
            self.setSizes(self._sizes(self.height() - self.handleWidth() * (self.count() - 1)))

    def _sizes(self, height: int) -> list[int]:
        if not self._form:
            return [height * 2 // 5, height * 3 // 5]
        form = min(self._form.height_for(self.width()), int(height * _FORM_SHARE))
        self._form.arrange()
        return [(height - form) // (self.count() - 1)] * (self.count() - 1) + [form]

    def _keep_sizes(self) -> None:
        self._is_adjusted = True


class Page(QTabWidget):
    """A section that has sections of its own is a page inside the page."""

    def __init__(self, builder: Builder, sections: Sequence[Section], is_inner: bool = False) -> None:
        super().__init__()
        self.setTabBar(Tabs("Sections", is_inner))
        self.setDocumentMode(True)
        self.tabBar().setDrawBase(False)
        self._builder, self.sections = builder, sections
        self._tabs: dict[int, Tab | Page] = {}
        self._inner_title = ""  # of the inner tab that was chosen last: it stays from tone to tone
        for section in sections:
            holder = QWidget()
            QVBoxLayout(holder).setContentsMargins(0, 8 * (len(sections) > 1), 0, 0)
            self.addTab(holder, plain_caption(section.title))
        self.currentChanged.connect(self.refresh)

    @property
    def has_keyboard(self) -> bool:
        return bool(self.sections) and self.sections[self.currentIndex()].has_keyboard

    def follow(self, other: "Page") -> None:
        """Show the tab that the other page showed, if there is one like it."""
        if other.sections[0].title == self.sections[0].title:
            self._inner_title = other._inner_title
            self.turn_to(other.sections[other.currentIndex()].title)

    def turn_to(self, title: str) -> None:
        """Show the tab with this title, or else the first."""
        self.setCurrentIndex(next((n for n, each in enumerate(self.sections) if each.title == title), 0))

    def refresh(self) -> None:
        self.build()
        if isinstance(tab := self._tabs.get(self.currentIndex()), Page):
            tab.turn_to(self._inner_title)
        if tab:
            tab.refresh()

    def build(self) -> None:
        place = self.currentIndex()
        if place >= 0 and place not in self._tabs and (layout := self.currentWidget().layout()):
            section = self.sections[place]
            self._tabs[place] = (
                self._inner_page(section.inner) if section.inner else Tab(self._builder, section)
            )
            layout.addWidget(self._tabs[place])

    def _inner_page(self, sections: Sequence[Section]) -> "Page":
        def remember(place: int) -> None:
            self._inner_title = sections[place].title

        page = Page(self._builder, sections, is_inner=True)
        page.currentChanged.connect(remember)
        return page
