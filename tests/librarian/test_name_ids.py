import pytest

from app.formats.errors import WavebankError
from app.librarian import name_ids
from app.librarian.adding import add_fitted
from tests.builders import blank, instruments


def with_ids(kind, *ids):
    medium = blank(kind).medium
    for name_id in ids:
        add_fitted(medium, *name_ids.identified(medium, instruments(), "Test", name_id))
    return medium


@pytest.mark.parametrize(
    ("name", "proposed"),
    [
        ("Grand Piano", "PNO"),
        ("bass drum 2", "KIK"),
        ("Slap_Bass", "BAS"),
        ("Bassoon", "BAS"),
        ("Marimba", "MAR"),
        ("STR:Slow", "STR"),
        ("…", "NEW"),
    ],
)
def test_the_proposal(name, proposed):
    assert name_ids.proposed_id(name) == proposed


@pytest.mark.parametrize("kind", ["s760-floppy", "s770-disk"])
def test_every_new_name_begins_with_the_id_and_pairs_stay_pairs(kind):
    medium = with_ids(kind, "PNO")
    assert {item.name[:4] for item in medium.items()} == {"PNO:"}
    assert [item.name for item in medium.find("sample:2").halves()] == [
        "PNO:Wide      =L",
        "PNO:Wide      =R",
    ]


def test_a_short_id_is_padded_so_that_the_colon_is_fourth():
    assert with_ids("s760-floppy", "EP:").find("patch:0").name == "EP :Keys"


def test_a_name_finds_its_item_without_the_id_unless_two_have_it():
    medium = with_ids("s770-disk", "PNO")
    assert medium.find("Keys") == medium.find("PNO:Keys") == medium.find("patch:0")
    medium.find("performance:0").set({"part_9_patch": "Hit"})
    assert medium.find("performance:0").record["part_9_patch"] == 2
    with pytest.raises(WavebankError, match="2 items are named 'Keys'"):
        with_ids("s770-disk", "PNO", "ORG").find("Keys")


def test_a_whole_name_goes_before_one_without_its_id():
    assert with_ids("s770-disk", "PNO", None).find("Keys").name == "Keys"


@pytest.mark.parametrize(
    ("kind", "name_id"),
    [("s760-disk", "PIANO"), ("s760-disk", "Pé"), ("s760-disk", ":"), ("s550-floppy", "PNO")],
)
def test_an_id_that_cannot_be_stored_is_refused(kind, name_id):
    with pytest.raises(WavebankError, match="ID"):
        with_ids(kind, name_id)
