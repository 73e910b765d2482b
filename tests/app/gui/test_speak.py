import shutil
from contextlib import contextmanager

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from emgvoice.app.profile import confirmed
from emgvoice.app.profile.bank import load_bank
from emgvoice.app.profile.models import load_recogniser, save_recogniser
from emgvoice.app.profile.settings import change_settings, load_settings
from emgvoice.app.simulator.demo_speaker import PROFILE
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.streams.player import Player
from emgvoice.dsp.spectrogram import FLOOR_DB
from support.mouthing import BANK, signal


@pytest.fixture
def listening(start, name):
    @contextmanager
    def opened(profile, source, **setup):
        with broadcasting(Player(source, loop=True), name):
            user = start()
            user.open(
                profile, source="stream", options={"name": name}, safety_checked=True, **setup
            )
            user.press(user.page.start)
            yield user

    return opened


def key(user, which, action=QTest.KeyAction.Click):
    QTest.keyEvent(action, user.window.windowHandle(), which)


@pytest.mark.field_report("A1")
def test_typing_quick_phrases_repeat_and_alarm_need_no_amplifier(start, sounded):
    user = start()
    user.page.name.setText("Ana")
    user.press(user.page.create_new)
    user.go("speak")
    page = user.page
    assert "You can type" in page.hint.text()
    user.press(page.settings)
    user.pick(user.dialog.speaker, "USB headset, Fake")
    user.pick(user.dialog.pitch, "+2")
    user.answer("Close")
    page.typed.setText("<b>Hi</b> & bye")
    user.press(page.say)
    user.until(lambda: sounded() == {"USB headset"} and page.said.text() == "<b>Hi</b> & bye")
    assert page.said.textFormat() == Qt.TextFormat.PlainText
    page.typed.setText("ambul")
    user.until(lambda: page.phrases.texts == [["Call an ambulance."]])
    page.phrases.act(0)
    user.until(lambda: page.said.text() == "Call an ambulance." and page.state.text() == "Stopped")
    sounded()
    key(user, Qt.Key.Key_F6)
    user.until(sounded)
    assert load_settings(user.profile_state.person.folder).pitch == 2

    user.profile_state.person.setup.change(speaker="Unplugged")
    user.until(lambda: page.state.text() == "Stopped")
    user.press(page.repeat)
    user.until(lambda: "Unplugged" in user.window.message.text())
    user.press(page.alarm)
    user.until(lambda: "Built-in" in sounded() and page.alarm.text() == "Stop alarm")
    user.press(page.alarm)
    user.until(lambda: page.alarm.text() == "Alarm")


@pytest.mark.field_report("A2")
def test_the_direct_voice_plots_mutes_and_outlives_its_process(listening, emg, sounded, tmp_path):
    with listening(shutil.copytree(PROFILE, tmp_path / "demo"), emg, way="voice") as user:
        page = user.page
        user.press(page.show_signals)
        user.until(lambda: page.state.text() == "Speaking" and " ms" in page.figures.text())
        user.until(lambda: page.spectrogram.image.image.max() > FLOOR_DB + 30)
        user.until(lambda: page.traces.image.image[:, -1].sum() > 16 and sounded())
        key(user, Qt.Key.Key_F8)
        user.until(lambda: page.state.text() == "Muted")
        user.pause(0.3)
        sounded()
        user.app_state.sound.process._process.kill()
        user.until(lambda: "starting again" in user.window.message.text())
        user.until(lambda: page.state.text() == "Muted")
        user.pause(1)
        assert not sounded()
        user.press(page.mute)
        user.until(sounded)
        user.pick(page.delay, "Clearer")
        user.until(lambda: "cannot speak with the delay 'clear'" in page.error.text())
        user.pick(page.delay, "At once")
        user.until(lambda: page.state.text() == "Speaking")
    user.until(lambda: page.state.text() == "Signal lost")


def test_offers_are_said_when_chosen_and_learnt_from(listening, talking, face, sounded):
    twins = ["Pay the <b>bill</b> & go", "Bay the <b>mill</b> & go"]
    (talking / "phrases.txt").write_text("\n".join([*twins, *BANK]))
    change_settings(talking, learn=True)
    with listening(talking, signal(face.mouth(twins[0], 1.2))) as user:
        page = user.page
        user.until(lambda: twins[0] in user.app_state.sound.now.offers)
        user.press(next(b for b in page.offers if "Pay the <b>bill</b> && go" in b.text()))
        user.until(lambda: page.said.text() == twins[0])
        user.until(sounded)
        user.leave()
    (take,) = confirmed.listed(talking)
    assert (take.text, load_recogniser(talking, "phrases").confirmed) == (twins[0], (take.key,))


def test_a_wrong_unit_is_named(listening, talking, face):
    with listening(talking, signal(1000 * face.rest(3)), way="phrases") as user:
        user.until(lambda: "about 1000 times as strong as in training" in user.page.hint.text())
        assert not user.page.said.text()


def test_sentences_are_a_way_of_speaking(listening, talking, sentences_model, face, sounded):
    save_recogniser(talking, sentences_model)
    said = "please phone my good family"
    with listening(talking, signal(face.mouth(said, 1.2)), way="sentences") as user:
        assert user.page.way.currentText() == "Sentences"
        now = user.app_state.sound
        user.until(lambda: said in (user.page.said.text(), *now.now.offers[:1]))
        if now.now.offers:
            user.press(user.page.offers[0])
        user.until(lambda: user.page.said.text() == said)
        user.until(sounded)


@pytest.mark.field_report("A6")
def test_push_to_talk_and_counting_false_alarms(listening, talking, face, sounded):
    source = signal(face.mouth(BANK[2], 1.2))
    with listening(talking, source, push_to_talk=True) as user:
        user.until(lambda: user.page.state.text() == "Ready")
        user.go("train")
        user.press(user.page.count)
        user.until(lambda: user.page.counted.text().startswith("1 would have been spoken"))
        user.go("speak")
        user.until(lambda: user.page.state.text() == "Ready" and user.app_state.sound.is_current)
        monitor, length = user.profile_state.source_state.monitor, len(source.samples)
        rounds = monitor.samples // length + 2
        user.until(lambda: monitor.samples > rounds * length)
        assert (sounded(), user.page.said.text()) == (set(), "")
        key(user, Qt.Key.Key_F9, QTest.KeyAction.Press)
        user.until(lambda: monitor.samples > (rounds + 1) * length)
        key(user, Qt.Key.Key_F9, QTest.KeyAction.Release)
        user.until(lambda: user.page.said.text() == BANK[2])


def test_the_banks_editor(start, talking):
    user = start()
    user.open(talking)
    user.press(user.page.edit)
    editor = user.dialog
    for text in ("Pay the bill", "Bay the mill", "pay the BILL!"):
        editor.typed.setText(text)
        user.press(editor.add)
    user.until(lambda: "already" in editor.refusal.text() and "Bay the mill" in editor.alike.text())
    user.press(editor.remove)
    user.until(lambda: not editor.alike.isVisible())
    user.press(editor.undo)
    user.until(lambda: len(editor.phrases.texts) == 6)
    editor.phrases.selectRow(5)
    user.press(editor.first)
    user.leave()
    assert load_bank(talking, "en") == [BANK[3], "Bay the mill", "Pay the bill", *BANK[:3]]


@pytest.mark.field_report("A7")
def test_it_reopens_as_it_was_left_and_unlocks_in_two_steps(start, talking, tmp_path):
    user = start()
    user.open(talking, source="simulated", way="words")
    user.press(user.page.settings)
    user.press(user.dialog.at_login)
    user.pick(user.dialog.theme, "Dark")
    user.pick(user.dialog.language, "Spanish")
    user.press(user.page.start)
    user.press(user.page.lock)
    user = start()
    page = user.page
    assert (page.start.text(), page.way.currentText()) == ("Parar", "Palabras")
    assert user.window.palette().window().color().lightness() < 60
    user.app_state.go("fit")
    assert user.page is page
    assert not any(w.isVisible() for w in (user.window.tabs["fit"], page.settings, page.confirm))
    user.press(page.unlock)
    assert user.app_state.preferences.now.locked
    user.press(page.confirm)
    user.go("fit")
    assert "emgvoice.app" in (tmp_path / "config/autostart/emgvoice.desktop").read_text()
