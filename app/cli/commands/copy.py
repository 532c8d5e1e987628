"""`wavebank copy` copies items to another image, or into another item."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.additions import destination, report
from app.cli.images import about, open_named, opened, save, tell_of_drives
from app.cli.options import ITEM, add_flags, add_image, drive_number
from app.cli.terminal import progress_bar, warn
from app.formats.hints import Hints
from app.formats.item import Item


def declare(parser: ArgumentParser) -> None:
    add_image(parser, "SOURCE")
    parser.add_argument("items", nargs="*", metavar="ITEM", help=f"{ITEM}; none means everything")
    parser.add_argument("--to", type=Path, required=True, metavar="IMAGE")
    parser.add_argument("--to-drive", type=drive_number, metavar="N", help="which drive of that card (1)")
    add_flags(parser, "--fit", "--into", "-o")


def run(args: Namespace) -> None:
    from app.librarian import arranging, rearrange

    with opened(args) as source:
        items = source.medium.find_all(args.items)
        with open_named(args.to, Hints(drive=args.to_drive or 1)) as document, about(args.to, not args.fit):
            if not args.to_drive:
                tell_of_drives(document, "--to-drive")
            with progress_bar("Copying") as progress:
                target = arranging.landing_or_place(destination(document, args), items)
                added = rearrange.copy(items, target, args.fit, progress)
            save(document, args.output)
            if isinstance(target, Item) and not target.kind.is_container:
                warn([f"{target.title} cannot hold what was copied, so that stands beside it."])
            report(added)
