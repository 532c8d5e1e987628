"""The commands that make or change an image: set, new, import, copy, delete, check and convert."""

from argparse import Namespace
from collections.abc import Sequence

from app.cli.images import about, opened, require_apart, save, write_new
from app.cli.terminal import progress_bar, say, say_json, warn
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.families import blanks
from app.formats.findings import Finding
from app.formats.item import Item
from app.formats.medium import Added, Medium
from app.formats.words import counted
from app.librarian import checking, editing

_REPAIR_ROUNDS = 4  # one repair can uncover another, as ending a chain leaves points outside it


def set_fields(args: Namespace) -> None:
    with opened(args) as document:
        item = document.medium.find(args.item)
        before = item.marks()
        editing.edit(item, dict(args.values), paired=args.pair)
        warn(f"{item.id}: {mark.message}" for mark in item.marks() if mark not in before)
        save(document, args.output)


def new(args: Namespace) -> None:
    with about(args.output), Document.new(args.kind, args.size) as document:
        write_new(document, args.output, None, args.force)
    warn(filter(None, [blanks()[args.kind].advice]))


def import_files(args: Namespace) -> None:
    from app.librarian import importing

    with opened(args) as document:
        if args.replace and len(args.files) > 1:
            raise WavebankError("--replace takes one file.")
        if args.replace:
            item = document.medium.find(args.replace)
            added = Added([item], importing.replace_audio(item, args.files[0], args.as_stored))
        else:
            with progress_bar("Importing") as progress:
                options = {"mapping": args.mapping, "as_stored": args.as_stored, "fit": args.fit}
                added = importing.import_files(
                    _target(document, args), args.files, progress=progress, **options
                )
        save(document, args.output)
        _report(added)


def copy(args: Namespace) -> None:
    from app.librarian import rearrange

    with opened(args) as source:
        items = source.medium.find_all(args.items)
        with about(args.to, can_fit=not args.fit), Document.open(args.to) as document:
            with progress_bar("Copying") as progress:
                added = rearrange.copy(items, _target(document, args), args.fit, progress)
            save(document, args.output)
            _report(added)


def _target(document: Document, args: Namespace) -> Medium | Item:
    return document.medium.find(args.into) if args.into else document.medium


def _report(added: Added) -> None:
    warn(added.losses)
    for item in added.items:
        say(f"{item.id}  {item.name}".rstrip())


def delete(args: Namespace) -> None:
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


def check(args: Namespace) -> None:
    with opened(args, quiet=True) as document:
        with progress_bar("Checking") as progress:
            findings = checking.check(document, progress)
        repaired: list[Finding] = []
        for _ in range(_REPAIR_ROUNDS if args.repair else 0):
            if due := [f for f in findings if f.repair and (f.fault or args.oddities) and f not in repaired]:
                checking.repair(document, due)
                repaired += due
                findings = checking.check(document)
        if args.repair:
            save(document, args.output)
        _print_findings(repaired, findings, args.json)
        if faults := [finding for finding in findings if finding.fault]:
            advice = " --repair mends those that name a repair." if any(f.repair for f in faults) else ""
            raise WavebankError(f"It has {counted(len(faults), 'fault')}.{advice}")


def _print_findings(repaired: Sequence[Finding], findings: Sequence[Finding], as_json: bool) -> None:
    if as_json:
        say_json(
            {"findings": list(map(_finding_json, findings)), "repaired": list(map(_finding_json, repaired))}
        )
        return
    labelled = [
        *(("repaired", f) for f in repaired),
        *(("fault" if f.fault else "oddity", f) for f in findings),
    ]
    for label, finding in labelled:
        where = f"{finding.item}: " if finding.item else ""
        remedy = f" Repair: {finding.repair.description}" if finding.repair else ""
        say(f"{label}: {where}{finding.message}{remedy}")
    if not any(finding.fault for finding in findings):
        say("No faults.")


def _finding_json(finding: Finding) -> dict[str, object]:
    repair = finding.repair.description if finding.repair else None
    return {"item": finding.item, "fault": finding.fault, "message": finding.message, "repair": repair}


def convert(args: Namespace) -> None:
    with opened(args) as document:
        if not args.item:
            write_new(document, args.output, args.form, args.force)
            return
        with Document.of(document.medium.find(args.item).extract()) as extracted:
            require_apart(args.output, args.image)
            write_new(extracted, args.output, args.form, args.force)


def replace(args: Namespace) -> None:
    with opened(args) as document:
        item = document.medium.find(args.item)
        with about(args.source), Document.open(args.source) as source, about(args.image):
            item.replace_with(source.medium)
        save(document, args.output)
