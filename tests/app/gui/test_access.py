import pytest
from PyQt6.QtCore import QModelIndex, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QHeaderView

from emgvoice.app.gui.state import keys
from emgvoice.app.gui.views.access.targets import CONTROLS, targets

# 1366×768 at 200 %, less a title bar and a task bar.
SMALL = 683, 330


def landings(widget):
    for target in targets(widget):
        yield from [target] if isinstance(target, CONTROLS) else landings(target)


def screens(user):
    for name in user.window.tabs:
        user.go(name)
        yield user.window, user.page
    user.go("speak")
    for button in (user.page.edit, user.page.settings):
        user.press(button)
        yield user.dialog, user.dialog.page
        user.dialog.reject()


def test_every_control_has_a_name_and_is_reached_by_tab_and_switch_on_a_small_screen(
    start, talking
):
    user = start()
    user.open(talking, source="cyton", push_to_talk=True)
    user.profile_state.person.change_settings(language="es")
    for window, page in screens(user):
        window.resize(*SMALL)
        user.pause(0.2)
        assert (window.width(), window.height(), page.horizontalScrollBar().maximum()) == (
            *SMALL,
            0,
        )
        controls = [
            each
            for each in window.findChildren(CONTROLS)
            if each.isVisible() and each.isEnabled() and each.window() is window
            if not isinstance(each, QHeaderView) and not isinstance(each.parent(), CONTROLS)
        ]
        assert len(controls) > 2
        assert all(each.accessibleName() for each in controls)
        assert all(each.focusPolicy() & Qt.FocusPolicy.TabFocus for each in controls)
        assert set(landings(window)) == set(controls)


def test_one_switch_says_a_phrase_types_a_word_and_changes_a_setting(start, talking):
    user = start()
    user.open(talking)
    user.app_state.preferences.change(scan_ms=4000)
    page, scanner = user.page, user.window.scanner

    def switch_on(wanted):
        for _ in range(60):
            scanner.step()
            while is_on_the_way(now := scanner.current, wanted):
                QTest.keyClick((user.dialog or user.window).windowHandle(), Qt.Key.Key_Space)
                if isinstance(now, (*CONTROLS, QModelIndex)):
                    return
        raise AssertionError(f"the frame never came to {wanted}")

    def is_on_the_way(target, wanted):
        if isinstance(target, QModelIndex):
            return target.data() == wanted
        if isinstance(target, CONTROLS):
            return target.accessibleName() == wanted
        return target is not None and any(is_on_the_way(each, wanted) for each in targets(target))

    for wanted in ("Quick phrases", "Good morning."):
        switch_on(wanted)
    user.until(lambda: page.said.text() == "Good morning.")
    for wanted in ("Type to speak", "h", "o", "Delete", "i", "Done"):
        switch_on(wanted)
    user.until(lambda: page.said.text() == "hi")
    for wanted in ("Way of speaking", "Words"):
        switch_on(wanted)
    assert user.profile_state.person.setup.now.way == "words"
    assert QApplication.activePopupWidget() is None


@pytest.mark.field_report("A5")
def test_keys_work_while_another_program_has_the_focus(start, talking, monkeypatch):
    down = set()
    monkeypatch.setattr(keys, "key_watcher", lambda: down.copy)
    monkeypatch.setattr(QApplication, "activeWindow", lambda: None)
    user = start()
    user.open(talking, push_to_talk=True)
    down.update(["F8", "F9"])
    user.pause(0.2)
    assert (user.profile_state.speak.muted, user.profile_state.speak.held) == (True, True)
    down.clear()
    user.pause(0.2)
    assert (user.profile_state.speak.muted, user.profile_state.speak.held) == (True, False)
