"""`wavebank delete` deletes items."""

from argparse import ArgumentParser, Namespace

from app.cli.images import opened, save
from app.cli.options import ITEM, add_flags, add_image
from app.cli.terminal import progress_bar, say, warn


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("items", nargs="+", metavar="ITEM", help=ITEM)
    add_flags(parser, "--unused", "-o")


def run(args: Namespace) -> None:
    from app.librarian import rearrange

    with opened(args) as document:
        deletion = rearrange.plan_deletion(document.medium.find_all(args.items), args.unused)
        gone = [f"Deleted {item.id}  {item.name}".rstrip() for item in deletion.items]
        with progress_bar("Deleting") as progress:
            rearrange.delete(deletion.items, progress)
        save(document, args.output)
    warn(
        f"{item.id} was used by {', '.join(user.id for user in users)}; those links are now off."
        for item, users in deletion.users.items()
    )
    for line in gone:
        say(line)
