"""The files that other programs read and write: WAV, FLAC, AIFF, SFZ and SF2."""
