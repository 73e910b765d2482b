"""How large an input may be. Each limit lies above real use, and is checked before the work."""

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_, Message

MB = 10**6

# Of a file or stream, with its counters and markers. The largest amplifier has 408. Then,
# of those that a model learns from.
CHANNELS, MODEL_CHANNELS = 2048, 512
# What can be opened at all. The models take a narrower range.
SLOWEST_HZ, FASTEST_HZ = 0.001, 400_000.0
RECORDING_S = 7 * 86_400
# A take is held in memory whole, as are the takes of one training. Values are samples × channels.
TAKE_S, TAKE_VALUES = 3600, 100 * MB
TAKES, TAKES_VALUES = 100_000, 1000 * MB

# In bytes: a table of samples as text, and one line of it; any other text.
SHEET, SHEET_LINE, TEXT = 1000 * MB, 1 * MB, 20 * MB
# An XDF chunk or EDF record; a stream's description.
CHUNK, HEADER = 250 * MB, 4 * MB
STREAMS = 100

MODEL = 500 * MB
BACKUP, BACKUP_FILES = 200_000 * MB, 100_000
# How many times larger than a backup its content may be. A recording of flat channels reaches 100.
BACKUP_RATIO = 300


def check(
    name: object, amount: float, most: float, what: str, cure: str, terminal_cure: str = ""
) -> None:
    """Refuse an amount over the limit, as in: a.npy has 5,000 channels, and the limit is 2,048.

    `what` and the cures are parts of a `Message`.
    """
    if not amount <= most:
        found = f"{amount:,.0f}" if amount < 1e15 else f"{amount:.0e}"
        raise EmgvoiceError(
            N_("{name} has {found} {what}, and the limit is {most:,.0f}."),
            values={"name": name, "found": found, "what": Message(what), "most": most},
            cure=cure,
            terminal_cure=terminal_cure,
        )
