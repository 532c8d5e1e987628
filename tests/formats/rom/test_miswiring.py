import numpy as np
import pytest

from app.formats.findings import Finding, Repair
from tests import roms
from tests.roms import MB


def looped_board():
    rom, noise = roms.Srx(), np.random.default_rng(0)
    waves = []
    for start in range(0x8008, MB - 0x9000, 0x9000):
        loop = noise.integers(-100, 100, 0x4000)
        roms.put_deltas(rom.data, start, np.concatenate([loop, -loop]), [6] * 0x801)
        waves.append(roms.Wave(start, start, start + 0x7FFF))
    return rom.add_sounds(waves, []).data


@pytest.mark.parametrize("lines", [(17, 18), (16, 19), (15, 17)])
def test_a_dump_with_crossed_address_lines_is_doubted_and_not_mended(opened, lines):
    rom, order = looped_board(), list(range(20))
    order[lines[0]], order[lines[1]] = lines[::-1]
    document = opened(np.frombuffer(rom, np.uint8)[roms.cross(np.arange(len(rom)), order)].tobytes())
    assert "This dump is doubtful" in document.warnings()[0]
    findings = document.medium.check()
    assert len(findings) > 4 and not any(finding.repair for finding in findings)


def test_a_few_loops_that_drift_cast_no_doubt(opened):
    rom = looped_board()
    for address in (0x9000, 0x12000):
        rom[address] ^= 0x80
    document = opened(rom)
    assert document.warnings() == []
    assert [bool(finding.repair) for finding in document.medium.check()] == [True, True]


def test_loops_that_fall_in_blank_space_do_not_vouch_for_a_dump(opened):
    rom = looped_board()
    rom[0x50000:MB] = bytes(MB - 0x50000)
    for address in range(0x9000, 0x50000, 0x9000):
        rom[address] ^= 0x80
    assert "This dump is doubtful" in opened(rom).warnings()[0]


def test_a_doubtful_dump_gets_no_repair_of_its_tables_either(opened, monkeypatch):
    document = opened(looped_board())
    damage = Finding("A table is damaged.", fault=True, repair=Repair("Mend it.", lambda: None))
    monkeypatch.setattr(type(document.medium), "table_findings", lambda rom: [damage])
    assert any(finding.repair for finding in document.medium.check())
    monkeypatch.setattr(type(document.medium), "doubt", lambda rom: "This dump is doubtful.")
    assert not any(finding.repair for finding in document.medium.check())
