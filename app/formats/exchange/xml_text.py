"""XML as the instrument formats want it."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

_FORBIDDEN = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")  # XML has no way to write these

Value = str | float | bool


def element(
    parent: Element | None, tag: str, attributes: dict[str, Value] | None = None, text: str = ""
) -> Element:
    stated = {name: _text(value) for name, value in (attributes or {}).items()}
    made = Element(tag, stated) if parent is None else SubElement(parent, tag, stated)
    made.text = _text(text) or None
    return made


def xml_bytes(root: Element) -> bytes:
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'.encode()


def _text(value: Value) -> str:
    if isinstance(value, str):
        return _FORBIDDEN.sub(" ", value)
    if isinstance(value, bool):
        return str(value).lower()
    return f"{round(value, 4) + 0:.4f}".rstrip("0").rstrip(".")
