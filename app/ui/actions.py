"""Every action of the window, declared once: its words, icon, shortcut, job and when it applies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence

from app.ui.common.plain import plain_tooltip
from app.ui.dialogs.about import AboutDialog
from app.ui.jobs import adding, arranging, exporting, opening, saving
from app.ui.theme import icon
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.ui.window import MainWindow

_Key = QKeySequence.StandardKey
Arguments = Callable[[Workspace], tuple[Any, ...] | None]  # the job's further arguments; None disables it


@dataclass(frozen=True)
class Command:
    key: str
    text: str
    symbol: str
    shortcuts: tuple[_Key | str, ...]
    tip: str
    job: Callable[..., object]  # takes the workspace, and then what `arguments` gives
    arguments: Arguments = lambda _: ()
    in_tree: bool = False  # its shortcut works only there, since the pages have their own use for it


def _image(workspace: Workspace) -> tuple[Any, ...] | None:
    return (session,) if (session := workspace.selection.session) else None


def _images(workspace: Workspace) -> tuple[Any, ...] | None:
    selection = workspace.selection
    return (selection.images or [selection.session],) if selection.session else None


def _place(workspace: Workspace) -> tuple[Any, ...] | None:
    return (place,) if (place := workspace.selection.place) else None


def _sounds(workspace: Workspace) -> tuple[Any, ...] | None:
    return () if workspace.selection.has_sounds else None


def _items(workspace: Workspace) -> tuple[Any, ...] | None:
    selection = workspace.selection
    return (selection.session, selection.local_sounds) if selection.local_sounds else None


def _audio(workspace: Workspace) -> tuple[Any, ...] | None:
    item = workspace.selection.item
    return (workspace.selection.place, item) if item and item.kind.has_audio else None


def _holder(workspace: Workspace) -> tuple[Any, ...] | None:
    item = workspace.selection.item
    return (workspace.selection.place, item) if item and item.kind.is_container else None


def _copied(workspace: Workspace) -> tuple[Any, ...] | None:
    return _place(workspace) if workspace.copied else None


def _wanting(workspace: Workspace) -> tuple[Any, ...] | None:
    session = workspace.selection.session
    return (
        (session,) if session and session.document.path and session.document.medium.wanted_files() else None
    )


def _undoable(workspace: Workspace) -> tuple[Any, ...] | None:
    return () if workspace.undo_group.canUndo() else None


def _redoable(workspace: Workspace) -> tuple[Any, ...] | None:
    return () if workspace.undo_group.canRedo() else None


def _commands(window: MainWindow) -> list[Command]:
    # fmt: off
    return [
        Command("new", "&New Image…", "new", (_Key.New,),
                "Format a new floppy, hard disk or ROM", opening.new_image),
        Command("open", "&Open…", "open", (_Key.Open,),
                "Open a floppy, hard disk, CD or ROM image", opening.open_chosen),
        Command("supply", "Use a Second &File…", "list", (),
                "Give a ROM its names or its tables", opening.supply, _wanting),
        Command("save", "&Save", "save", (_Key.Save,),
                "Save the image", saving.save, _image),
        Command("save_as", "Save &As…", "save", (_Key.SaveAs, "Ctrl+Shift+S"),
                "Save the image under another name, or in another form", saving.save_as, _image),
        Command("close", "&Close Image", "close", ("Ctrl+W", _Key.Close),
                "Close the image", saving.close, _images),
        Command("import", "&Import Audio…", "import", ("Ctrl+I",),
                "Add WAV, AIFF, FLAC or SFZ files to the image", adding.import_chosen, _place),
        Command("import_folder", "Import Fol&der…", "import", ("Ctrl+Shift+I",),
                "Add a folder of audio files to the image", adding.import_folder, _place),
        Command("export", "&Export…", "export", ("Ctrl+E",),
                "Export the selection as WAV, FLAC, SFZ or SF2", exporting.export_selection, _sounds),
        Command("extract", "E&xtract as Image…", "export", (),
                "Write this area or ROM to a file of its own", arranging.extract, _holder),
        Command("replace_image", "Re&place with Image…", "replace", (),
                "Put another image into this area or ROM", arranging.replace_chosen, _holder),
        Command("check", "Chec&k", "check", ("Ctrl+K",),
                "Look for faults in the image", lambda _, session: window.check_panel.check(session), _image),
        Command("quit", "&Quit", "", (_Key.Quit, "Ctrl+Q"),
                "Close Wavebank", lambda _: window.close()),
        Command("undo", "&Undo", "undo", (_Key.Undo,),
                "Take back the image's last edit", Workspace.undo, _undoable),
        Command("redo", "&Redo", "redo", ("Ctrl+Shift+Z", _Key.Redo),
                "Make it again", Workspace.redo, _redoable),
        Command("copy", "&Copy", "copy", (_Key.Copy,),
                "Copy the selection, to paste it into another image", adding.copy, _sounds, in_tree=True),
        Command("paste", "&Paste", "paste", (_Key.Paste,),
                "Add what was copied, with all that it uses", adding.paste, _copied, in_tree=True),
        Command("copy_to_new", "&New Image…", "new", (),
                "Make a new image that holds the selection", adding.copy_to_new, _sounds),
        Command("duplicate", "D&uplicate", "duplicate", ("Ctrl+D",),
                "Add a twin that shares what this uses", arranging.duplicate, _items),
        Command("rename", "Re&name…", "rename", ("F2",),
                "Rename one item, or many by a pattern", arranging.rename, _items, in_tree=True),
        Command("delete", "&Delete…", "delete", (_Key.Delete, "Backspace"),
                "Delete the selection", arranging.delete, _items, in_tree=True),
        Command("find", "&Find", "search", (_Key.Find,),
                "Search the names in the open images", lambda _: window.browser.field.activate()),
        Command("play", "&Play", "play", ("Space",),
                "Play the selection, or stop it", lambda _: window.audition.toggle()),
        Command("stop", "&Stop All Sound", "stop", ("Esc",),
                "Stop all sound", lambda _: window.audition.stop()),
        Command("replace_audio", "Replace &Audio…", "replace", (),
                "Give this sample another file's audio", adding.replace_audio_chosen, _audio),
        Command("autoplay", "Play While &Browsing", "autoplay", ("Ctrl+B",),
                "Play each item as the arrow keys reach it", lambda _: window.listener.switch_autoplay()),
        Command("library", "&Library", "library", ("Ctrl+L",),
                "Search a whole folder of images", lambda _: window.show_library()),
        Command("demo", "Play the &Demo", "play", (),
                "Open the demo's images", lambda _: window.play_demo()),
        Command("about", "&About Wavebank", "info", (),
                "Version and credits", lambda _: AboutDialog(window).answered()),
    ]
    # fmt: on


class Actions(dict[str, QAction]):
    """The window's actions by key, enabled according to the selection."""

    def __init__(self, window: MainWindow) -> None:
        self._workspace = window.workspace
        self._commands = _commands(window)
        for command in self._commands:
            self[command.key] = action = self._make(command, window)
            (window.browser if command.in_tree else window).addAction(action)
        self["quit"].setMenuRole(QAction.MenuRole.QuitRole)
        self["about"].setMenuRole(QAction.MenuRole.AboutRole)
        self["play"].setAutoRepeat(False)
        self["autoplay"].setCheckable(True)
        self["autoplay"].setChecked(window.listener.autoplays)
        self._workspace.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        for command in self._commands:
            self[command.key].setEnabled(command.arguments(self._workspace) is not None)
        history = self._workspace.undo_group
        self["undo"].setText(f"&Undo {history.undoText()}".rstrip())
        self["redo"].setText(f"&Redo {history.redoText()}".rstrip())

    def _make(self, command: Command, window: MainWindow) -> QAction:
        action = QAction(command.text, window)
        action.setMenuRole(QAction.MenuRole.NoRole)
        if command.symbol:
            action.setIcon(icon(command.symbol))
        keys = [key for shortcut in command.shortcuts for key in _sequences(shortcut)]
        action.setShortcuts(list({key.toString(): key for key in keys}.values()))
        if command.in_tree:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(plain_tooltip(f"{command.tip} ({shortcut})" if shortcut else command.tip))
        action.triggered.connect(lambda: self._run(command))
        return action

    def _run(self, command: Command) -> None:
        if (arguments := command.arguments(self._workspace)) is not None:
            command.job(self._workspace, *arguments)


def _sequences(shortcut: _Key | str) -> list[QKeySequence]:
    if isinstance(shortcut, str):
        return [QKeySequence(shortcut)]
    # Some systems count Ctrl+D among the keys for Delete, and it is Duplicate here.
    return [key for key in QKeySequence.keyBindings(shortcut) if key != QKeySequence("Ctrl+D")]
