"""`wavebank check` looks for faults, and repairs them if asked."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence

from app.cli.images import opened, save
from app.cli.options import add_flags, add_image
from app.cli.terminal import progress_bar, say, say_json, warn
from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.words import counted
from app.librarian import checking, sampler_memory

_REPAIR_ROUNDS = 4  # one repair can uncover another, as ending a chain leaves points outside it


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    add_flags(parser, "--repair", "--oddities", "-o", "--json")
    parser.add_argument(
        "--memory",
        type=_megabytes,
        metavar="MB",
        help="also say whether each volume fits an S-7XX with this much memory (2 to 32)",
    )


def _megabytes(text: str) -> int:
    least, most = sampler_memory.MEGABYTES[0], sampler_memory.MOST_MEGABYTES
    if not (text.isdecimal() and least <= int(text) <= most):
        raise ArgumentTypeError(f"the samplers have {least} to {most} MB")
    return int(text)


def run(args: Namespace) -> None:
    if not args.repair:
        idle = {"-o": args.output, "--oddities": args.oddities}
        warn(f"{option} does nothing without --repair." for option, is_given in idle.items() if is_given)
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
        loads = sampler_memory.loads_on(document.medium, args.memory) if args.memory else []
        if args.memory and not loads:
            warn(["--memory has nothing to measure: this image has no S-7XX volume."])
        findings += [Finding(load.sentence, fault=True) for load in loads if not load.fits]
        for load in loads:
            if load.fits and not args.json:
                say(load.sentence)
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
