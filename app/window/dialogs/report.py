"""The fitting's report, to read, print or save."""

from pathlib import Path

from PyQt6.QtCore import QBuffer, Qt, QThread, QUrl
from PyQt6.QtGui import QFont, QImage, QPagedPaintDevice, QPageSize, QPdfWriter, QTextDocument
from PyQt6.QtWidgets import QTextEdit, QWidget

from emgvoice.app.desk.desk import Seat
from emgvoice.app.fitting.layouts import OWN, layouts
from emgvoice.app.fitting.report import DRAWING, DRAWING_WIDTH, report
from emgvoice.app.window.dialogs.base import Dialog
from emgvoice.app.window.dialogs.files import ask_where_to_save
from emgvoice.app.window.parts.face import printed
from emgvoice.app.window.parts.widgets import Button
from emgvoice.drivers.files.atomic import write_atomically
from emgvoice.dsp.errors import file_errors


def _document(html: str, drawing: QImage) -> QTextDocument:
    document, font = QTextDocument(), QFont()
    font.setPointSize(9)
    document.setDefaultFont(font)
    document.addResource(QTextDocument.ResourceType.ImageResource.value, QUrl(DRAWING), drawing)
    document.setHtml(html)
    return document


def _paint(html: str, drawing: QImage, pages: QPagedPaintDevice) -> None:
    """In a thread of Qt's, since a document's timers work in no other. Waits for it."""
    thread = QThread()
    thread.run = lambda: _document(html, drawing).print(pages)  # type: ignore[method-assign]
    thread.start()
    thread.wait()


class ReportDialog(Dialog):
    def __init__(self, parent: QWidget, seat: Seat) -> None:
        super().__init__(parent, "Fitting report")
        fitting, self._jobs = seat.fit.last, seat.person.jobs
        assert fitting is not None
        layout = layouts().get(fitting.layout, layouts()[OWN])
        self._html = report(seat.person.name, fitting, layout)
        self._drawing = printed({site: site.name in fitting.sites for site in layout.sites})
        self.view = QTextEdit()
        self.view.setAccessibleName("Fitting report")
        self.view.setReadOnly(True)
        width = round(DRAWING_WIDTH * self.devicePixelRatioF())
        small = self._drawing.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        self._shown = _document(self._html, small)
        self.view.setDocument(self._shown)
        name = f"Fitting {seat.person.name} {fitting.when[:10]}.pdf"
        self.save = Button("Save as PDF…", lambda: ask_where_to_save(self, name, self._save))
        foot = self.save, Button("Print…", self._print), None, Button("Close", self.accept)
        self.hold((900, 700), self.view, foot=foot)

    def _save(self, path: Path) -> None:
        html, drawing = self._html, self._drawing

        def write() -> None:
            pages = QBuffer()
            pages.open(QBuffer.OpenModeFlag.WriteOnly)
            writer = QPdfWriter(pages)
            writer.setResolution(300)
            writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
            _paint(html, drawing, writer)
            with file_errors("write", path):
                write_atomically(path, pages.data().data())

        self._jobs.run(
            "report", write, lambda _: self._jobs.tell(f"The report is saved as {path}.")
        )

    def _print(self) -> None:
        from PyQt6.QtPrintSupport import QPrintDialog, QPrinter  # it looks for printers

        self._printer = QPrinter()
        dialog = QPrintDialog(self._printer, self)
        dialog.finished.connect(self._send)
        dialog.open()

    def _send(self, chosen: int) -> None:
        if chosen:
            _paint(self._html, self._drawing, self._printer)
