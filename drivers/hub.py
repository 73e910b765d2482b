"""Pretrained models from Hugging Face, kept in its client's cache."""

from pathlib import Path

from emgvoice.dsp.errors import EmgvoiceError

REPOSITORIES = {"gpt2": "openai-community/gpt2", "distilgpt2": "distilbert/distilgpt2"}
_FILES = ("config.json", "tokenizer.json", "model.safetensors")


def present(name: str) -> Path:
    """The folder of a model that is named, or given as one. Never goes online."""
    return _fetch(name, download=False)


def download(name: str) -> Path:
    return _fetch(name, download=True)


def _fetch(name: str, *, download: bool) -> Path:
    if name not in REPOSITORIES:
        if not Path(name).is_dir():
            raise EmgvoiceError(
                f"'{name}' is neither a model's folder nor one of: {', '.join(REPOSITORIES)}."
            )
        return Path(name)
    from huggingface_hub import hf_hub_download

    try:
        files = [
            hf_hub_download(REPOSITORIES[name], f, local_files_only=not download) for f in _FILES
        ]
    except Exception as error:  # the client's errors, and its transport's, share no base class
        fault = "could not be downloaded" if download else "is not on this machine"
        raise EmgvoiceError(
            f"{REPOSITORIES[name]} {fault} ({type(error).__name__}). With a connection and room "
            f"on the disk, run 'emgvoice vocabulary --rescore {name}'."
        ) from error
    return Path(files[0]).parent
