"""The compiled part of the engine: a table of voices in, stereo frames out."""
