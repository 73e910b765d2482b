"""Drives the window as a user would."""

import time

from PyQt6.QtCore import QEventLoop, QTimer
from PyQt6.QtWidgets import QApplication, QFileDialog, QPushButton

from emgvoice.app.gui.state.app_state import AppState
from emgvoice.app.gui.views.main_window import MainWindow


class User:
    def __init__(self, home, **options):
        self.app_state = AppState(home, **options)
        self.window = MainWindow(self.app_state)
        self.window.show()
        self.until(lambda: not self.app_state.jobs.busy())

    @property
    def page(self):
        self.until(lambda: self.window.settled)
        return self.window.page

    @property
    def profile_state(self):
        return self.app_state.profile_state

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def pause(self, seconds):
        loop = QEventLoop()
        QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec()

    def until(self, condition, seconds=60):
        """The limit only ends a test that would otherwise hang."""
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"it never happened: {self.app_state.jobs.error}"
            self.pause(0.02)
        self.window.refresh()

    def press(self, button):
        self.until(lambda: button.isVisible() and button.isEnabled())
        button.click()
        self.window.refresh()

    def answer(self, text):
        """Press the dialog's button of that text."""
        self.press(next(b for b in self.dialog.findChildren(QPushButton) if b.text() == text))

    def go(self, page):
        self.press(self.window.tabs[page])

    def pick(self, choice, text):
        self.until(lambda: choice.findText(text) >= 0 and choice.isEnabled())
        choice.setCurrentText(text)
        choice.activated.emit(choice.currentIndex())
        self.window.refresh()

    def give_file(self, path):
        dialog = self.dialog
        assert isinstance(dialog, QFileDialog)
        dialog.fileSelected.emit(str(path))
        dialog.reject()
        self.until(lambda: not self.app_state.jobs.busy())

    def open(self, folder, **setup):
        self.app_state.open(folder, **setup)
        self.until(lambda: self.profile_state and self.profile_state.person.folder == folder)

    def leave(self):
        while self.dialog:
            self.dialog.reject()
        self.window.close()
