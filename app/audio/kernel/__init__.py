"""The engine's inner part: a table of voices in, stereo frames out.

It is plain Python that numba compiles. That takes some seconds after an install, and meanwhile the sound
process runs the same functions through the interpreter, with fewer voices.
"""
