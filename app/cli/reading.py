"""The commands that change no image: list, show, export, render and find."""

from argparse import Namespace
from contextlib import closing

from app.cli.images import about, opened, require_apart
from app.cli.terminal import progress_bar, say, say_json, say_table, warn
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.words import counted, first_few


def list_items(args: Namespace) -> None:
    with opened(args) as document:
        medium = document.medium
        marks = {item: [mark.message for mark in item.marks()] for item in medium.walk()}
        inner = [contents for item in medium.items() if (contents := item.contents())]
        settings = [item.id for each in (medium, *inner) for item in each.settings()]
        if args.json:
            marked = [f"{item.id}: {message}" for item, messages in marks.items() for message in messages]
            say_json(
                {
                    "format": medium.format,
                    "description": document.description,
                    "label": medium.label,
                    "warnings": [*document.warnings(), *marked],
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


def _listed(item: Item) -> dict[str, object]:
    row: dict[str, object] = {"id": item.id, "kind": item.kind.key, "name": item.name}
    row["uses"] = [used.id for used in item.uses()]
    if sample := item.sample():
        row |= {"rate": sample.rate, "frames": sample.audio.length, "root_key": sample.root_key}
    elif item.kind.has_audio:
        row |= {"rate": item.record.get("rate"), "frames": 0, "root_key": item.record.get("root_key")}
    return row


def show(args: Namespace) -> None:
    with opened(args) as document:
        item = document.medium.find(args.item)
        warn(f"{item.id}: {mark.message}" for mark in item.marks())
        if args.json:
            say_json({"id": item.id, "fields": item.record.plain()})
        else:
            for key, value in item.record.plain().items():
                say(f"{key}={value}")


def export(args: Namespace) -> None:
    from app.librarian import export as exporting

    with opened(args) as document, progress_bar("Exporting") as progress:
        options = {"format": args.format, "as_stored": args.as_stored, "mono": args.mono, "force": args.force}
        try:
            exported = exporting.export(
                document.medium.find_all(args.items), args.output, progress=progress, **options
            )
        except exporting.FilesExistError as error:
            raise WavebankError(f"{error} Give --force to overwrite.") from error
    warn(exported.warnings)
    if args.json:
        say_json([{"items": list(file.items), "path": str(file.path)} for file in exported.files])
    else:
        say(f"Wrote {counted(len(exported.files), 'file')} to {args.output}")


def render(args: Namespace) -> None:
    from app.librarian import rendering

    with opened(args) as document, progress_bar("Rendering") as progress:
        item = document.medium.find(args.item)
        require_apart(args.output, args.image)
        instrument = item.heard()
        if not instrument or not instrument.zones:
            raise WavebankError(
                " ".join([f"{item.id} has no sound.", *(instrument.omissions if instrument else ())])
            )
        warn(instrument.omissions)
        if args.midi:
            frames = rendering.render_midi(instrument, args.midi, progress)
        else:
            length = args.hold + 1 if args.length is None else args.length
            frames = rendering.render_notes(instrument, args.notes, args.velocity, args.hold, length)
    with about(args.output):
        rendering.write_render(frames, args.output)


def find(args: Namespace) -> None:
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
