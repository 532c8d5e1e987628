"""The user's choice of how much memory their sampler has."""

from app.librarian.sampler_memory import MEGABYTES, MOST_MEGABYTES
from app.ui.settings import Settings

_KEY = "sampler/megabytes"


def chosen_megabytes(settings: Settings) -> int:
    stored = settings.text(_KEY)
    return next((size for size in MEGABYTES if str(size) == stored), MOST_MEGABYTES)


def choose_megabytes(settings: Settings, megabytes: int) -> None:
    settings.setValue(_KEY, str(megabytes))
