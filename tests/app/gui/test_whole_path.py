from emgvoice.app.gui.state.screens import fit
from emgvoice.app.profile.models import load_recogniser
from emgvoice.app.recording.protocols import sentences

PHRASE = "Could I have some water?"


def test_first_start_fit_record_train_speak(start, sounded, tmp_path, monkeypatch, cli):
    for name, seconds in (("READY_S", 0.3), ("HOLD_S", 1.2), ("_STEP_S", 1.5)):
        monkeypatch.setattr(fit, name, seconds)
    user = start()
    user.press(user.page.simulated)
    user.until(lambda: user.profile_state)
    profile_state, page = user.profile_state, user.page
    user.until(lambda: {row[2] for row in page.sites.texts} == {"● Good"})
    assert "Simulated" in user.window.source.text()
    page.sites.selectRow(7)
    user.pick(page.channel, "Not used")
    user.press(page.exercise)
    user.until(lambda: profile_state.fit.last)
    assert min(site.snr_db for site in profile_state.fit.last.sites.values()) > 6
    user.press(page.report)
    user.until(lambda: "Not used: Stylohyoid" in user.dialog.view.toPlainText())
    user.press(user.dialog.save)
    user.give_file(tmp_path / "report.pdf")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    user.answer("Close")

    user.press(page.next)
    (tmp_path / "mine.txt").write_text("\n".join(sentences("en")[:13]))
    user.press(user.page.own)
    user.give_file(tmp_path / "mine.txt")
    user.pick(user.page.protocol, "mine")
    user.press(user.page.start)
    while profile_state.record.running or profile_state.record.unfinished:
        # A busy machine may cost a take, which pauses the recording.
        user.until(lambda: profile_state.record.ready, 120)
        if profile_state.record.unfinished:
            user.press(user.page.resume)

    user.go("review")
    user.until(
        lambda: len(user.page.takes.texts) == 13 and user.page.traces.image.image is not None
    )
    user.press(user.page.exclude)
    user.go("train")
    user.press(user.page.start)
    user.until(
        lambda: "phrases" in profile_state.person.models and not profile_state.train.running, 120
    )
    assert "Of 12 takes held aside" in user.page.results["phrases"].text()
    model = load_recogniser(profile_state.person.folder, "phrases")
    assert [sample.text for sample in model.takes] == sentences("en")[1:13]
    assert (model.spec.channels, model.spec.simulated) == (7, True)
    assert '"takes": 12' in cli("info", profile_state.sittings.newest.folder, "--json").out

    user.press(user.page.refit)
    user.until(
        lambda: (
            profile_state.person.models["phrases"].has_previous and not profile_state.train.running
        ),
        120,
    )
    assert (set(profile_state.person.models), profile_state.train.error) == ({"phrases"}, None)

    user.press(user.page.next)
    user.press(user.page.start)
    user.until(lambda: user.page.state.text() == "Listening")
    assert not sounded()
    user.pause(1)
    profile_state.source_state.ask(PHRASE, "en")
    user.until(lambda: user.page.said.text() or user.app_state.sound.now.offers)
    if offers := user.app_state.sound.now.offers:
        user.press(user.page.offers[offers.index(PHRASE)])
    user.until(lambda: user.page.said.text() == PHRASE)
    user.until(sounded)
    assert not user.app_state.jobs.error
