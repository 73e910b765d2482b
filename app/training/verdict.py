"""What a trial of phrases or words means for the person, for the terminal and the window alike."""

from dataclasses import asdict

from emgvoice.app.training.outcome import ClosedSetTrial
from emgvoice.dsp.messages import N_, Message

TOO_FEW = Message(N_("Trained, but the takes are too few to try it on. Record more of them."))
_TOLD_APART = 0.7  # of the best guesses right


def in_words(trial: ClosedSetTrial) -> Message:
    """The verdict, and then the counts."""
    if not trial.takes:
        return TOO_FEW
    text = N_(
        "{advice} Of {takes} takes held aside, {right} would have been spoken rightly, "
        "{wrong} wrongly, {offered} offered among three, and {missed} not understood."
    )
    return Message(text, asdict(trial) | {"takes": trial.takes, "advice": _verdict(trial)})


def _verdict(trial: ClosedSetTrial) -> Message:
    if trial.is_reliable:
        return Message(N_("Ready to use."))
    values = {"guessed": trial.guessed / trial.takes}
    are_alike = trial.guessed < _TOLD_APART * trial.takes
    if trial.is_unsafe:
        text = N_("Not safe yet: it takes some texts for others, and would say those.")
        cure = N_("Record more takes, choose texts that look less alike, or raise the confidence.")
    elif are_alike:
        text = N_(
            "It would seldom speak: the electrodes hardly tell these texts apart, and only "
            "{guessed:.0%} of its best guesses were right."
        )
    else:
        text = N_(
            "It would seldom speak: {guessed:.0%} of its best guesses were right, but the takes "
            "are too few or too uneven for it to be sure."
        )
        cure = N_("Record more takes, mouthed clearly and alike.")
    if are_alike:
        cure = N_("Check the electrodes, and that each text belongs to its take.")
    return Message(text, values, cure)
