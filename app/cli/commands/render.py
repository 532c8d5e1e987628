"""`wavebank render` plays an item into a WAV file."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from app.cli.images import opened, sound_output
from app.cli.options import ITEM, add_image
from app.cli.terminal import progress_bar, warn
from app.formats.errors import WavebankError
from app.formats.sound.notes import parse_note

_LONGEST_RENDER = 3600


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("item", metavar="ITEM", help=ITEM)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.wav")
    music = parser.add_mutually_exclusive_group(required=True)
    music.add_argument("--notes", type=_notes, metavar="60,64", help="notes that sound together")
    music.add_argument("--midi", type=Path, metavar="FILE", help="a MIDI file to play")
    parser.add_argument("--velocity", type=_velocity, default=100)
    parser.add_argument("--hold", type=_seconds, default=1.0, help="seconds until note-off (1)")
    parser.add_argument("--length", type=_seconds, help="seconds in all (one more than --hold)")


def run(args: Namespace) -> None:
    from app.librarian import rendering

    with opened(args) as document, progress_bar("Rendering") as progress:
        item = document.medium.find(args.item)
        instrument = item.heard()
        if not instrument or not instrument.zones:
            raise WavebankError(
                " ".join([f"{item.id} has no sound.", *(instrument.omissions if instrument else ())])
            )
        warn(instrument.omissions)
        if args.midi:
            blocks = rendering.stream_midi(instrument, args.midi, progress)
        else:
            length = args.hold + 1 if args.length is None else args.length
            blocks = rendering.stream_notes(
                instrument, args.notes, args.velocity, args.hold, length, progress
            )
        with sound_output(args.output) as file:
            rendering.write_render(blocks, file)


def _notes(text: str) -> list[int]:
    keys = [int(word) if word.strip().isdecimal() else parse_note(word) for word in text.split(",")]
    valid = [key for key in keys if key is not None and 0 <= key <= 127]
    if len(valid) < len(keys):
        raise ArgumentTypeError(f"{text!r} is not a list of notes from 0 to 127, such as 60,64 or C4,E4")
    return valid


def _velocity(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 127):
        raise ArgumentTypeError(f"{text!r} is not a velocity from 1 to 127")
    return int(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds <= _LONGEST_RENDER:
        raise ArgumentTypeError(f"{text!r} is not a time from 0 to {_LONGEST_RENDER} seconds")
    return seconds
