"""One open document in the window: the gateway of every edit, with undo and redo."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack
from PySide6.QtWidgets import QWidget

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.image import Edit, Image
from app.formats.item import Item
from app.formats.progress import Progress
from app.ui.common.messages import show_refusal
from app.ui.common.plain import plain_caption
from app.ui.common.waiting import wait_for

T = TypeVar("T")


class _Step(QUndoCommand):
    def __init__(self, label: str, image: Image, edit: Edit, merge: Hashable | None) -> None:
        super().__init__(plain_caption(label))
        self._image, self._edit, self._merge = image, edit, merge
        self._is_applied = True  # pushing calls redo(), but the edit has been made by then

    def id(self) -> int:
        return -1 if self._merge is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or other._merge != self._merge:
            return False
        self._edit = self._edit.then(other._edit)
        self.setObsolete(not self._edit)
        return True

    def redo(self) -> None:
        if not self._is_applied:
            self._image.apply(self._edit)
        self._is_applied = True

    def undo(self) -> None:
        self._image.apply(self._edit.reversed())
        self._is_applied = False


class Session(QObject):
    changed = Signal()  # after any edit, undo or redo
    saved = Signal()

    def __init__(self, document: Document, window: QWidget | None = None, untitled: str = "Untitled") -> None:
        super().__init__()
        self.document = document
        self.window = window
        self.is_dragging = False  # while `changed` tells of an edit that more of its kind will follow
        self._untitled = untitled
        self.undo_stack = QUndoStack(self)
        self.undo_stack.indexChanged.connect(self.changed)

    @property
    def title(self) -> str:
        return self.document.path.name if self.document.path else self._untitled

    def owns(self, item: Item) -> bool:
        return item.medium.image is self.document.image

    def edit(self, label: str, action: Callable[[], object], merge: Hashable | None = None) -> bool:
        """Run `action` as one undo step, which joins the last one if that had the same `merge` token.

        A refusal is shown, nothing changes, and the answer is False.
        """
        try:
            with self.document.editing() as edit:
                action()
        except WavebankError as error:
            show_refusal(self.window, label, error)
            return False
        self._push(label, edit, merge)
        return True

    def edit_in_background(
        self,
        label: str,
        action: Callable[[Document, Progress], T],
        then: Callable[[T], object] | None = None,
    ) -> None:
        """`edit` on a fork of the document, with progress and cancel."""
        try:
            result = self.attempt(label, action)
        except WavebankError as error:
            show_refusal(self.window, label, error)
        else:
            if then:
                then(result)

    def attempt(self, label: str, action: Callable[[Document, Progress], T]) -> T:
        """`edit_in_background` for a caller that handles the refusal itself."""
        fork = self.document.fork()

        def work(progress: Progress) -> tuple[T, Edit]:
            with fork.editing() as edit:
                result = action(fork, progress)
            progress(1, 1)  # a cancel counts even if the action never looked
            return result, edit

        result, edit = wait_for(self.window, label, work)
        self.apply(label, edit)
        return result

    def apply(self, label: str, edit: Edit) -> None:
        """Take on, as one undo step, an edit that was made elsewhere."""
        self.document.image.apply(edit)
        self._push(label, edit, None)

    def mark_saved(self) -> None:
        self.undo_stack.setClean()
        self.saved.emit()

    def close(self) -> None:
        # A stack that is destroyed tells of its emptying, when the image can no longer be read.
        self.undo_stack.blockSignals(True)
        self.undo_stack.clear()
        self.document.close()

    def _push(self, label: str, edit: Edit, merge: Hashable | None) -> None:
        if edit:
            self.is_dragging = merge is not None
            self.undo_stack.push(_Step(label, self.document.image, edit, merge))
            self.is_dragging = False


def found_in(document: Document, items: Iterable[Item]) -> list[Item]:
    """The same items in a fork, or back in the document that it was forked from."""
    return [found for item in items if (found := document.medium.by_id(item.id))]
