"""The small files that say where a CD's data lies in another: cue sheets and MDS files."""

from pathlib import Path

from app.formats.containers import cue, mds
from app.formats.containers.base import Container
from app.formats.containers.folder import Folder


def read_description(file: Container, path: Path, folder: Folder) -> mds.Descriptor | cue.Sheet | None:
    return mds.read(file, path, folder) or cue.read(file, path, folder)
