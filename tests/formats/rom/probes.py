"""Ways to look at a ROM that the tests share."""

from itertools import chain, cycle, islice

from app.formats.sound.sample import forward


def stored(item):
    audio = item.sample().audio
    return (audio.read(0, audio.length) >> 14).tolist()


def played(item, frames):
    """What a plain player of forward loops makes of it."""
    sample = forward(item.sample())
    values = (sample.audio.read() >> 14).tolist()
    loop = values[sample.loop.start : sample.loop.end] if sample.loop else []
    return list(islice(chain(values[sample.start : sample.end], cycle(loop)), frames))


def ids(items):
    return [item.id for item in items]
