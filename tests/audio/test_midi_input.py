"""A MIDI port keeps its name, whatever number the system gives it."""

import pytest

from app.audio.output.midi_input import lasting_names


@pytest.mark.parametrize(
    ("system", "addresses", "names"),
    [
        ("win32", ["Pads 0", "Keystation 49 1"], ["Pads", "Keystation 49"]),
        ("win32", ["2- Keys 0", "MIDIIN2 (2- Keys) 1"], ["Keys", "MIDIIN2 (Keys)"]),
        ("win32", ["Keys 0", "2- Keys 1"], ["Keys", "Keys (2)"]),
        ("linux", ["Keystation 49 24:0"], ["Keystation 49"]),
        ("darwin", ["Keystation 49", "IAC Bus 1"], ["Keystation 49", "IAC Bus 1"]),
    ],
)
def test_the_numbering_is_no_part_of_a_name(system, addresses, names):
    assert lasting_names(addresses, None, system) == names


def test_a_name_that_was_stored_with_its_number_finds_the_renumbered_port():
    assert lasting_names(["Pads 0", "Keys 1"], "Keys 0", "win32") == ["Pads", "Keys 0"]
    assert lasting_names(["Keys 20:0", "Keys 24:0"], "Keys 24:0", "linux") == ["Keys", "Keys 24:0"]
    assert lasting_names(["Pads 0"], "Keys 0", "win32") == ["Pads"]
