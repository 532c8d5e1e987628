"""File → Earlier Versions."""

import pytest

from app.formats.saving import history
from tests.ui.test_saving import name_in, rename
from tests.ui.user import pick, press


@pytest.fixture
def saved_twice(user, session):
    """The image's bytes at first, and after each save."""
    path = session.document.path
    versions = [path.read_bytes()]
    for name in ("Second", "Third"):
        rename(session, name)
        user.do("save")
        versions.append(path.read_bytes())
    return path, versions


def row(number, seen=None):
    def answer(dialog):
        rows = [dialog.rows.topLevelItem(index) for index in range(dialog.rows.topLevelItemCount())]
        if seen is not None:
            seen.extend((each.text(1), each.text(2)) for each in rows)
        dialog.rows.setCurrentItem(rows[number])
        press(dialog, "Bring Back")

    return answer


def shown_name(user):
    [session] = user.workspace.sessions
    return session.document.medium.items("sample")[0].name


def test_any_version_comes_back_exactly_and_so_does_the_latest(user, saved_twice):
    (path, versions), seen = saved_twice, []
    user.do("versions", row(2, seen))
    assert seen == [("Rename", "Last saved"), ("Rename", ""), ("The oldest version that is kept", "")]
    assert path.read_bytes() == versions[0] and shown_name(user) == "Keys 48"
    user.do("versions", row(0))
    assert path.read_bytes() == versions[2] and shown_name(user) == "Third"


def test_unsaved_edits_are_discarded_only_on_request(user, session, saved_twice):
    path, versions = saved_twice
    rename(session, "Unsaved")
    user.do("versions", row(1), "Cancel")
    assert path.read_bytes() == versions[2] and shown_name(user) == "Unsaved"
    user.do("versions", row(1), "Discard")
    assert path.read_bytes() == versions[1] and shown_name(user) == "Second"


def test_a_file_that_something_else_has_changed_stays_as_it_is_and_open(user, session, saved_twice, image):
    path, _ = saved_twice
    image("Pad").replace(path)
    user.do("versions", row(1), "OK")
    assert "Something else has changed" in user.read[-1]
    assert name_in(path) == "Pad 48" and user.workspace.sessions == [session]


def test_a_file_that_is_not_open_can_be_chosen(user, saved_twice):
    path, versions = saved_twice
    user.do("close")
    user.do("versions", pick(path), row(1))
    assert path.read_bytes() == versions[1] and not user.workspace.sessions


def test_the_versions_can_be_cleared(user, saved_twice, monkeypatch):
    monkeypatch.setattr("app.ui.dialogs.versions.ask", lambda *_, **__: "Clear All")

    def clear(dialog):
        press(dialog, "Clear…")
        assert not dialog.rows.topLevelItemCount() and not dialog.confirm.isEnabled()
        dialog.reject()

    user.do("versions", clear)
    path, versions = saved_twice
    assert history.total_size() == 0 and path.read_bytes() == versions[2]
