"""`wavebank create` adds an empty volume, performance, patch, kit, partial or multisample."""

from argparse import ArgumentParser, Namespace

from app.cli.additions import report
from app.cli.images import opened, save
from app.cli.options import add_flags, add_image
from app.formats.medium import Added


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument(
        "kind", metavar="KIND", help="volume, performance, patch, kit, partial or multisample"
    )
    parser.add_argument("--name", default="", help="its name, which gets a number if it is taken")
    parser.add_argument("--id", metavar="ABC", help="the three characters that begin an S-7XX name")
    parser.add_argument("--into", metavar="ITEM", help="the area, ROM or higher item that takes it")
    add_flags(parser, "-o")


def run(args: Namespace) -> None:
    from app.librarian import arranging

    with opened(args) as document:
        target = document.medium.find(args.into) if args.into else document.medium
        made = arranging.create(target, args.kind.lower(), args.name, args.id)
        save(document, args.output)
        report(Added([made]))
