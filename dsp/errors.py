"""The one error that every layer raises for something the user can put right."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from emgvoice.dsp.messages import N_, Message

_CANNOT = {
    "read": N_("Cannot read {path}: {reason}."),
    "write": N_("Cannot write {path}: {reason}."),
    "delete": N_("Cannot delete {path}: {reason}."),
    "remove": N_("Cannot remove {path}: {reason}."),
}


class EmgvoiceError(Exception):
    """Bad input or a missing part. `str(error)` names the cause and the cure, in English.

    It takes a `Message`, or the parts of one, and keeps that as `message`.
    """

    def __init__(
        self,
        cause: object = "",
        *more: object,
        values: Mapping[str, object] | None = None,
        cure: str = "",
        terminal_cure: str = "",
    ) -> None:
        if not isinstance(cause, Message):
            cause = Message(str(cause), values or {}, cure, terminal_cure)
        self.message: Message = cause
        super().__init__(str(cause), *more)


@contextmanager
def train_extra(purpose: str) -> Iterator[None]:
    """Wrap imports that only the `train` extra provides. `purpose` begins the error's sentence."""
    try:
        yield
    except ImportError as error:
        raise EmgvoiceError(
            N_("{purpose} needs the package {package}, which did not load."),
            values={"purpose": Message(purpose), "package": error.name or error},
            cure=N_("In emgvoice's source folder, run: pip install '.[train]'"),
        ) from error


@contextmanager
def file_errors(action: Literal["read", "write", "delete", "remove"], path: Path) -> Iterator[None]:
    """Report what the operating system refuses as 'Cannot ACTION PATH: cause. Cure.'"""
    try:
        yield
    except OSError as error:
        cure = N_("Check the path and its permissions, and that the disk has room.")
        raise EmgvoiceError(
            _CANNOT[action],
            values={"path": path, "reason": error.strerror or error},
            cure=N_("Check the path and its permissions.") if action == "read" else cure,
        ) from error


def explain(error: BaseException) -> Message:
    """One message for any failure, for where a traceback would help nobody."""
    if isinstance(error, EmgvoiceError):
        return error.message
    if isinstance(error, MemoryError):
        cure = N_("Close other programs, or use fewer or shorter takes.")
        return Message(N_("There is not enough memory."), cure=cure)
    return Message(
        N_("Unexpected {kind}: {detail}."),
        {"kind": type(error).__name__, "detail": str(error)},
        N_("This is a fault in emgvoice; set EMGVOICE_DEBUG=1 for the details to report."),
    )
