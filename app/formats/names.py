"""Names cut to what a sampler can store, and told apart."""

import itertools
import re
import unicodedata
from collections.abc import Iterator

ID_LENGTH = 3


def with_id(name: str, name_id: str) -> str:
    """An S-7XX name with this ID and a colon before it, in place of any ID that it has."""
    return f"{name_id:{ID_LENGTH}}:{without_id(name)}"


def without_id(name: str) -> str:
    return name[ID_LENGTH + 1 :] if name[ID_LENGTH : ID_LENGTH + 1] == ":" else name


def fit_name(name: str, length: int) -> str:
    """ASCII of at most `length` characters. The last word stays, as it tells a set's samples apart."""
    letters = (char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    plain = "".join(char if " " <= char <= "~" else "_" for char in letters).strip() or "Unnamed"
    if len(plain) > length and (tail := re.search(r"[ _-]([^ _-]{1,4})$", plain)):
        return f"{plain[: length - len(tail[0])].rstrip(' _-')}{tail[0]}"
    return plain[:length].rstrip()


def numbered_names(name: str, length: int) -> Iterator[str]:
    """`fit_name`, then the same with 2, 3 and so on."""
    base = fit_name(name, length)
    yield base
    for number in itertools.count(2):
        yield f"{base[: length - len(str(number)) - 1].rstrip()} {number}"


def distinct_name(name: str, length: int, taken: set[str]) -> str:
    """The first of `numbered_names` that is not taken. The result joins `taken`."""
    free = next(candidate for candidate in numbered_names(name, length) if candidate not in taken)
    taken.add(free)
    return free
