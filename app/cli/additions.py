"""What the commands that add items share: where the items go, and the report of what arrived."""

from argparse import Namespace

from app.cli.terminal import say, warn
from app.formats.document import Document
from app.formats.item import Item
from app.formats.medium import Added, Medium


def destination(document: Document, args: Namespace) -> Medium | Item:
    return document.medium.find(args.into) if args.into else document.medium


def report(added: Added) -> None:
    warn(added.losses)
    for item in added.items:
        say(f"{item.id}  {item.name}".rstrip())
