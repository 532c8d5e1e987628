"""What a family's package offers to the rest: recognising its media, and formatting new ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from app.formats.containers.base import Container
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium
from app.formats.schema.record import Layout
from app.formats.system_program import SystemProgram


@dataclass(frozen=True)
class Blank:
    """A kind of new image."""

    label: str
    suffix: str
    format: Callable[[int], Container]  # given the size in megabytes, which a fixed size ignores
    sizes: tuple[int, ...] = ()  # megabytes to offer; empty if the size is fixed
    default_size: int = 0
    advice: str = ""  # as when the machine may want a system program on it
    system_source: str = ""  # the kind of disk whose system program it takes; empty if it takes none


@dataclass(frozen=True)
class Family:
    # None if the image is not of this family; a WavebankError if it is, but cannot be used.
    recognise: Callable[[Image, Hints], Medium | None]
    blanks: Mapping[str, Blank]
    layouts: Callable[[], Mapping[str, Layout]]  # by title, for the manual
    # None if the image is not of this family; a WavebankError if it is, but holds no program to copy.
    read_system: Callable[[Image], SystemProgram | None] = lambda _: None
