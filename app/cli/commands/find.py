"""`wavebank find` searches the names in a folder of images."""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from app.cli.images import about
from app.cli.options import add_flags
from app.cli.terminal import progress_bar, say_json, say_table


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("text", metavar="TEXT")
    parser.add_argument("--limit", type=int, default=1_000_000, metavar="N", help="print at most this many")
    add_flags(parser, "--json")


def run(args: Namespace) -> None:
    from app.librarian.library import Library

    with about(args.folder), closing(Library(args.folder)) as library:
        with progress_bar("Indexing") as progress:
            library.update(progress)
        hits = library.search(args.text, limit=args.limit)
    if args.json:
        say_json(
            [
                {"path": str(h.path), "id": h.id, "kind": h.kind, "name": h.name, "label": h.label}
                for h in hits
            ]
        )
    else:
        say_table([(hit.name, hit.id, str(hit.path)) for hit in hits])
