import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.formats.pictures import KeyMap
from app.formats.schema.fields import NO_LINK
from app.formats.sound.instrument import Instrument, Span, Zone
from app.ui.widgets.key_map_editor import KeyMapEditor
from app.ui.widgets.key_runs import with_split_moved
from tests.ui.pages.rig import click, disk, drag, drop, kit, on, over, pick, sample, wheel

Key, Modifier = Qt.Key, Qt.KeyboardModifier


def show_kit(rig):
    rig.open(disk(kit()))
    rig.visit("patch", "Kit")
    return rig.shown(KeyMapEditor)


def drums_of(keys):
    """For each key, its sample and the cents by which that is played sharp."""
    return {
        key: (zone.sample.name, round(100 * ((key - zone.sample.root_key) * zone.key_follow + zone.tune)))
        for zone in keys.binding.item.instrument().zones
        for key in range(zone.keys.low, zone.keys.high + 1)
    }


@pytest.fixture
def keys(rig):
    rig.visit("patch", "Split")
    return rig.shown(KeyMapEditor)


def keys_of(rig, name):
    slot = rig.item("partial", name).slot if name else NO_LINK
    key_map = rig.item("patch", "Split").pictures()[0]
    return [key for key, found in enumerate(key_map.slots, key_map.low) if found == slot]


def test_a_split_is_dragged_as_one_step_and_leaves_each_zone_a_key(rig, keys):
    drag(keys, over(keys, 48), over(keys, 55))
    assert (keys_of(rig, "Mid"), rig.undo.count()) == ([*range(55, 72)], 1)
    drag(keys, over(keys, 55), over(keys, 100))
    assert (keys_of(rig, "Low")[-1], keys_of(rig, "Mid"), keys_of(rig, "High")[0]) == (70, [71], 72)


@pytest.mark.parametrize(
    ("split", "to", "slots"),
    [(0, 1, (-1, 5, -1, 7)), (2, 9, (5, 5, 5, 7)), (3, 0, (5, 5, 7, 7)), (4, 9, (5, 5, -1, 7))],
)
def test_a_split_swallows_a_gap_but_never_a_zone(split, to, slots):
    moved, _ = with_split_moved(KeyMap("", "", 0, (5, 5, -1, 7)), split, to)
    assert moved == dict(enumerate(slots))


def test_a_click_sounds_the_key_at_the_velocity_of_its_height(rig, keys):
    click(keys, on(keys, 61))
    assert (rig.player.told("note_on"), rig.player.told("note_off")) == ([(61, 100)], [(61,)])
    click(keys, over(keys, 61.5))
    assert rig.player.told("note_on")[1] == (61, pytest.approx(64, abs=1))
    assert keys.caption() == "C3–B4 · Mid · root C4"


def test_a_dropped_sound_splits_the_zone_at_its_key_or_fills_the_selection(rig, keys):
    high = [rig.item("partial", "High")]
    assert drop(keys, high, on(keys, 44))
    assert keys_of(rig, "High")[:5] == [44, 45, 46, 47, 72]
    drag(keys, on(keys, 30), on(keys, 33))
    assert drop(keys, high, on(keys, 31))
    assert keys_of(rig, "High")[:5] == [30, 31, 32, 33, 44]
    click(keys, over(keys, 60.5))
    assert drop(keys, high, over(keys, 60.5))
    assert (keys_of(rig, "Mid"), rig.undo.count()) == ([], 3)


def test_a_dropped_sample_gets_a_partial(rig, keys):
    sample = rig.item("sample", "High")
    assert drop(keys, [sample], on(keys, 40))
    [zone] = [zone for zone in keys.binding.item.instrument().zones if zone.keys.low == 40]
    assert (zone.sample, zone.keys.high, rig.undo.count()) == (sample.sample(), 47, 1)


def test_what_cannot_go_on_the_keys_is_not_taken(rig, keys):
    for items in (rig.medium.items("volume"), [rig.item("patch", "Split")]):
        assert not drop(keys, items, on(keys, 36))
    assert rig.undo.count() == 0


def test_a_drum_is_dragged_to_a_free_key_and_keeps_its_pitch(rig):
    keys = show_kit(rig)
    before = drums_of(keys)
    drag(keys, over(keys, 36.5), over(keys, 45.5))
    assert drums_of(keys) == {45: before[36], 38: before[38], 42: before[42]}
    assert (keys.selection, rig.undo.count()) == (range(45, 46), 1)


def test_a_drum_that_is_dragged_onto_another_swaps_with_it(rig):
    keys = show_kit(rig)
    before = drums_of(keys)
    drag(keys, over(keys, 36.5), over(keys, 38.5))
    assert drums_of(keys) == {36: before[38], 38: before[36], 42: before[42]}
    QTest.keyClick(keys, Key.Key_Right, Modifier.AltModifier)
    assert drums_of(keys) == {36: before[38], 39: before[36], 42: before[42]}


def test_the_wheel_zooms_about_the_pointer_and_0_shows_all(rig, keys):
    at, width = over(keys, 40.5), keys.piano().step
    wheel(keys, 4, at)
    assert keys.piano().step > 2 * width and abs(keys.piano().column_at(at.x()) - 40) <= 1
    QTest.keyClick(keys, Key.Key_0)
    assert keys.shown == range(21, 109)


def test_the_page_has_the_only_keyboard(rig, keys):
    assert not rig.transport.keyboard.isVisible()
    rig.visit("patch", "Split", tab="Settings")
    assert rig.transport.keyboard.isVisible()


def test_keys_are_assigned_by_menu(rig, keys):
    click(keys, over(keys, 30.5))
    QApplication.sendEvent(keys, QContextMenuEvent(QContextMenuEvent.Reason.Keyboard, *[keys.pos()] * 2))
    menu = QApplication.activePopupWidget()
    assign = menu.actions()[0]
    assert assign.text() == "Assign a partial to A0–B2…"
    click(menu, menu.actionGeometry(assign).center())
    pick("mid")
    assert keys_of(rig, "Mid") == [*range(21, 72)]


def test_the_map_is_edited_by_keyboard(rig, keys):
    keys.setFocus()
    QTest.keyClick(keys, Key.Key_Right)
    QTest.keyClick(keys, Key.Key_Right, Modifier.ShiftModifier)
    QTest.keyClick(keys, Key.Key_Delete)
    assert keys_of(rig, None) == [61, 62]
    QTest.keyClick(keys, Key.Key_Return)
    pick("low")
    for _ in range(2):
        QTest.keyClick(keys, Key.Key_Right, Modifier.ControlModifier)
    QTest.keyClick(keys, Key.Key_Left, Modifier.ControlModifier | Modifier.ShiftModifier)
    assert keys_of(rig, "Low")[-6:] == [47, 60, 61, 62, 63, 64]


def test_all_of_88_zones_get_their_waves_and_then_the_drawing_rests(rig, qtbot):
    zones = (Zone(sample(f"Key {key}", key, 6100), keys=Span(key, key)) for key in range(21, 109))
    rig.open(disk(Instrument("Grand", tuple(zones))))
    rig.visit("patch", "Grand")
    keys = rig.shown(KeyMapEditor)

    def is_finished():
        image = keys.grab().toImage()
        for key in range(21, 109):
            room = keys.lane_rect(0, range(key, key + 1)).toRect()
            wave, ground = (
                image.pixelColor(room.center().x(), y) for y in (room.top() + 20, room.bottom() - 1)
            )
            assert abs(wave.lightness() - ground.lightness()) > 20, key
        assert not keys.backlog.jobs

    qtbot.waitUntil(is_finished, timeout=30_000)
