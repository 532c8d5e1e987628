import logging
import os
import signal
import threading
from contextlib import closing

import pytest

from app import log
from app.audio.player import Player


@pytest.fixture(autouse=True)
def started(monkeypatch):
    monkeypatch.setattr(logging.getLogger("app"), "handlers", [])
    log.start()


def test_the_log_stays_small_and_keeps_the_newest(private_home):
    for number in range(800):
        logging.getLogger("app.test").info("%d %s", number, "x" * 1000)
    assert sum(path.stat().st_size for path in private_home.iterdir()) <= 2 * log.LARGEST
    assert " 799 x" in log.text().splitlines()[-1]
    assert " 600 x" in log.text()


def test_a_name_stays_on_its_line():
    logging.getLogger("app.test").warning("Opened %s", "a\nb\x1b")
    assert log.text().splitlines()[-1].endswith("Opened a\\x0ab\\x1b")


def test_a_log_that_cannot_be_written_disturbs_nothing(private_home, monkeypatch, capsys):
    monkeypatch.setenv("WAVEBANK_HOME", str(log.log_file() / "below a file"))
    log.start()
    logging.getLogger("app.test").error("Lost")
    assert (log.text(), capsys.readouterr().err) == ("", "")


def complain_and_crash(commands, reports, settings):
    os.write(2, b"ALSA lib: no such card\n" * 3)
    signal.raise_signal(signal.SIGSEGV)


def test_the_sound_process_s_last_words_are_logged_once():
    stopped = threading.Event()
    with closing(Player(lambda event: (player.close(), stopped.set()), complain_and_crash)) as player:
        player.start()
        assert stopped.wait(60)
    assert log.text().count("no such card") == 1
    assert "in complain_and_crash" in log.text()
    assert "The sound engine stopped" in log.text()
