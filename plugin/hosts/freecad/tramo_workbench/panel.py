"""The panel: the engineer's choices, the buttons, and what came back."""

from __future__ import annotations

import json
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui

from . import marking, reading
from .calling import Call
from .form import Form
from .settings import say

_ZOOMED_HEIGHT_MM = 3000.0
_MEMORY = "Tramo"
_UNSAVED_NAME = "Tramo.FCStd"


@lru_cache(maxsize=None)
def the_panel() -> Panel:
    """Return the one panel, made when it is first asked for."""
    return Panel()


class Panel:
    """Runs Tramo on the active document. It observes documents: FreeCAD calls its `slot` methods."""

    def __init__(self) -> None:
        self.form = Form()
        self.buttons = self.form.buttons
        self.call: Call | None = None
        # By the name of their document.
        self._replies: dict[str, dict[str, Any]] = {}
        self.buttons["size"].clicked.connect(lambda: self._start(checking=False))
        self.buttons["check"].clicked.connect(lambda: self._start(checking=True))
        self.buttons["clear"].clicked.connect(self._clear)
        self.buttons["report"].clicked.connect(self._open_report)
        self.form.stop.clicked.connect(self._stop)
        self.form.findings.itemClicked.connect(self._zoom)
        self.form.findings.itemActivated.connect(self._zoom)
        FreeCADGui.getMainWindow().addDockWidget(QtCore.Qt.RightDockWidgetArea, self.form.dock)
        FreeCAD.addDocumentObserver(self)
        self._shown: str | None = None
        self._follow(FreeCAD.ActiveDocument)

    def show(self) -> None:
        """Bring the dock into view."""
        self.form.dock.show()

    def slotActivateDocument(self, document: Any) -> None:
        """Show the choices and findings of the document that is now in front."""
        self._follow(document)

    def slotChangedDocument(self, document: Any, name: str) -> None:
        """Recall a document's choices once they are read: one that is being opened is active before that."""
        if name == "Meta" and document.Name == self._shown:
            self._recall(document)

    def slotUndoDocument(self, document: Any) -> None:
        """Drop the findings, which may no longer be those of the marks."""
        self._keep(document.Name, {})

    def slotDeletedDocument(self, document: Any) -> None:
        """Forget a document that was closed."""
        self._keep(document.Name, {})
        if self._shown == document.Name:
            self._shown = None

    def _follow(self, document: Any) -> None:
        """Turn to a document. Each has its own choices, so that one building's pressure is never used for another."""
        if document and document.Name != self._shown:
            self._shown = document.Name
            self._recall(document)
        self._refresh()

    def _recall(self, document: Any) -> None:
        self.form.choose(json.loads(document.Meta.get(_MEMORY, "{}")))

    def _keep(self, name: str, reply: dict[str, Any]) -> None:
        self._replies[name] = reply
        self._refresh()

    def _reply(self) -> dict[str, Any]:
        return self._replies.get(self._shown or "", {})

    def _refresh(self) -> None:
        self.form.present(self._reply(), is_busy=self.call is not None)

    def _start(self, *, checking: bool) -> None:
        choices = self.form.choices()
        document = FreeCAD.ActiveDocument or FreeCAD.newDocument()
        self.form.choose(choices)
        try:
            content = {} if choices["file"] else reading.read(document)
        except Exception as error:
            self._fail(document.Name, say("The document could not be read: {why}", why=error))
            raise
        drawing = choices["file"] or document.FileName or str(Path(document.TransientDir) / _UNSAVED_NAME)
        request = {**choices, **content, "drawing": drawing, "is_file": bool(choices["file"]), "checking": checking}
        self.call = Call(request, partial(self._finish, document.Name, choices, content))
        self._keep(document.Name, {"summary": [say("Tramo is working...")]})
        self.call.start()

    def _stop(self) -> None:
        if self.call:
            self.call.stop()

    def _finish(self, name: str, choices: dict[str, str], sent: dict[str, Any], reply: dict[str, Any]) -> None:
        self.call, document = None, FreeCAD.listDocuments().get(name)
        if document is None or not reply:
            self._keep(name, {})
        elif "failure" in reply:
            self._fail(name, **reply)
        elif sent and reading.read(document) != sent:
            self._fail(name, say("The document changed while Tramo was working. Run it again."))
        else:
            self._apply(document, choices, reply)

    def _apply(self, document: Any, choices: dict[str, str], reply: dict[str, Any]) -> None:
        was_empty = not document.Objects
        try:
            marking.show(document, reply)
        except Exception:
            self._fail(document.Name, say("The marks could not be drawn. The drawing was left as it was."))
            raise
        document.Meta = {**document.Meta, _MEMORY: json.dumps(choices)}
        self._keep(document.Name, reply)
        if was_empty:
            _view(document).fitAll()

    def _fail(self, name: str, failure: str, **more: Any) -> None:
        FreeCAD.Console.PrintError(f"Tramo: {failure}\n")
        self._keep(name, {"failure": failure, **more})

    def _clear(self) -> None:
        if document := FreeCAD.ActiveDocument:
            marking.clear(document)
            self._keep(document.Name, {})

    def _open_report(self) -> None:
        QtGui.QDesktopServices.openUrl(QtCore.QUrl.fromLocalFile(self._reply()["report"]))

    def _zoom(self, item: Any) -> None:
        finding, document = self._reply()["findings"][self.form.findings.row(item)], FreeCAD.ActiveDocument
        FreeCADGui.Selection.clearSelection()
        for obj in filter(None, map(document.getObject, finding["objects"])):
            FreeCADGui.Selection.addSelection(obj)
        if finding["at"]:
            view = _view(document)
            camera = view.getCameraNode()
            eye = FreeCAD.Vector(*finding["at"]) - view.getViewDirection() * _ZOOMED_HEIGHT_MM
            camera.position.setValue(*eye)
            camera.focalDistance.setValue(_ZOOMED_HEIGHT_MM)
            if view.getCameraType() == "Orthographic":
                camera.height.setValue(_ZOOMED_HEIGHT_MM)


def _view(document: Any) -> Any:
    """Return a document's 3D view. The window in front may be a spreadsheet or a page."""
    shown = FreeCADGui.getDocument(document.Name)
    if hasattr(shown.ActiveView, "getCameraNode"):
        return shown.ActiveView
    return shown.mdiViewsOfType("Gui::View3DInventor")[0]
