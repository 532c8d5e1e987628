"""A sample's points as a tape that always runs upward, and the way back from a place on it to a frame.

The kernel plays reverse and ping-pong from the stored audio, so that moving a marker moves no audio.
"""

from app.audio.kernel.records import Record, fill
from app.formats.sound.pcm import Floats
from app.formats.sound.sample import Loop, Sample


def describe_tape(tape: Record, sample: Sample, audio: Floats) -> None:
    """Whoever plays the tape must keep `audio` alive."""
    fill(
        tape,
        address=audio.ctypes.data,
        frames=len(audio),
        direction=-1 if sample.reverse else 1,
        sign=1,
        from_deltas=sample.from_deltas,
        emphasised=sample.audio.emphasised,
        leaves_loop=sample.leaves_loop,
        start=1 - sample.end if sample.reverse else sample.start,
    )
    if sample.reverse and sample.from_deltas and 0 < sample.end <= len(audio):
        fill(tape, shift=-1, sign=-1, bias=audio[sample.end - 1])
    _describe_loop(tape["loop"], sample, sample.loop)
    _describe_loop(tape["release_loop"], sample, sample.release_loop)


def _describe_loop(record: Record, sample: Sample, loop: Loop | None) -> None:
    if loop is None or loop.end <= loop.start:
        end = 1 - sample.start if sample.reverse else sample.end
        fill(record, turn=end, end=end)
        return
    turn, length = 1 - int(loop.start) if sample.reverse else loop.end, loop.end - loop.start
    back = length if loop.ping_pong else 0
    fill(record, period=length + back, turn=turn, end=turn + back, ping_pong=loop.ping_pong, tune=loop.tune)


def playhead(voice: Record) -> float:
    """The frame of the stored audio that a voice has reached."""
    tape = voice["setup"]["tape"]
    place, _ = _whereabouts(voice, tape)
    return float(min(max(tape["direction"] * place, 0), tape["frames"]))


def place_on(voice: Record, tape: Record) -> float:
    """Where a voice goes on when its tape is replaced by this one: at the same frame, if that still plays."""
    old, loop = voice["setup"]["tape"], _loop(voice, tape)
    if not voice["begun"]:
        return float(tape["start"])
    place, returning = _whereabouts(voice, old)
    place *= old["direction"] * tape["direction"]
    if loop["period"] and place >= loop["turn"]:
        return float(loop["turn"])
    return float(2 * loop["turn"] - place if returning and loop["ping_pong"] else place)


def _loop(voice: Record, tape: Record) -> Record:
    return tape["release_loop" if voice["left_loop"] else "loop"]


def _whereabouts(voice: Record, tape: Record) -> tuple[float, bool]:
    """A voice's place as on the first pass, and whether it is on the way back through a ping-pong loop."""
    place = float(voice["place"])
    period, turn, end, ping_pong, _ = _loop(voice, tape).item()
    if period and place >= end:
        place = end - period + (place - end) % period
    return (2 * turn - place, True) if ping_pong and place >= turn else (place, False)
