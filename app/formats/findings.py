"""What is wrong or odd about an image or an item."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field


@dataclass(frozen=True)
class Repair:
    description: str  # what it will change
    apply: Callable[[], None] = field(compare=False)


@dataclass(frozen=True)
class Finding:
    message: str
    _: KW_ONLY
    fault: bool  # False for an oddity that does no harm
    item: str | None = None  # an id
    repair: Repair | None = None
