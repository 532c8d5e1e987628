"""Making empty items, putting items into one another, and moving them about, in terms of no family."""

from app.formats.arranging.landing import Landing, arranger_of

__all__ = ["Landing", "arranger_of"]
