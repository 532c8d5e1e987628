"""Decides what the keyboard and Space play: the tree's selection, or the last library result."""

from PySide6.QtCore import QObject

from app.formats.item import Item
from app.ui.playback.audition import Audition
from app.ui.session import Session
from app.ui.workspace import Workspace


class Listener(QObject):
    def __init__(self, workspace: Workspace, audition: Audition) -> None:
        super().__init__(workspace)
        self._workspace, self._audition = workspace, audition
        self._guest: Session | None = None  # where the library result is from, while one has the keyboard
        workspace.selected.connect(self.follow_selection)
        workspace.picked.connect(self._follow_list)
        workspace.releasing.connect(self._leave)

    @property
    def autoplays(self) -> bool:
        return self._workspace.settings.flag("autoplay")

    def switch_autoplay(self) -> None:
        self._workspace.settings.setValue("autoplay", not self.autoplays)

    def follow_selection(self) -> None:
        selection = self._workspace.selection
        selection = self._workspace.shown if selection.is_elsewhere else selection
        self._guest = None
        self._audition.select(selection.session, next(iter(selection.local_items), None))

    def browse(self) -> None:
        self.return_to_tree()
        if self.autoplays and self._workspace.selection.item:
            self._audition.play()

    def return_to_tree(self) -> None:
        if self._guest:
            self.follow_selection()

    def follow_result(self, session: Session | None, item: Item | None) -> None:
        if session is None:
            self.return_to_tree()
            return
        self._guest = session
        self._audition.select(session, item)

    def _follow_list(self) -> None:
        """The library says itself what it wants heard."""
        selection = self._workspace.selection
        if not (selection.is_elsewhere or self._guest):
            self.follow_selection()
            if self.autoplays and selection.item and selection is not self._workspace.shown:
                self._audition.play()

    def _leave(self, session: Session) -> None:
        if session is self._guest:
            self.follow_selection()
