"""`wavebank system` copies the system program from another of the user's disks."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.images import about, opened, save
from app.cli.options import add_flags, add_image
from app.cli.terminal import say, warn
from app.librarian import system_programs


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("source", type=Path, metavar="SOURCE", help="an image of your own system disk")
    add_flags(parser, "-o")


def run(args: Namespace) -> None:
    with about(args.source):
        program = system_programs.read_program(args.source)
    with opened(args) as document:
        replaced = document.medium.system_title()
        system_programs.install(program, document.medium)
        save(document, args.output)
    in_place_of = f", in place of the {replaced}" if replaced else ""
    say(f"{args.output or args.image} now holds the {program.title}{in_place_of}.")
    warn([system_programs.UNTRIED])
