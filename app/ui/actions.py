"""Every action of the window, declared once: its words, icon, shortcut, job and when it applies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QKeySequence

from app.formats.errors import WavebankError
from app.librarian import arranging as rules
from app.ui.common.messages import show_refusal
from app.ui.common.plain import plain_tooltip
from app.ui.dialogs.about import AboutDialog
from app.ui.jobs import (
    adding,
    arranging,
    building,
    copying,
    dropping,
    emulators,
    exporting,
    help,
    importing,
    opening,
    saving,
    shortcut,
    system_programs,
    versions,
)
from app.ui.theme import icon
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.ui.window import MainWindow

_DRAG_PAUSE = 200  # milliseconds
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
    return (
        (selection.session, selection.local_sounds)
        if selection.local_sounds or selection.is_elsewhere
        else None
    )


def _with_parts(workspace: Workspace) -> tuple[Any, ...] | None:
    selection = workspace.selection
    items = selection.local_sounds
    return (
        (selection.session, items, True)
        if items and items[0].exists and rules.own_children(items[0])
        else None
    )


def _creatable(key: str, workspace: Workspace) -> tuple[Any, ...] | None:
    place = workspace.selection.place
    kinds = [kind for kind in rules.creatable(place.medium) if kind.key == key] if place else []
    return (place, kinds[0]) if kinds else None


def _held(workspace: Workspace) -> tuple[Any, ...] | None:
    selection = workspace.selection
    holder = next(iter(selection.above), None)
    if not (
        holder and holder.exists and rules.can_hold(holder) and set(selection.items) <= set(holder.uses())
    ):
        return None
    return selection.session, holder, selection.items


def _neighbour(step: int, workspace: Workspace) -> tuple[Any, ...] | None:
    item, held = workspace.selection.item, _held(workspace)
    if not (item and held and rules.is_ordered(held[1])):
        return None
    siblings = held[1].uses()
    place = siblings.index(item) + step
    return (*held[:2], item, siblings[place]) if 0 <= place < len(siblings) else None


def _slotted(workspace: Workspace) -> tuple[Any, ...] | None:
    item = workspace.selection.item
    return (workspace.selection.session, item) if item and rules.slots_for(item) else None


def _bootable(workspace: Workspace) -> tuple[Any, ...] | None:
    session = workspace.selection.session
    return (session,) if session and session.document.medium.takes_system else None


def _audio(workspace: Workspace) -> tuple[Any, ...] | None:
    item = workspace.selection.item
    return (workspace.selection.place, item) if item and item.kind.has_audio else None


def _holder(workspace: Workspace) -> tuple[Any, ...] | None:
    item = workspace.selection.item
    return (workspace.selection.place, item) if item and item.kind.is_container else None


def _copied(workspace: Workspace) -> tuple[Any, ...] | None:
    return _place(workspace) if workspace.copied or workspace.has_copied_files else None


def _wanting(workspace: Workspace) -> tuple[Any, ...] | None:
    session = workspace.selection.session
    return (
        (session,) if session and session.document.path and session.document.medium.wanted_files() else None
    )


def _undoable(workspace: Workspace) -> tuple[Any, ...] | None:
    return () if workspace.undo_group.canUndo() else None


def _redoable(workspace: Workspace) -> tuple[Any, ...] | None:
    return () if workspace.undo_group.canRedo() else None


NEW_ITEMS = {
    "volume": "&Volume",
    "performance": "Per&formance",
    "patch": "&Patch",
    "kit": "Drum &Kit",
    "partial": "Pa&rtial",
    "multisample": "&Multisample",
}


def _commands(window: MainWindow) -> list[Command]:
    # fmt: off
    return [
        Command("new", "&New Image…", "new", (_Key.New,),
                "Format a new floppy, hard disk or ROM", opening.new_image),
        *(Command(f"new_{kind}", f"New {text}…", kind, (), f"Add an empty {kind} to the image",
                  building.create, partial(_creatable, kind)) for kind, text in NEW_ITEMS.items()),
        Command("open", "&Open…", "open", (_Key.Open,),
                "Open a floppy, hard disk, CD or ROM image", opening.open_chosen),
        Command("supply", "Use a Second &File…", "list", (),
                "Give a ROM its names or its tables", opening.supply, _wanting),
        Command("save", "&Save", "save", (_Key.Save,),
                "Save the image", saving.save, _image),
        Command("save_as", "Save &As…", "save", (_Key.SaveAs, "Ctrl+Shift+S"),
                "Save the image under another name, or in another form", saving.save_as, _image),
        Command("save_for_emulator", "Save for E&mulator…", "save", (),
                "Write the image to the card or stick of a ZuluSCSI, BlueSCSI or Gotek",
                emulators.save_for_emulator, emulators.suitable_image),
        Command("versions", "Earlier &Versions…", "undo", (),
                "Bring back the file as it was before a save", versions.earlier_versions),
        Command("close", "&Close Image", "close", ("Ctrl+W", _Key.Close),
                "Close the image", saving.close, _images),
        Command("import", "&Import Audio…", "import", ("Ctrl+I",),
                "Add audio files or instruments to the image", importing.import_chosen, _place),
        Command("import_folder", "Import Fol&der…", "import", ("Ctrl+Shift+I",),
                "Add a folder of audio files to the image", importing.import_folder, _place),
        Command("export", "&Export…", "export", ("Ctrl+E",),
                "Export the selection as audio files or playable instruments", exporting.export_selection,
                _sounds),
        Command("export_images", "Export a Folder of Ima&ges…", "export", (),
                "Export every image in a folder", exporting.export_images),
        Command("extract", "E&xtract as Image…", "export", (),
                "Write this area or ROM to a file of its own", arranging.extract, _holder),
        Command("replace_image", "Re&place with Image…", "replace", (),
                "Put another image into this area or ROM", arranging.replace_chosen, _holder),
        Command("system", "Copy S&ystem Program…", "replace", (),
                "Put the system program of your own disk onto the image", system_programs.copy_chosen,
                _bootable),
        Command("check", "Chec&k", "check", ("Ctrl+K",),
                "Look for faults in the image", lambda _, session: window.check_panel.check(session), _image),
        Command("quit", "&Quit", "", (_Key.Quit, "Ctrl+Q"),
                "Close Wavebank", lambda _: window.close()),
        Command("undo", "&Undo", "undo", (_Key.Undo,),
                "Take back the image's last edit", Workspace.undo, _undoable),
        Command("redo", "&Redo", "redo", ("Ctrl+Shift+Z", _Key.Redo),
                "Make it again", Workspace.redo, _redoable),
        Command("copy", "&Copy", "copy", (_Key.Copy,),
                "Copy the selection, to paste it elsewhere", copying.copy, _sounds, in_tree=True),
        Command("paste", "&Paste", "paste", (_Key.Paste,),
                "Put what was copied into the selection", dropping.paste_into, _copied, in_tree=True),
        Command("copy_to_new", "&New Image…", "new", (),
                "Make a new image that holds the selection", copying.copy_to_new, _sounds),
        Command("duplicate", "Dupl&icate", "duplicate", ("Ctrl+D",),
                "Add a twin that shares what this uses", arranging.duplicate, _items),
        Command("duplicate_whole", "Duplic&ate with Its Contents", "duplicate", ("Ctrl+Shift+D",),
                "Add a twin with partials or tones of its own", arranging.duplicate, _with_parts),
        Command("move_up", "M&ove Up", "", ("Alt+Up",),
                "Move it up in its list", building.move_child, partial(_neighbour, -1), in_tree=True),
        Command("move_down", "Move Do&wn", "", ("Alt+Down",),
                "Move it down in its list", building.move_child, partial(_neighbour, 1), in_tree=True),
        Command("move_to_slot", "Move to &Slot…", "", (),
                "Give it another number, and keep its links", building.move_to_chosen_slot, _slotted),
        Command("take_out", "Ta&ke Out", "", (),
                "Take it out of the item above it, and keep it on the image", building.take_out, _held),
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
        Command("history", "&History", "undo", ("Ctrl+Shift+H",),
                "List the image's edits, to go back to any of them", lambda _: window.history_panel.show()),
        Command("manual", "&Manual", "info", (_Key.HelpContents, "F1"),
                "Read the manual", help.show_manual),
        Command("keys", "&Keys", "keyboard", (),
                "List the keyboard shortcuts", help.show_keys),
        Command("log", "Show the &Log", "list", (),
                "Show the log, to send with a report of a fault", help.show_log),
        Command("demo", "Play the &Demo", "play", (),
                "Open the demo's images", lambda _: window.play_demo()),
        Command("shortcut", "Add a &Shortcut…", "", (),
                "Put Wavebank in the system's menu of programs, or take it out", shortcut.add_or_remove),
        Command("about", "&About Wavebank", "info", (),
                "Version and credits", lambda _: AboutDialog(window).answered()),
    ]
    # fmt: on


class Actions(dict[str, QAction]):
    """The window's actions by key, enabled according to the selection."""

    def __init__(self, window: MainWindow) -> None:
        self._workspace, self._lists = window.workspace, window.lists
        self._commands = _commands(window)
        for command in self._commands:
            self[command.key] = action = self._make(command, window)
            (window.browser if command.in_tree else window).addAction(action)
        window.lists.shortcuts = [self[command.key] for command in self._commands if command.in_tree]
        window.lists.outward = [self[key] for key in ("play", "export", "copy")]
        self["quit"].setMenuRole(QAction.MenuRole.QuitRole)
        self["about"].setMenuRole(QAction.MenuRole.AboutRole)
        self["play"].setAutoRepeat(False)
        self["autoplay"].setCheckable(True)
        self["autoplay"].setChecked(window.listener.autoplays)
        self._pause = QTimer(window, singleShot=True, interval=_DRAG_PAUSE)
        self._pause.timeout.connect(self.refresh)
        self._workspace.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        """During a drag only Undo and Redo keep up, and the others follow when it pauses."""
        is_deferred = self._workspace.is_dragging or self._workspace.is_writing
        if is_deferred:
            self._pause.start()
        for command in self._commands:
            if is_deferred and command.key not in ("undo", "redo"):
                continue
            self[command.key].setEnabled(command.arguments(self._workspace) is not None)
        history = self._workspace.undo_group
        self["undo"].setText(f"&Undo {history.undoText()}".rstrip())
        self["redo"].setText(f"&Redo {history.redoText()}".rstrip())

    def _make(self, command: Command, window: MainWindow) -> QAction:
        action = QAction(command.text, window)
        action.setMenuRole(QAction.MenuRole.NoRole)
        if command.symbol:
            action.setIcon(icon(command.symbol))
        keys = [key for each in command.shortcuts for key in _sequences(each)]
        action.setShortcuts(list({key.toString(): key for key in keys}.values()))
        if command.in_tree:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        spelled = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(plain_tooltip(f"{command.tip} ({spelled})" if spelled else command.tip))
        action.triggered.connect(lambda: self._run(command))
        return action

    def _run(self, command: Command) -> None:
        if command.arguments in (_sounds, _items):
            self.run_on_items(command.text, partial(self._call, command), to_edit=command.arguments is _items)
        else:
            self._call(command)

    def run_on_items(self, text: str, job: Callable[[], object], to_edit: bool = False) -> None:
        """Run a job on the selected items, which may have to be looked up in the library first."""
        try:
            with self._lists.fetched(to_edit):
                job()
        except WavebankError as error:
            show_refusal(self._workspace.window, text.replace("&", ""), error)

    def _call(self, command: Command) -> None:
        if (arguments := command.arguments(self._workspace)) is not None:
            command.job(self._workspace, *arguments)


def _sequences(keys: _Key | str) -> list[QKeySequence]:
    if isinstance(keys, str):
        return [QKeySequence(keys)]
    # Some systems count Ctrl+D among the keys for Delete, and it is Duplicate here.
    return [key for key in QKeySequence.keyBindings(keys) if key != QKeySequence("Ctrl+D")]
