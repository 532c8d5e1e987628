"""The pictures of docs/rearranging.md."""

from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QPixmap
from PySide6.QtWidgets import QApplication, QDialog

from app.formats.arranging import Landing
from app.formats.document import Document
from app.librarian import arranging
from app.ui.common.mime import ItemsMime
from app.ui.dialogs.arranging import NewItemDialog, SlotDialog
from app.ui.widgets.key_map_editor import KeyMapEditor
from tools.pictures.studio import Studio


def new_patch(studio: Studio) -> QPixmap:
    def name(dialog: QDialog) -> None:
        assert isinstance(dialog, NewItemDialog)
        dialog.name.setText("Piano")

    studio.workspace.add(Document.new("s760-floppy"))
    return studio.dialog(studio.window.commands["new_patch"].trigger, name)


def drop_on_keys(studio: Studio) -> QPixmap:
    """The third zone of a patch, about to be dropped."""
    demo, session = studio.demo().document.medium, studio.workspace.add(Document.new("s760-floppy"))
    low, middle, high = (demo.find(f"EP C{octave} f", "sample") for octave in (3, 4, 5))
    medium = session.document.medium
    session.edit("New Patch", lambda: arranging.create(medium, "patch", "PNO:Piano"))
    [patch] = medium.items("patch")
    session.edit("Drop", lambda: arranging.put([low, middle], Landing(patch)))
    studio.workspace.reveal.emit([patch])
    studio.wait()
    keys = next(each for each in studio.window.findChildren(KeyMapEditor) if each.isVisible())
    mime, at = ItemsMime([high]), QPointF(keys.piano().rect(67).center())
    buttons = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    for event in (QDragEnterEvent, QDragMoveEvent):
        QApplication.sendEvent(keys, event(at.toPoint(), Qt.DropAction.CopyAction, mime, *buttons))
    return studio.picture(keys)


def gathered(studio: Studio) -> QPixmap:
    disk, floppy = (studio.demo(machine).document.medium for machine in ("S-760", "S-550"))
    patches = [disk.find("Tine Piano", "patch"), disk.find("Warm Pad", "patch"), floppy.items("patch")[-1]]
    session = studio.workspace.add(Document.new("s760-disk"))
    medium = session.document.medium
    session.edit("New Performance", lambda: arranging.create(medium, "performance", "LIV:Live"))
    [performance] = medium.items("performance")
    session.edit("Drop", lambda: arranging.put(patches, Landing(performance)))
    studio.workspace.reveal.emit([performance])
    return studio.picture(studio.window.pages).copy(QRect(0, 0, 980, 260))


def move_to_slot(studio: Studio) -> QPixmap:
    def choose(dialog: QDialog) -> None:
        assert isinstance(dialog, SlotDialog)
        dialog.slots.setCurrentIndex(8)

    studio.show("patch", "Warm Pad", "S-550")
    return studio.dialog(studio.window.commands["move_to_slot"].trigger, choose)


def delete(studio: Studio) -> QPixmap:
    studio.show("patch", "Warm Pad")
    return studio.dialog(studio.window.commands["delete"].trigger)


def check(studio: Studio) -> QPixmap:
    partial = studio.show("partial", "Snare")
    link = partial.links()[0][0]
    studio.demo().edit("Damage", lambda: partial.store(partial.record.updated({link.key: 99})))
    studio.window.commands["check"].trigger()
    return studio.picture(studio.window.check_panel)
