"""Mute and push-to-talk while another program, such as a call, has the focus."""

from collections.abc import Callable

from emgvoice.app.gui.state.screens.speak import SpeakState
from emgvoice.drivers.desktop.keys import key_watcher
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import Message


class GlobalKeys:
    """Polls F8 and F9 system-wide. Where that is impossible, `obstacle` says why."""

    def __init__(self) -> None:
        self.obstacle: Message | None = None
        self._watch: Callable[[], set[str]] = set
        self._down: set[str] = set()
        try:
            self._watch = key_watcher()
        except EmgvoiceError as error:
            self.obstacle = error.message

    def tick(self, speak: SpeakState, *, elsewhere: bool) -> None:
        """Act on keys pressed while the focus is `elsewhere`; the window gets its own from Qt.

        Letting go of F9 ends the utterance wherever the focus is.
        """
        before, self._down = self._down, self._watch()
        if "F9" in before - self._down:
            speak.hold(False)
        if elsewhere and "F9" in self._down - before:
            speak.hold(True)
        if elsewhere and "F8" in self._down - before:
            speak.toggle_mute()
