"""The head of a page: where the item lies, what it is, what uses it, and its marks."""

import html
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QHBoxLayout, QLabel, QMenu, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from app.formats.findings import Finding
from app.formats.item import Item
from app.formats.schema.encodings import Chars
from app.formats.schema.fields import Text
from app.ui import theme
from app.ui.common.plain import plain_caption, plain_label, plain_tooltip
from app.ui.common.resting import FocusRest
from app.ui.selection import holder_of
from app.ui.session import Session
from app.ui.widgets.binding import Binding
from app.ui.widgets.labels import ElidedLabel
from app.ui.widgets.typed_editors import TextEditor, see_through
from app.ui.words import describe, in_sentence

_MARKS = 3  # that get a line; the rest are in the last one's tooltip


class _Mark(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.icon, self.label = QLabel(), plain_label(wrap=True)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 2, 0, 0)
        row.addWidget(self.icon, 0, Qt.AlignmentFlag.AlignTop)
        row.addWidget(self.label, 1)
        self.hide()

    def show_mark(self, mark: Finding, more: Sequence[Finding]) -> None:
        symbol = "fault" if mark.fault else "oddity" if mark.item else "warning"
        self.icon.setPixmap(theme.icon(symbol).pixmap(16))
        self.icon.setAccessibleName(symbol.capitalize())
        self.label.setText(mark.message + f" ({len(more)} more)" * bool(more))
        self.setToolTip(plain_tooltip("\n".join(each.message for each in more)))


class _NameEditor(TextEditor):
    """Looks like a title until the pointer or the focus comes to it."""

    def __init__(self, binding: Binding) -> None:
        super().__init__()
        self.attach(Text("name", "Name", Chars(0, 0), 0), lambda name, _: binding.set({"name": name}))
        self.textChanged.connect(self._fit)
        self.setTextMargins(-1, 0, 0, 0)
        self._dress(False)

    def show_name(self, item: Item, field: Text) -> None:
        self.field = field
        self.setMaxLength(field.length)
        self.show_value(item.medium, item.record[field.key], (0, 0))
        self.setPlaceholderText(item.title)
        self._fit()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Enter, QEvent.Type.Leave, QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self._dress(self.hasFocus() or event.type() == QEvent.Type.Enter)
        return super().event(event)

    def _dress(self, as_field: bool) -> None:
        self.setPalette(QPalette() if as_field else see_through())
        self.setFrame(as_field)

    def _fit(self) -> None:
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(self.text() or self.placeholderText()) + 14)


def name_field(item: Item) -> Text | None:
    """The field that its title edits."""
    field = item.layout.fields.get("name")
    return field if isinstance(field, Text) and not field.read_only and not item.kind.is_settings else None


class Header(QWidget):
    navigate = Signal(object)

    def __init__(self, binding: Binding, comparison: QWidget) -> None:
        super().__init__()
        self.name, self._comparison = _NameEditor(binding), comparison
        self.name.confirmed = partial(FocusRest(self).relieve, self.name)
        self._path: list[Item] = []
        self._users: list[Item] = []
        self.title, self.facts = ElidedLabel(), ElidedLabel(muted=True)
        font = self.title.font()
        font.setPointSizeF(font.pointSizeF() * 1.35)
        font.setBold(True)
        self.title.setFont(font)
        self.name.setFont(font)
        for widget in (self.title, self.name):
            widget.setFixedHeight(self.title.fontMetrics().height() + 4)
        self.crumbs = QLabel(textFormat=Qt.TextFormat.RichText)
        self.crumbs.setForegroundRole(self.facts.foregroundRole())
        self.crumbs.setAccessibleName("Where it lies")
        self.crumbs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        flags = Qt.TextInteractionFlag
        self.crumbs.setTextInteractionFlags(flags.LinksAccessibleByMouse | flags.LinksAccessibleByKeyboard)
        self.crumbs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.crumbs.linkActivated.connect(lambda place: self.navigate.emit(self._path[int(place)]))
        self.used_by = QPushButton(flat=True)
        self.used_by.setToolTip("What uses this item. Choose one to go there.")
        self.used_by.setMenu(QMenu(self.used_by))
        self.used_by.menu().setStyleSheet("QMenu { menu-scrollable: 1 }")
        self.used_by.menu().aboutToShow.connect(self._list_users)
        self.unused = plain_label("Nothing uses it", muted=True)
        self.marks = [_Mark() for _ in range(_MARKS)]
        self._arrange()

    def _arrange(self) -> None:
        line = QHBoxLayout()
        line.setSpacing(12)
        line.addWidget(self.title)
        line.addWidget(self.name)
        line.addWidget(self.facts, 1)
        for widget in (self._comparison, self.used_by, self.unused):
            line.addWidget(widget)
            line.addStrut(widget.sizeHint().height())  # the page stays put when one of them comes
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        column.addWidget(self.crumbs)
        column.addLayout(line)
        for mark in self.marks:
            column.addWidget(mark)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:  # links take their colour when the text is set
            text = self.crumbs.text()
            self.crumbs.clear()
            self.crumbs.setText(text)

    def show_medium(self, session: Session) -> None:
        document = session.document
        self._show_path(str(document.path.parent) if document.path else "Not saved yet", [])
        facts = " · ".join(
            fact for fact in (document.description, " ".join(document.medium.label.split())) if fact
        )
        self._show(
            session.title, facts, [Finding(warning, fault=False) for warning in document.warnings()], None
        )

    def show_many(self, session: Session, items: Sequence[Item], advice: str) -> None:
        self._show_path(session.title, [])
        self._show(describe(items), advice, [], None)

    def show_item(self, session: Session, item: Item) -> None:
        self._show_path(session.title, _path(session, item))
        inner = item.contents()
        marks = [
            *item.marks(),
            *(Finding(warning, fault=False) for warning in (inner.warnings() if inner else ())),
        ]
        self._show(item.title, _facts(item), marks, item.users() if _can_be_used(item) else None, item)
        self.facts.setToolTip(plain_tooltip(f"{self.facts.text()}\nThe commands call it {item.id}."))

    def _show(
        self, title: str, facts: str, marks: list[Finding], users: list[Item] | None, item: Item | None = None
    ) -> None:
        field = name_field(item) if item else None
        if item and field:
            self.name.show_name(item, field)
        self.name.setVisible(field is not None)
        self.title.setVisible(field is None)
        self.title.setText(title)
        self.facts.setText(facts)
        marks = sorted(marks, key=lambda mark: not mark.fault)
        for place, row in enumerate(self.marks):
            if place < len(marks):
                row.show_mark(marks[place], marks[_MARKS:] if place == _MARKS - 1 else ())
            row.setVisible(place < len(marks))
        self._users = users or []
        self.unused.setVisible(users == [])
        self.used_by.setVisible(bool(users))
        if users:
            who = describe(users) if len(users) > 1 else f"1 {in_sentence(users[0].kind.label)}"
            self.used_by.setText(f"Used by {who}")

    def _show_path(self, root: str, path: list[Item]) -> None:
        self._path = path
        links = (
            f"{html.escape(item.kind.label)} "
            f"<a href='{place}' style='text-decoration:none'>{html.escape(item.title)}</a>"
            for place, item in enumerate(path)
        )
        self.crumbs.setText(
            f"<span style='white-space:pre'>{'  ›  '.join([html.escape(root), *links])}</span>"
        )

    def _list_users(self) -> None:
        menu = self.used_by.menu()
        menu.clear()
        for user in self._users:
            menu.addAction(
                theme.icon(user.kind.key), plain_caption(user.title), partial(self.navigate.emit, user)
            )


def _path(session: Session, item: Item) -> list[Item]:
    """One way down to it: through the first user of each item, and the item that holds its medium."""
    path = [item]
    while True:
        top = path[0]
        users = top.users() if _can_be_used(top) else []
        above = next((user for user in users if user.kind != top.kind), None)
        above = above or holder_of(session, top)
        if above is None or above in path:
            return path[:-1]
        path.insert(0, above)


def _can_be_used(item: Item) -> bool:
    kinds = [kind for kind in item.medium.kinds if not kind.is_settings]
    return item.kind in kinds[1:] and not item.kind.is_top


def _facts(item: Item) -> str:
    if item.kind.is_settings:
        return f"Settings of this {item.medium.description}"
    detail = item.detail()
    if detail.endswith("B") and not item.kind.has_audio and not item.kind.is_container:
        detail = f"needs {detail} of sampler memory"
    return " · ".join(fact for fact in (f"{item.kind.label} {item.slot_label}", detail) if fact)
