"""`wavebank find` searches the names in a folder of images."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.images import about
from app.cli.options import add_flags
from app.cli.terminal import progress_bar, say_json, say_table, warn

if TYPE_CHECKING:
    from app.librarian.library import Hit


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("text", metavar="TEXT")
    parser.add_argument(
        "--limit", type=_limit, default=1_000_000, metavar="N", help="print at most this many"
    )
    add_flags(parser, "--json")


def run(args: Namespace) -> None:
    from app.librarian.library import Library

    with about(args.folder), closing(Library(args.folder)) as library:
        with progress_bar("Indexing") as progress:
            summary = library.update(progress)
        warn(f"{path}: {problem}" for path, problem in summary.unread.items())
        hits = library.search(args.text, limit=args.limit)
    if args.json:
        say_json([_found(hit) for hit in hits])
    else:
        say_table([(hit.name, hit.id, str(hit.path), _drive_option(hit)) for hit in hits])


def _found(hit: "Hit") -> dict[str, object]:
    row = {"path": str(hit.path), "id": hit.id, "kind": hit.kind, "name": hit.name, "label": hit.label}
    return {**row, "member": hit.hints.member, "drive": hit.hints.drive}


def _drive_option(hit: "Hit") -> str:
    return f"--drive {hit.hints.drive}" if hit.hints.drive > 1 else ""


def _limit(text: str) -> int:
    try:
        limit = int(text)
    except ValueError:
        limit = -1
    if limit < 0:
        raise ArgumentTypeError(f"{text!r} is not a number of results, which is 0 or more")
    return limit
