"""The ways of speaking that the window offers: one for each model, and spelling."""

from typing import NamedTuple

from emgvoice.app.kinds import KINDS, VOICE, Entries, usual_kind
from emgvoice.dsp.messages import N_

SPELLING = "spelling"


class Way(NamedTuple):
    """A way's title, and the model that it needs."""

    title: str
    model: str


WAYS = {
    **{name: Way(kind.title, name) for name, kind in KINDS.items()},
    SPELLING: Way(N_("Spelling"), usual_kind(Entries.TRAINED_WORDS)),
    VOICE: Way(N_("Direct voice"), VOICE),
}
