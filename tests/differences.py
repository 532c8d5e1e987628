import numpy as np

from app.formats.image import PAGE


def contents(document):
    return document.image.read(0, document.image.size)


def differing(before, after):
    """The offsets at which two images differ."""
    return np.flatnonzero(np.frombuffer(before, np.uint8) != np.frombuffer(after, np.uint8)).tolist()


def changed_by(document, action):
    """Offset to new byte, for all that an action changes."""
    with document.editing() as edit:
        action()
    return {n * PAGE + at: page.after[at] for n, page in edit.pages.items() for at in differing(*page)}


def faults(medium):
    return [f"{finding.item}: {finding.message}" for finding in medium.check() if finding.fault]
