"""Checking an image for faults, and repairing those that the user picks. Neither ever runs by itself."""

from collections.abc import Iterable

from app.formats.document import Document
from app.formats.findings import Finding
from app.formats.progress import Progress, unwatched


def check(document: Document, progress: Progress = unwatched) -> list[Finding]:
    """Faults first, then harmless oddities."""
    about_the_file = [Finding(warning, fault=False) for warning in document.warnings()]
    about_the_file += [Finding(sentence, fault=True) for sentence in document.damage()]
    return sorted([*about_the_file, *document.medium.check(progress)], key=lambda finding: not finding.fault)


def repair(document: Document, findings: Iterable[Finding]) -> None:
    """Apply the repairs of findings that `check` gave for this very document: all of them, or none."""
    with document.editing():
        for finding in findings:
            if finding.repair:
                finding.repair.apply()
