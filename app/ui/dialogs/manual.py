"""A window that shows the manual, which is shipped with the program and needs no network."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImageReader, QTextBlock, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from app.paths import manual_folder
from app.ui import theme
from app.ui.widgets.buttons import Button

_WIDEST_PICTURE = 780  # pixels


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Wavebank Manual")
        self.resize(860, 660)
        self.pages = QTextBrowser(openExternalLinks=True)
        self.pages.setAccessibleName("Manual")
        self.pages.document().setDocumentMargin(18)
        self.pages.sourceChanged.connect(self._typeset)
        back = Button("Back", self.pages.backward)
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        row = QHBoxLayout()
        row.addWidget(back)
        row.addWidget(Button("Contents", lambda: self.turn_to("README.md#the-manual")))
        row.addStretch()
        column = QVBoxLayout(self)
        column.addLayout(row)
        column.addWidget(self.pages)

    def turn_to(self, page: str) -> None:
        name, _, heading = page.partition("#")
        url = QUrl.fromLocalFile(manual_folder() / name)
        if heading:
            url.setFragment(heading)
        self.pages.setSource(url, QTextDocument.ResourceType.MarkdownResource)

    def _typeset(self, url: QUrl) -> None:
        """Qt's Markdown gives headings no anchors, tables no padding, and pictures their full size."""
        document = self.pages.document()
        block = document.begin()
        while block.isValid():
            if block.blockFormat().headingLevel():
                _mark_heading(block)
            self._fit_pictures(block)
            block = block.next()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                style = table.format()
                style.setCellPadding(5)
                style.setBorderBrush(theme.colours().border)
                table.setFormat(style)
        if url.fragment():
            self.pages.scrollToAnchor(url.fragment())

    def _fit_pictures(self, block: QTextBlock) -> None:
        for span in block.textFormats():
            if span.format.isImageFormat():
                picture = span.format.toImageFormat()
                path = self.pages.source().resolved(QUrl(picture.name())).toLocalFile()
                picture.setWidth(min(QImageReader(path).size().width(), _WIDEST_PICTURE))
                cursor = QTextCursor(block)
                cursor.setPosition(block.position() + span.start)
                cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
                cursor.setCharFormat(picture)


def _mark_heading(block: QTextBlock) -> None:
    """Give a heading some room above it, and the anchor that GitHub would."""
    cursor = QTextCursor(block)
    spacing = block.blockFormat()
    spacing.setTopMargin(16)
    spacing.setBottomMargin(6)
    cursor.setBlockFormat(spacing)
    cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
    anchor = cursor.charFormat()
    anchor.setAnchor(True)
    words = "".join(letter for letter in block.text().lower() if letter.isalnum() or letter in " -_")
    anchor.setAnchorNames([words.replace(" ", "-")])
    cursor.setCharFormat(anchor)
