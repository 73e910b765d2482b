"""Keys and touches that could say or delete the wrong thing, sent as real events."""

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from emgvoice.app.profile.bank import load_bank
from emgvoice.app.profile.emergency import is_emergency
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.streams.player import Player
from support.mouthing import BANK, signal

CALL = "Virtual cable"


def touch(user, widget, at=None):
    user.until(lambda: widget.isVisible() and widget.isEnabled())
    place = widget.mapTo(user.window, at or widget.rect().center())
    QTest.mouseClick(user.window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)


def touch_row(user, table, text):
    user.window.resize(1180, 800)
    user.until(lambda: [text] in table.texts)
    user.pause(0.1)
    index = table.model().index(table.texts.index([text]), 0)
    touch(user, table.viewport(), table.visualRect(index).center())


def write(user, *keys):
    for key in keys:
        for each in key if isinstance(key, str) else [key]:
            QTest.keyClick(user.window.windowHandle(), each)


@pytest.fixture
def speaking(start, talking):
    (talking / "phrases.txt").write_text("My stoma is blocked.\nCall an ambulance.\nGood morning.")
    user = start()
    user.open(talking, source="simulated")
    user.until(lambda: user.page.typed.hasFocus())
    return user


def test_typing_after_a_touch_says_what_was_typed(speaking):
    user, page = speaking, speaking.page
    touch_row(user, page.phrases, "My stoma is blocked.")
    user.until(lambda: page.said.text() == "My stoma is blocked.")
    write(user, "Can I have tea", Qt.Key.Key_Return)
    user.until(lambda: page.said.text() not in ("", "My stoma is blocked."))
    assert page.said.text() == "Can I have tea"


def test_typing_after_start_neither_stops_listening_nor_changes_the_way(speaking):
    user, page = speaking, speaking.page
    touch(user, page.start)
    write(user, "Hello there ")
    touch(user, page.way)
    QTest.keyClick(page.way.view(), Qt.Key.Key_Return)
    user.until(lambda: not QApplication.activePopupWidget())
    write(user, "water 1")
    assert (page.typed.text(), user.profile_state.speak.on) == ("Hello there water 1", True)
    assert user.profile_state.person.setup.now.way == "phrases"


def test_tab_reaches_the_phrases_but_letters_never_do(speaking):
    user, page = speaking, speaking.page

    def tab_to_the_list():
        for _ in range(20):
            if not page.phrases.hasFocus():
                write(user, Qt.Key.Key_Tab)
                user.window.refresh()
        assert page.phrases.hasFocus()

    tab_to_the_list()
    write(user, Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Return)
    user.until(lambda: page.said.text() == "Good morning." and page.typed.hasFocus())
    tab_to_the_list()
    write(user, "Cold", Qt.Key.Key_Return)
    user.until(lambda: page.said.text() != "Good morning.")
    assert page.said.text() == "Cold"


def test_delete_and_back_up_aim_at_the_open_profile_and_name_it(start):
    user = start()
    for name in ("Patient A", "Patient B"):
        user.page.name.setText(name)
        user.press(user.page.create_new)
        user.until(lambda name=name: user.profile_state and user.profile_state.person.name == name)
        user.go("profiles")
    page = user.page
    user.until(lambda: len(page.people.texts) == 2)
    assert (page.delete.text(), page.back_up.text()) == ("Delete Patient B…", "Back up Patient B…")
    assert [index.row() for index in page.people.selectedIndexes()] == [1]
    touch_row(user, page.people, "Patient A")
    user.until(lambda: page.delete.text() == "Delete Patient A…")
    user.go("fit")
    user.go("profiles")
    touch(user, user.page.delete)
    user.answer("Delete")
    user.until(lambda: [folder.name for folder in user.app_state.profiles] == ["Patient A"])
    assert not user.page.delete.isEnabled()


def test_in_a_call_the_room_hears_emergencies_and_nothing_else(start, talking, sounded, face, name):
    user = start()
    user.open(talking, speaker=CALL, source="stream", options={"name": name}, safety_checked=True)
    page, heard = user.page, set()

    def both_have_sounded():
        heard.update(sounded())
        return heard == {CALL, "Built-in"}

    def until_quiet():
        user.until(lambda: not user.app_state.sound.now.playing)
        user.pause(1)
        heard.clear()
        return sounded()

    user.until(page.call.isVisible)
    touch_row(user, page.phrases, "Good morning.")
    user.until(lambda: user.app_state.sound.now.playing)
    assert until_quiet() == {CALL}
    touch_row(user, page.phrases, "I cannot breathe.")
    user.until(both_have_sounded)
    until_quiet()
    with broadcasting(Player(signal(face.mouth(BANK[0], 1.2)), loop=True), name):
        user.press(page.start)
        user.until(both_have_sounded)


def test_an_emergency_reaches_the_room_when_the_chosen_speaker_is_gone(cli, sound):
    assert cli("say", "Good morning", "--output-device", "Unplugged").status == 2
    assert not sound.streams
    assert cli("say", "Help me!", "--output-device", "Unplugged").status == 2
    assert max(block.max() for block in sound.streams[0].played) > 0.3


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_starter_banks_urgent_phrases_are_emergencies(tmp_path, language):
    bank = load_bank(tmp_path, language)
    assert [phrase for phrase in bank[:8] + bank[9:18] if not is_emergency(phrase)] == []
    assert not any(map(is_emergency, bank[22:30]))
