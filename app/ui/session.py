"""One open document in the window: the gateway of every edit, with undo and redo."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack
from PySide6.QtWidgets import QWidget

from app.formats.containers import drives
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.image import Edit, Image
from app.formats.item import Item
from app.formats.progress import Progress
from app.ui.common.messages import show_refusal
from app.ui.common.plain import plain_caption
from app.ui.common.waiting import wait_for

T = TypeVar("T")


@dataclass(eq=False)
class Trace:
    """Where the user was when an edit was made, and where it led. Undo and Redo go back there."""

    label: str
    before: Sequence[Item] = ()
    after: Sequence[Item] = ()
    shown: Sequence[Item] = ()  # on the page, which need not be where a drop went
    tabs: Sequence[int] = ()  # of that page, and of a page inside it
    is_undone: bool = False


class _Step(QUndoCommand):
    def __init__(
        self, label: str, image: Image, edit: Edit, merge: Hashable | None, walked: list[Trace]
    ) -> None:
        """Each time that the step is undone or redone, its trace joins `walked`."""
        plain = " ".join(label.splitlines())
        super().__init__(f"{plain}\n{plain_caption(plain)}")  # for the history list, and for the menu
        self.trace = Trace(plain)
        self._image, self._edit, self._merge, self._walked = image, edit, merge, walked

    def id(self) -> int:
        return -1 if self._merge is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or other._merge != self._merge:
            return False
        self._edit = self._edit.then(other._edit)
        self.setObsolete(not self._edit)
        return True

    def redo(self) -> None:
        if self.trace.is_undone:  # pushing calls redo() too, but the edit has been made by then
            self._image.apply(self._edit)
            self.trace.is_undone = False
            self._walked.append(self.trace)

    def undo(self) -> None:
        self._image.apply(self._edit.reversed())
        self.trace.is_undone = True
        self._walked.append(self.trace)


class Session(QObject):
    changed = Signal()  # after any edit, undo or redo
    saved = Signal()
    stepping = Signal(Trace)  # an edit is about to be announced
    retraced = Signal(Trace)  # after `changed`: the last step that was undone or redone
    job_wanted = Signal(object)  # a page wants this function of the workspace to be run

    def __init__(self, document: Document, window: QWidget | None = None, untitled: str = "Untitled") -> None:
        super().__init__()
        self.document = document
        self.window = window
        self.is_dragging = False  # while `changed` tells of an edit that more of its kind will follow
        self._untitled = untitled
        self.undo_stack = QUndoStack(self)
        self.undo_stack.indexChanged.connect(self.changed)
        self.undo_stack.indexChanged.connect(self._tell_of_walk)
        self.fresh: Trace | None = None  # that of the last edit, until the job that made it has ended
        self._walked: list[Trace] = []

    @property
    def title(self) -> str:
        document = self.document
        return (
            drives.titled(document.path.name, document.image.container) if document.path else self._untitled
        )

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
            step = _Step(label, self.document.image, edit, merge, self._walked)
            self.fresh = step.trace
            QTimer.singleShot(0, self, self._end_job)
            self.stepping.emit(step.trace)
            self.undo_stack.push(step)
            self.is_dragging = False

    def _end_job(self) -> None:
        self.fresh = None

    def _tell_of_walk(self) -> None:
        if self._walked:
            last, self.fresh = self._walked[-1], None
            self._walked.clear()
            self.retraced.emit(last)


def found_in(document: Document, items: Iterable[Item]) -> list[Item]:
    """The same items in a fork, or back in the document that it was forked from."""
    return [found for item in items if (found := document.medium.by_id(item.id))]
