import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.librarian.filenames import Namer, file_name


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("PNO:Grand C#4  ", "PNO Grand C#4"),
        ("../x", "x"),
        ("..", "Unnamed"),
        ("C:\\a\x00\x1bb.", "C a b"),
        ("<b>x</b>", "b x b"),
        ("con", "con_"),
        ("LPT1.old", "LPT1_.old"),
        ("Conga", "Conga"),
    ],
)
def test_names(text, name):
    assert file_name(text) == name


@given(st.lists(st.sampled_from(["a", "A", "a (2)", "a:", "a (3)", ""]) | st.text(), max_size=30))
def test_claimed_names_are_legal_and_distinct(texts):
    namer = Namer()
    names = [namer.claim((), text, ".wav")[0] for text in texts]
    assert len({name.casefold() for name in names}) == len(texts)
    assert all(
        re.fullmatch(r'[^. ][^<>:"/\\|?*\x00-\x1f]*', name) and len(name.encode()) < 256 for name in names
    )
