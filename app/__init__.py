"""Wavebank: a librarian and editor for the disks and wave ROMs of Roland's samplers."""

__version__ = "0.1.0"
