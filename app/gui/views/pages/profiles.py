"""Profiles, which is also the first screen of a first start."""

from functools import partial
from pathlib import Path

from PyQt6.QtGui import QShowEvent

from emgvoice.app.gui.state.app_state import AppState
from emgvoice.app.gui.views.dialogs.base import confirm
from emgvoice.app.gui.views.dialogs.files import ask_for_file, ask_for_folder, ask_where_to_save
from emgvoice.app.gui.views.widgets.controls import (
    Button,
    Check,
    Choice,
    Field,
    Label,
    card,
    column,
    form,
    row,
)
from emgvoice.app.gui.views.widgets.lists import Table
from emgvoice.app.gui.views.widgets.page import Page
from emgvoice.models.lexicon.pronunciation import LANGUAGES

_BACKUPS = "Backups (*.zip)"
_LONGEST_NAME = 20  # on a button, so that three fit a small screen


class ProfilesPage(Page):
    """Lists the profiles, and creates, opens, backs up, restores and deletes them."""

    def __init__(self, app_state: AppState, _: object = None) -> None:
        super().__init__("Profiles")
        self._app_state = app_state
        self.welcome = Label("emgvoice turns silently mouthed speech into sound.", "huge")
        self.welcome.setContentsMargins(12, 16, 12, 16)
        self.people = Table("Profiles")
        self._picked: Path | None = None
        self._listed: list[Path] = []
        if selection := self.people.selectionModel():
            selection.selectionChanged.connect(self._pick)
        self.switch = Button("Switch to", self._switch, "main")
        self.back_up = Button("Back up…", self._back_up)
        self.delete = Button("Delete…", self._delete)
        self.listing = card(
            "Profiles", self.people, row(self.switch, self.back_up, None, self.delete)
        )

        self.name, self.language = Field("Name"), Choice("Language")
        self.language.offer(LANGUAGES, "en")
        self.name.returnPressed.connect(self._create)
        self.create_new = Button("Create", self._create, "main")
        new = card(
            "Set up for a person", form(self.name, self.language), row(self.create_new, None), None
        )

        self.simulated = Button("Try the simulated speaker", app_state.try_simulated, "main")
        about = "It answers the prompts, so you can fit, record, train and speak with no hardware."
        trial = card("Try it first", Label(about), row(self.simulated, None), None)

        self.with_devices = Check("With its amplifier, speaker and microphone settings")
        self.restore = Button(
            "Restore a backup…", lambda: ask_for_file(self, "Backup", self._restore, _BACKUPS)
        )
        self.folder = Button(
            "Open a profile's folder…", lambda: ask_for_folder(self, "Profile", app_state.open)
        )
        bring = card(
            "Bring a profile here", self.with_devices, row(self.restore, self.folder, None)
        )
        self.hold(
            self.welcome, self.listing, self.beside((trial, 1), (new, 1)), column(bring), None
        )

    @property
    def _chosen(self) -> Path | None:
        """The one picked, or else the open one. Never a row, since rows shift as the list grows."""
        app_state = self._app_state
        present = app_state.profile_state and app_state.profile_state.person.folder
        return next((f for f in (self._picked, present) if f and f in app_state.profiles), None)

    def _pick(self) -> None:
        rows = [index.row() for index in self.people.selectedIndexes()]
        if rows and rows[0] < len(self._listed):
            self._picked = self._listed[rows[0]]

    def _switch(self) -> None:
        if folder := self._chosen:
            self._app_state.open(folder)

    def _create(self) -> None:
        self._app_state.create(self.name.text(), self.language.value)

    def _restore(self, file: Path) -> None:
        self._app_state.restore(file, with_devices=self.with_devices.isChecked())

    def _back_up(self) -> None:
        if folder := self._chosen:
            ask_where_to_save(self, f"{folder.name}.zip", partial(self._app_state.back_up, folder))

    def _delete(self) -> None:
        if not (folder := self._chosen):
            return
        question = f"Delete {folder.name}, with all recordings and models? This cannot be undone."
        if folder.parent != self._app_state.root:
            question = f"Take {folder.name} off this list? Its folder stays where it is."
        confirm(self, question, "Delete", partial(self._app_state.delete, folder))

    def showEvent(self, event: QShowEvent | None) -> None:
        """Forget the row picked on an earlier visit, so that Delete does not aim at it."""
        self._picked = None
        super().showEvent(event)

    def refresh(self) -> None:
        app_state, chosen = self._app_state, self._chosen
        present = app_state.profile_state and app_state.profile_state.person.folder
        self.welcome.setVisible(not app_state.profiles)
        self.listing.setVisible(bool(app_state.profiles))
        self._listed = []  # so that `_pick` takes nothing of this for the user's doing
        self.people.put([[f.name + "  (open)" * (f == present)] for f in app_state.profiles])
        rows = [app_state.profiles.index(chosen)] if chosen else []
        if [index.row() for index in self.people.selectedIndexes()] != rows:
            self.people.clearSelection()
            for number in rows:
                self.people.selectRow(number)
        self._listed = app_state.profiles
        idle = not any(map(app_state.jobs.busy, ("opening", "delete", "backup")))
        for button in (self.create_new, self.simulated, self.restore):
            button.setEnabled(idle)
        name = chosen.name[:_LONGEST_NAME] if chosen else ""
        self.switch.setEnabled(idle and chosen not in (None, present))
        self.back_up.setEnabled(idle and chosen is not None)
        self.back_up.caption("Backing up…" if app_state.jobs.busy("backup") else f"Back up {name}…")
        self.delete.setEnabled(idle and chosen is not None)
        self.delete.caption(f"Delete {name}…")
