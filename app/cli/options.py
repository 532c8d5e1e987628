"""The arguments that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from app.formats.hints import Hints

ITEM = "an id such as sample:3 or area:2/tone:5, or a name that only one item has"


def add_image(parser: ArgumentParser, name: str = "IMAGE") -> None:
    parser.add_argument("image", type=Path, metavar=name)
    hints = parser.add_argument_group("when the file alone is not enough")
    hints.add_argument("--member", metavar="NAME", help="which image of an archive")
    hints.add_argument("--drive", type=drive_number, metavar="N", help="which drive of a card (1)")
    hints.add_argument(
        "--disk", type=Path, action="append", default=[], metavar="FILE", help="a disk of its set"
    )
    hints.add_argument("--program-rom", type=Path, metavar="FILE", help="where a wave ROM's tables are")
    hints.add_argument(
        "--wave-rom",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a ROM whose waves its patches play",
    )
    hints.add_argument("--names", type=Path, metavar="FILE", help="a text or CSV list of multisample names")


def hints_of(args: Namespace) -> Hints:
    """What the options of `add_image` say."""
    return Hints(args.member, tuple(args.disk), args.program_rom, args.names, args.drive or 1)


def drive_number(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise ArgumentTypeError(f"{text!r} is not a drive's number, which counts from 1")
    return int(text)


def add_flags(parser: ArgumentParser, *names: str) -> None:
    helps = {
        "--json": "print JSON",
        "--force": "overwrite existing files",
        "--as-stored": "pass the stored values bit for bit, with their pre-emphasis",
        "--mono": "keep the halves of a stereo pair apart",
        "--fit": "lower the rate or mix to mono if it does not fit",
        "--pair": "also set the other half of a stereo pair",
        "--unused": "also delete what only these items use",
        "--repair": "repair the faults",
        "--oddities": "with --repair, also tidy harmless oddities",
    }
    for name in names:
        if name == "-o":
            parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="save here, not in place")
        elif name == "--into":
            takers = "area, ROM, volume, performance, patch or partial"
            parser.add_argument(name, metavar="ITEM", help=f"the {takers} that takes them")
        else:
            parser.add_argument(name, action="store_true", help=helps[name])
