"""What an audio file tells a sampler, whichever kind of file it is."""

from dataclasses import dataclass

from app.formats.sound.sample import Loop


@dataclass(frozen=True)
class Metadata:
    pitch: float | None = None  # of the recording, in keys: 60.25 is 25 cents above C4
    loop: Loop | None = None  # as stated, so perhaps beyond the audio
    backward: bool = False  # the loop runs from its end to its start
