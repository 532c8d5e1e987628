import pytest

from app.formats.errors import WavebankError
from app.formats.rom.name_list import read_names


def names(folder, text):
    (folder / "names.csv").write_text(text, encoding="utf-8")
    return read_names(folder / "names.csv")


@pytest.mark.parametrize(
    "text",
    [
        "1,Grand\xa0Piano\n2,808 Kick\n3,Pad",
        "1.0,Grand Piano\n2.0,808 Kick\n3.0,Pad",
        "1,00;Grand Piano\n2,00;808 Kick\n3,00;Pad",
        "1E+00,Grand Piano\n2E+00,808 Kick\n3E+00,Pad",
        '="001",Grand Piano\n="002",808 Kick\n="003",Pad',
        "sep=,\n1,Grand Piano\n2,808 Kick\n3,Pad",
        "# Exported, 2019\nMy waves,\n\n1,Grand Piano\n2,808 Kick\n3,Pad\nTotal,3",
        "Nr;Bezeichnung\n1;Grand Piano\n2;808 Kick\n3;Pad",
        "Name,No.\nPad,3\nGrand Piano,1\n808 Kick,2",
        "Name,Category\nGrand Piano,Keys\n808 Kick,Drums\nPad,Synth",
        'No,Name\n1,"Grand\nPiano"\n2,808 Kick\n3,Pad',
        "```csv\nNo,Name\n1,Grand Piano\nNo,Name\n2,808 Kick\n3,Pad\n```",
        "Wave list\n1. Grand Piano\n2. 808 Kick\n3. Pad",
        "Name\nGrand Piano\n808 Kick\nPad",
    ],
)
def test_a_list_reads_the_same_however_it_was_saved(tmp_path, text):
    assert names(tmp_path, text) == {0: "Grand Piano", 1: "808 Kick", 2: "Pad"}


def test_numbers_that_belong_to_names_stay_in_them(tmp_path):
    assert list(names(tmp_path, "Piano\n808 Kick\n909 Kick\n303 Bass").values())[1] == "808 Kick"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#DIV/0!,Piano\n2,Kick\n3,Pad", "'Piano' has '#DIV/0!' for its number"),
        ("1,Piano\n,Kick\n3,Pad", "'Kick' has '' for its number"),
        ("1,Piano\n1,Kick", "both 'Piano' and 'Kick'"),
        ("", "no names"),
        ("1,\n2,", "no names"),
    ],
)
def test_a_list_that_is_in_doubt_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(WavebankError, match=cause):
        names(tmp_path, text)
