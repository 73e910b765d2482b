"""The one error that every layer raises for something the user can put right."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class EmgvoiceError(Exception):
    """Bad input or a missing part. The message names the cause and the cure."""


@contextmanager
def train_extra(purpose: str) -> Iterator[None]:
    """Wrap imports that only the `train` extra provides."""
    try:
        yield
    except ImportError as error:
        raise EmgvoiceError(
            f"{purpose} needs the package {error.name or error}, which did not load. "
            "In emgvoice's source folder, run: pip install '.[train]'"
        ) from error


@contextmanager
def file_errors(action: str, path: Path) -> Iterator[None]:
    """Report what the operating system refuses as 'Cannot ACTION PATH: cause. Cure.'"""
    try:
        yield
    except OSError as error:
        cure = "Check the path and its permissions"
        if action != "read":
            cure += ", and that the disk has room"
        raise EmgvoiceError(
            f"Cannot {action} {path}: {error.strerror or error}. {cure}."
        ) from error


def explain(error: Exception) -> str:
    """One message for any failure, for where a traceback would help nobody."""
    if isinstance(error, EmgvoiceError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other programs, or use fewer or shorter takes."
    return (
        f"Unexpected {type(error).__name__}: {error}. This is a fault in emgvoice; "
        "set EMGVOICE_DEBUG=1 for the details to report."
    )
