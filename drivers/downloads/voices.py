"""Piper's voices for the synthetic voice: those on this machine, and their download."""

import os
import re
from pathlib import Path

import platformdirs

from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.messages import N_

REPOSITORY = "rhasspy/piper-voices"
# The first of a language is its default.
SUGGESTED = {
    "en_US-ljspeech-medium": "American English, female",
    "en_US-john-medium": "American English, male",
    "en_GB-cori-high": "British English, female",
    "es_ES-davefx-medium": "Spanish of Spain, male",
    "es_MX-ald-medium": "Mexican Spanish, male",
}
_NAME = re.compile(r"(([a-z]{2,3})_[A-Z]{2})-(\w+)-(x_low|low|medium|high)")


def folder() -> Path:
    """Where voices are kept: EMGVOICE_VOICES, or else in the user's data directory."""
    given = os.environ.get("EMGVOICE_VOICES")
    return Path(given) if given else platformdirs.user_data_path("emgvoice") / "voices"


def installed() -> dict[str, Path]:
    """The ONNX file of each complete voice, by name, the suggested ones first."""
    found = {path.stem: path for path in sorted(folder().glob("**/*.onnx"))}
    whole = {name: path for name, path in found.items() if Path(f"{path}.json").exists()}
    return {name: whole[name] for name in (*SUGGESTED, *whole) if name in whole}


def default_name(language: str) -> str:
    """The first suggested voice for a language code such as `en`."""
    return next(name for name in SUGGESTED if name.startswith(language))


def find(voice: str, language: str) -> Path | None:
    """The file of a voice given by name, by path or as "auto". None stands for eSpeak's voice."""
    if voice == "espeak":
        return None
    present = installed()
    if voice == "auto":
        return next((path for name, path in present.items() if name.startswith(language)), None)
    if voice in present:
        return present[voice]
    if voice.endswith(".onnx") and Path(voice).is_file():
        return Path(voice)
    raise EmgvoiceError(
        N_("The voice '{voice}' is not on this machine."),
        values={"voice": voice},
        cure=N_("Choose or download a voice in Settings."),
        terminal_cure=(
            "'emgvoice voices' lists those that are, and 'emgvoice voices --download NAME' gets "
            "another."
        ),
    )


def checked(voice: str) -> str:
    """The voice as a setting holds it, with a path made absolute. Raises if it is not present."""
    file = find(voice, "")
    return str(file.resolve()) if file and voice.endswith(".onnx") else voice


def download(name: str) -> Path:
    """Fetch a Piper voice by name, and give its ONNX file."""
    from huggingface_hub import hf_hub_download

    if not (parts := _NAME.fullmatch(name)):
        raise EmgvoiceError(
            N_("'{name}' is not a Piper voice's name."),
            values={"name": name, "suggested": ", ".join(SUGGESTED)},
            cure=N_("Try one of: {suggested}."),
        )
    locale, language, speaker, quality = parts.groups()
    remote = f"{language}/{locale}/{speaker}/{quality}/{name}.onnx"
    with file_errors("write", folder()):
        folder().mkdir(parents=True, exist_ok=True)
    try:
        for file in (f"{remote}.json", remote):
            hf_hub_download(REPOSITORY, file, local_dir=folder())
    except Exception as error:  # the client's errors, and its transport's, share no base class
        raise EmgvoiceError(
            N_("The voice {name} could not be downloaded from {repository} ({reason})."),
            values={"name": name, "repository": REPOSITORY, "reason": type(error).__name__},
            cure=N_(
                "Check its name, the connection and the room on the disk. Until then, eSpeak's "
                "voice speaks."
            ),
        ) from error
    return folder() / remote
