"""Takes the manual's pictures from the real window and the demo, so that they stay true.

    python -m tools.pictures [NAME ...]

Each module here serves one page of the manual. Each of its public functions is given a fresh `Studio`, sets
the scene, and returns the picture, which is saved as `docs/pictures/<name-of-the-function>.png`.
"""
