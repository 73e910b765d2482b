"""The Fit screen, for the clinician."""

from collections.abc import Callable

import numpy as np
from PyQt6.QtWidgets import QFrame

from emgvoice.app.fitting.exercise import GESTURES
from emgvoice.app.fitting.layouts import SAFETY, Site, layouts
from emgvoice.app.fitting.verdicts import MEANINGS
from emgvoice.app.gui.i18n import translator
from emgvoice.app.gui.state.app_state import AppState, ProfileState
from emgvoice.app.gui.views.dialogs.report import ReportDialog
from emgvoice.app.gui.views.pages.amplifier import AmplifierForm
from emgvoice.app.gui.views.widgets.controls import (
    Bar,
    Button,
    Check,
    Choice,
    Label,
    card,
    column,
    form,
    group,
    row,
)
from emgvoice.app.gui.views.widgets.face import Face
from emgvoice.app.gui.views.widgets.lists import Cell, Table
from emgvoice.app.gui.views.widgets.page import Page
from emgvoice.app.gui.views.widgets.plots import Spectrum, Traces
from emgvoice.app.gui.views.widgets.theme import status_colour
from emgvoice.app.reports.fitting import remarks
from emgvoice.dsp.electrodes.quality import ElectrodeStatus
from emgvoice.dsp.messages import N_


class FitPage(Page):
    """Three steps: connect the amplifier, place the electrodes, and try the muscles."""

    def __init__(self, app_state: AppState, profile_state: ProfileState) -> None:
        super().__init__("Fit")
        self._profile_state = profile_state
        self._fit = profile_state.fit
        self._source_state = profile_state.source_state
        self._tr = translator(app_state.language)
        self.safety = Check("I have checked these", profile_state.fit.confirm_safety)
        rules = [Label(f"•  {rule}") for rule in SAFETY]
        safety = group(
            column(Label("Safety first", "heading"), *rules, self.safety, None), "doubtful"
        )
        self.amplifier = AmplifierForm(profile_state)
        self.link, self.problem = Label(role="quiet"), Label(role="bad")
        amplifier = card("1. Connect", self.amplifier, self.link, self.problem, None)
        self.hold(
            self.beside((safety, 1), (amplifier, 1)),
            (self._electrodes(), 1),
            self._exercise(app_state.go),
        )

    def _electrodes(self) -> QFrame:
        self.layout_choice = Choice("Layout", self._fit.choose_layout)
        self.about = Label(role="quiet")
        titles = "Site", "Channel", "State", "SNR"
        self.sites = Table("Sites", titles, (0, 80, 120, 60))
        self.sites.setMinimumHeight(286)
        self.face = Face(self.sites.selectRow)
        self.name, self.where, self.advice = Label(role="heading"), Label(), Label(role="doubtful")
        self.channel, self.facts = Choice("Channel", self._assign), Label(role="quiet")
        self.spectrum = Spectrum("Spectrum of this site")
        self.traces = Traces("Muscle signals", 130)
        site = column(
            self.name, self.where, form(self.channel), self.advice, self.facts, (self.spectrum, 1)
        )
        return card(
            "2. Place the electrodes",
            self.beside((form(self.layout_choice), 1), (self.about, 2)),
            self.beside((self.face, 2), (self.sites, 4), (site, 3)),
        )

    def _exercise(self, go: Callable[[str], None]) -> QFrame:
        self.exercise = Button("", self._fit.toggle_exercise, "main")
        self.report = Button("Report…", lambda: ReportDialog(self, self._profile_state).open())
        self.step, self.bar, self.summary = Label(role="huge"), Bar("Exercise"), Label()
        self.next = Button("Next: Record", lambda: go("record"))
        buttons = row(self.exercise, self.report, None, self.next)
        return card("3. Try the muscles", self.summary, self.step, self.bar, buttons, self.traces)

    def _assign(self, column: int | None) -> None:
        if self.sites.row >= 0:
            self._fit.assign(list(self._source_state.sites())[self.sites.row].name, column)

    def refresh(self) -> None:
        profile_state = self._profile_state
        source_state = self._source_state
        setup = self._profile_state.person.setup.now
        self.safety.setChecked(setup.safety_checked)
        self.amplifier.refresh()
        self.link.setText(self._fit.link)
        self.problem.tell(self._tr(source_state.problem))
        self.layout_choice.offer({name: own.title for name, own in layouts().items()}, setup.layout)
        self.about.setText(source_state.layout.about)
        for control in (self.amplifier, self.safety, self.layout_choice):
            control.setEnabled(not (profile_state.record.running or self._fit.exercising))
        sites, statuses = source_state.sites(), self._fit.statuses()
        rows = [
            self._row(k, site, own, statuses[site])
            for k, (site, own) in enumerate(sites.items(), 1)
        ]
        self.sites.put(rows, choosing=True)
        chosen = list(sites)[self.sites.row] if sites else None
        self.face.put(statuses, chosen)
        if chosen:
            self._refresh_site(chosen, sites[chosen], statuses[chosen])
        else:
            self._refresh_site(None, None, None)
        used = {k: own for k, own in enumerate(sites.values(), 1) if own is not None}
        self.traces.draw(source_state.traces, [*used.values()], [*map(str, used)])
        self._refresh_exercise()

    def _row(
        self, number: int, site: Site, column: int | None, status: ElectrodeStatus | None
    ) -> list[Cell]:
        last, labels = self._fit.last, self._source_state.labels
        result = last.sites.get(site.name) if last else None
        no_status = "Not used" if labels and column is None else "–"
        words = MEANINGS[status].words if status else no_status
        snr = f"{result.snr_db:.0f} dB" if result and column is not None else "–"
        channel = "–" if column is None else labels[column]
        return [
            f"{number}  {site.name}",
            channel,
            (f"● {words}" if status else words, status_colour(status)),
            snr,
        ]

    def _refresh_site(
        self, site: Site | None, column: int | None, status: ElectrodeStatus | None
    ) -> None:
        source_state, last = self._source_state, self._fit.last
        self.name.setText(site.name if site else "")
        self.where.setText(site.where if site else "")
        self.channel.offer({None: "Not used"} | dict(enumerate(source_state.labels)), column)
        self.channel.setEnabled(bool(source_state.labels) and self.layout_choice.isEnabled())
        earlier = remarks(last, site.name) if last and site and site.name in last.sites else ""
        cure = MEANINGS[status].cure if status else ""
        self.advice.tell(cure or (earlier and f"At the last exercise: {earlier}"))
        quality = source_state.monitor.quality if source_state.monitor and status else None
        if quality is None or column is None:
            self.facts.tell("")
            self.spectrum.draw(np.zeros(0), None, 0)
            return
        facts = [f"Floor {quality.floor[column]:.1f} {source_state.unit}"]
        facts += [f"hum at {quality.hum_hz[column]:.0f} Hz"] * (status == ElectrodeStatus.MAINS)
        facts += [f"impedance {ohms}" for ohms in [source_state.impedance(column)] if ohms]
        self.facts.tell(", ".join(facts))
        self.spectrum.draw(quality.hz, quality.density, column)

    def _refresh_exercise(self) -> None:
        fit = self._fit
        gesture, holding, share = fit.step
        self.exercise.caption("Cancel" if fit.exercising else "Start the exercise")
        self.exercise.setEnabled(
            self._source_state.flowing and not self._profile_state.record.running
        )
        self.report.setEnabled(fit.last is not None)
        began = fit.exercising and not self.step.isVisible()
        said = N_("Now:") if holding else N_("Next:"), GESTURES[gesture]
        self.step.tell(" ".join(map(self._tr, said)) * fit.exercising)
        self.bar.setVisible(fit.exercising)
        self.bar.fill(share)
        self.summary.tell("" if fit.exercising else fit.summary)
        if began:
            self.reveal(self.traces)
