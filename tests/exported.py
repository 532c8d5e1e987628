"""A neutral instrument, written without an image around it."""

from dataclasses import replace

import pytest

from app.formats.exchange.recording import Recording
from app.formats.exchange.simplified_zones import plain_zones
from app.formats.exchange.table import WRITABLE
from app.formats.exchange.wav import write_wav
from app.formats.exchange.writers import BankWriter


def written(instrument, key, folder):
    """The instrument's file, and the gaps that its writer reports."""
    path, writer = folder / f"a{WRITABLE[key].suffix}", WRITABLE[key].load_writer()()
    plain, wavs = replace(instrument, zones=tuple(plain_zones(instrument.zones, as_stored=False))), []

    def place_wav(halves):
        wavs.append(Recording(halves))
        write_wav(folder / f"{len(wavs)}.wav", wavs[-1])
        return f"{len(wavs)}.wav", wavs[-1]

    if isinstance(writer, BankWriter):
        bank = writer.bank(instrument.name)
        assert bank.add(plain)
        bank.content(pytest.fail).write(path)
    else:
        writer.content(plain, place_wav).write(path)
    return path, [gap for _, gap in writer.gaps]
