"""The text of a user's file, in whichever encoding an editor or a spreadsheet saved it."""

import codecs

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(data: bytes) -> str | None:
    """By its mark, or without one by its many zeros."""
    if marked := next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None):
        return marked
    if data.count(0) > len(data) // 3:
        return "utf-16-le" if data[0] else "utf-16-be"
    return None


def text_of(data: bytes) -> str:
    """What is neither wide nor UTF-8 is taken as Windows-1252."""
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
