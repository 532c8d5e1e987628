from functools import partial

from app.formats import s5xx, s7xx
from tests.builders import saved

SPECIMENS = {kind: partial(saved, kind) for family in (s7xx, s5xx) for kind in family.FAMILY.blanks}
