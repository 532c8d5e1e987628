"""SFZ: an instrument as a text file beside its audio files."""
