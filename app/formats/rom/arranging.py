"""Arranging in a wave ROM."""

from app.formats.arranging.arranger import Arranger
from app.formats.medium import Medium


def arranger(medium: Medium) -> Arranger:
    return Arranger(medium)
