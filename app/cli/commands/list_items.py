"""`wavebank list` prints an image's items."""

from argparse import ArgumentParser, Namespace

from app.cli.images import opened
from app.cli.options import add_flags, add_image
from app.cli.terminal import say, say_json, say_table, warn
from app.formats.containers import drives
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.families import recognise
from app.formats.image import Image
from app.formats.item import Item
from app.formats.words import first_few


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    add_flags(parser, "--json")


def run(args: Namespace) -> None:
    with opened(args, tells_of_drives=False) as document:
        medium = document.medium
        marks = {item: [mark.message for mark in item.marks()] for item in medium.walk()}
        inner = [contents for item in medium.items() if (contents := item.contents())]
        settings = [item.id for each in (medium, *inner) for item in each.settings()]
        others = _other_drives(document)
        warn(f"{args.image}: {line}" for line in others)
        if args.json:
            marked = [f"{item.id}: {message}" for item, messages in marks.items() for message in messages]
            say_json(
                {
                    "format": medium.format,
                    "description": document.description,
                    "label": medium.label,
                    "warnings": [*document.warnings(), *others, *marked],
                    "settings": settings,
                    "items": [_listed(item) | {"marks": messages} for item, messages in marks.items()],
                }
            )
            return
        say(": ".join(filter(None, (document.description, medium.label))))
        say_table(
            [(item.id, item.title, item.detail(), " ".join(messages)) for item, messages in marks.items()]
        )
        if settings:
            say(f"Settings: {first_few(settings, 3)}")


def _other_drives(document: Document) -> list[str]:
    """A sentence for each of the file's other drives."""
    sentences = []
    for number, drive in enumerate(drives.on_file(document.image.container), 1):
        if number == document.hints.drive:
            continue
        try:
            medium = recognise(Image(drive), document.hints)
            what = ": ".join(filter(None, (medium.description, medium.label)))
        except WavebankError:
            what = "damaged"
        sentences.append(f"It holds another drive ({what}). Add --drive {number} to pick that one.")
    return sentences


def _listed(item: Item) -> dict[str, object]:
    row: dict[str, object] = {"id": item.id, "kind": item.kind.key, "name": item.name}
    row["uses"] = [used.id for used in item.uses()]
    if sample := item.sample():
        row |= {"rate": sample.rate, "frames": sample.audio.length, "root_key": sample.root_key}
    elif item.kind.has_audio:
        row |= {"rate": item.record.get("rate"), "frames": 0, "root_key": item.record.get("root_key")}
    return row
