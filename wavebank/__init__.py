"""Wavebank's Python interface, under the program's own name. See docs/python.md."""

from app import __version__
from app.api import Entry, Image, WavebankError, open_image

__all__ = ["Entry", "Image", "WavebankError", "__version__", "open_image"]
