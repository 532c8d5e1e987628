"""Finds the numbers of a record that are out of range, quickly enough for every record of a CD."""

from collections.abc import Iterable, Iterator
from operator import getitem

from app.formats.schema.encodings import Coded, Encoding, Int
from app.formats.schema.fields import Field, Link, Number


class RangeCheck:
    """Most numbers lie in one byte, so each value of such a byte is judged once, and then looked up."""

    def __init__(self, fields: Iterable[Field]) -> None:
        self._numbers = [
            field
            for field in fields
            if isinstance(field, Number) and not isinstance(field, Link) and not _takes_anything(field)
        ]
        places = {field: _only_byte(field.encoding) for field in self._numbers}
        self._offsets = [field.base + at for field, at in places.items() if at is not None]
        self._verdicts = [_Verdicts(field, at) for field, at in places.items() if at is not None]
        self._wide = [field for field, at in places.items() if at is None]

    def outliers(self, data: bytes) -> Iterator[Number]:
        """The fields that do not allow what these bytes hold, in the order of their layout."""
        are_bytes_allowed = all(map(getitem, self._verdicts, map(data.__getitem__, self._offsets)))
        for field in self._wide if are_bytes_allowed else self._numbers:
            if not field.allows(field.encoding.read(memoryview(data)[field.base :])):
                yield field


class _Verdicts(dict[int, bool]):
    """Whether a field allows each value that its byte has been seen to hold."""

    def __init__(self, field: Number, offset: int) -> None:
        self._field, self._offset = field, offset

    def __missing__(self, byte: int) -> bool:
        value = self._field.encoding.read(memoryview(bytes(self._offset) + bytes([byte])))
        self[byte] = verdict = self._field.allows(value)
        return verdict


def _only_byte(encoding: Encoding) -> int | None:
    """The offset of the byte that decides a value, if one byte does."""
    if isinstance(encoding, Coded):
        return _only_byte(encoding.inner)
    return encoding.offset if type(encoding) is Int and encoding.size == 1 else None


def _takes_anything(field: Number) -> bool:
    """Whether the range holds all that the bits can. A subclass may leave gaps in its range."""
    encoding = field.encoding
    if type(field) is not Number or type(encoding) is not Int or encoding.signed:
        return False
    largest = (1 << (encoding.width or 8 * encoding.size)) - 1
    return field.low <= encoding.bias and largest + encoding.bias <= field.high
