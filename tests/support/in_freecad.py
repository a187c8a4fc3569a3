"""Runs inside FreeCAD: uses the workbench as an engineer would, and writes down what it sees for test_freecad.py."""

import faulthandler
import json
import os
import traceback
from pathlib import Path

import Arch
import Draft
import FreeCAD
import FreeCADGui
import Part
from FreeCAD import Vector
from PySide import QtCore, QtGui

ORDERS = json.loads(Path(os.environ["TRAMO_ORDERS"]).read_text(encoding="utf-8"))
FOLDER = Path(ORDERS["folder"])
seen = {}


def panel():
    from tramo_workbench.panel import the_panel

    return the_panel()


def press(command, meanwhile=None):
    """Returns whether the command gave the window back before Tramo had answered."""
    FreeCADGui.runCommand(f"Tramo_{command}")
    was_free = panel().call is not None
    if meanwhile:
        meanwhile()
    while panel().call:
        QtGui.QApplication.processEvents(QtCore.QEventLoop.WaitForMoreEvents)
    return was_free


def look(step, **more):
    document, form = FreeCAD.ActiveDocument, panel().form
    layers = [obj for obj in document.Objects if Draft.getType(obj) == "Layer" and obj.Label.startswith("TRAMO")]
    results = {
        obj.Label: {name: getattr(obj, name) for name in obj.PropertiesList if name.startswith("Tramo")}
        for obj in document.Objects
        if hasattr(obj, "TramoSize") or hasattr(obj, "TramoKind")
    }
    seen[step] = {
        "objects": sorted(obj.Name for obj in document.Objects),
        "layers": {
            layer.Label: [[obj.Text[0], *obj.Placement.Base] for obj in layer.Group if hasattr(obj, "Text")]
            for layer in layers
        },
        "results": results,
        "undos": document.UndoCount,
        "status": form.status.text(),
        "findings": [form.findings.item(row).text() for row in range(form.findings.count())],
        "choices": form.choices(),
        **more,
    }


def new_document(name):
    document = FreeCAD.newDocument(name)
    document.saveAs(str(FOLDER / f"{name}.FCStd"))
    return document


def layer_of(name, objects, colour=(0.0, 0.0, 0.0)):
    Draft.make_layer(name, line_color=colour, shape_color=(0.9, 0.9, 0.9)).Group = objects


def wire(*points):
    return Draft.make_wire([Vector(*point) for point in points], face=False)


def box(label, centre, size=(550, 450, 200)):
    obj = FreeCAD.ActiveDocument.addObject("Part::Box")
    obj.Label, (obj.Length, obj.Width, obj.Height) = label, size
    obj.Placement.Base = Vector(centre[0] - size[0] / 2, centre[1] - size[1] / 2, 0)
    return obj


def zoom_to(words):
    findings = panel().form.findings
    findings.itemClicked.emit(findings.findItems(words, QtCore.Qt.MatchContains)[0])
    camera = FreeCADGui.ActiveDocument.ActiveView.getCameraNode()
    selected = [obj.Label for obj in FreeCADGui.Selection.getSelection()]
    return {"camera": list(camera.position.getValue().getValue()), "selected": selected}


def the_flat():
    """The sample flat, redrawn with Draft wires and named shapes."""
    document = new_document("piso")
    colours = {"FRÍA": (0.1, 0.4, 0.9), "ACS": (0.85, 0.1, 0.1)}
    for name, lines in ORDERS["lines"].items():
        colour = next((colour for word, colour in colours.items() if word in name), (0.6, 0.6, 0.6))
        layer_of(name, [wire(*line) for line in lines], colour)
    for name, lines in ORDERS["blocks"]:
        obj = document.addObject("Part::Feature")
        obj.Label, obj.Shape = name, Part.makeCompound([Part.makePolygon([Vector(*p) for p in line]) for line in lines])
        obj.ViewObject.LineWidth = obj.ViewObject.PointSize = 1
    document.recompute()
    look("drawn")
    was_free = press("Size")
    look("sized", was_free=was_free, result=result_of("piso"), report=report())
    screenshot()
    document.undo()
    look("undone")
    document.redo()
    look("redone")
    panel().form.choose({"code": "es-cte", "pressure": "24,5", "material": "copper"})
    press("Size")
    look("copper", result=result_of("piso"))
    document.undo()
    look("copper undone")
    document.redo()
    document.save()
    FreeCAD.closeDocument(document.Name)
    FreeCAD.openDocument(str(FOLDER / "piso.FCStd"))
    look("reopened")
    press("Size")
    look("again")
    panel().form.choose({"material": "oro"})
    press("Size")
    look("failed")
    press("Clear")
    look("cleared")
    FreeCAD.ActiveDocument.undo()
    look("clearing undone")


def result_of(name):
    return json.loads((FOLDER / f"{name}.sized.json").read_text(encoding="utf-8"))


class Browser(QtCore.QObject):
    opened = None

    @QtCore.Slot(QtCore.QUrl)
    def open(self, url):
        self.opened = url.toLocalFile()


def report():
    browser = Browser()
    QtGui.QDesktopServices.setUrlHandler("file", browser, "open")
    panel().buttons["report"].click()
    QtGui.QDesktopServices.unsetUrlHandler("file")
    return browser.opened


def pause():
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(1000, loop.quit)
    loop.exec_()


def screenshot():
    if path := os.environ.get("TRAMO_SCREENSHOT"):
        window, view = FreeCADGui.getMainWindow(), FreeCADGui.ActiveDocument.ActiveView
        for dock in window.findChildren(QtGui.QDockWidget):
            dock.setVisible(dock.objectName() in ("TramoPanel", "Combo View"))
        docks = [dock for dock in window.findChildren(QtGui.QDockWidget) if dock.isVisible()]
        window.resizeDocks(docks, [330] * len(docks), QtCore.Qt.Horizontal)
        view.getCameraNode().position.setValue(6500, 6000, 20000)
        view.getCameraNode().height.setValue(5600)
        FreeCADGui.Selection.clearSelection()
        FreeCADGui.Selection.addSelection(next(o for o in FreeCAD.ActiveDocument.Objects if hasattr(o, "TramoSize")))
        pause()
        window.setGeometry(0, 0, 1500, 860)
        pause()
        for tree in window.findChildren(QtGui.QTreeView):
            if tree.metaObject().className().endswith("PropertyEditor"):
                tree.scrollToBottom()
        pause()
        QtGui.QApplication.primaryScreen().grabWindow(window.winId()).save(path)


def the_model():
    """A main along x with a branch every 2 m, each fixture made in another way."""
    document = new_document("modelo")
    look("new")
    box("Acometida", (0, 0), (200, 200, 200))
    main = Arch.makePipe(wire((0, 0, 0), (14000, 0, 0)), diameter=16, name="Distribuidor")
    first = Arch.makePipe(wire((2000, 0, 0), (2000, 1500, 0)), diameter=20)
    second = document.addObject("App::Link", "Second")
    second.LinkedObject, second.Placement.Base = first, Vector(2000, 0, 0)
    layer_of("Agua fría", [main, first, second, *(wire((x, 0, 0), (x, 1500, 0)) for x in (6000, 8000, 10000))])
    Arch.makeEquipment(box("Cubo", (2000, 1600), (1600, 700, 500))).Label = "Bañera"
    basin = box("Pieza", (0, -9000))
    basin.Visibility = False
    link = document.addObject("App::Link", "Lavabos")
    link.LinkedObject, link.ShowElement, link.ElementCount = basin, False, 1
    link.PlacementList = [FreeCAD.Placement(Vector(3725, 1375, 0), FreeCAD.Rotation())]
    Draft.make_ortho_array(
        box("Inodoro", (6000, 1600), (400, 700, 400)), Vector(2000, 0, 0), n_x=2, n_y=1, n_z=1, use_link=False
    )
    Draft.make_text("DUCHA", Vector(9900, 1550, 0)).ViewObject.FontSize = 100
    room = document.addObject("App::Part", "Cocina")
    group = document.addObject("App::DocumentObjectGroup", "AF")
    group.addObject(wire((0, 0, 0), (1500, 0, 0)))
    room.addObjects([group, box("Fregadero", (1600, 0), (500, 900, 200))])
    room.Placement = FreeCAD.Placement(Vector(12000, 0, 0), FreeCAD.Rotation(90, 0, 0))
    Draft.make_ortho_array(room, Vector(2000, 0, 0), n_x=2, n_y=1, n_z=1)
    box("Bidé", (5000, -4000), (400, 600, 400))
    box("Urinario", (9000, -4000), (400, 400, 400)).Visibility = False
    stray = Arch.makePipe(wire((0, 5000, 0), (3000, 5000, 0)), name="Suelta")
    mirror = document.addObject("Part::Mirroring", "Reflejo")
    mirror.Source, mirror.Normal = stray, Vector(0, 1, 0)
    document.recompute()
    press("Size")
    look("no code")
    panel().form.choose({"code": "es-cte", "material": "multilayer"})
    press("Size")
    look("model", result=result_of("modelo"), **zoom_to("bidet"))
    press("Check")
    look("checked", result=result_of("modelo"))
    label = min(document.getObjectsByLabel("TRAMO-SIZE")[0].Group, key=lambda text: text.Placement.Base.x)
    label.Text, label.Placement.Base = ["Ø50"], Vector(500, -700, 0)
    press("Size")
    look("retyped")
    press("Size", meanwhile=lambda: setattr(main, "Diameter", 20))
    look("changed meanwhile")
    press("Size", meanwhile=panel().form.stop.click)
    look("stopped")


def the_files():
    for name in ("dxf", "ifc"):
        FreeCAD.newDocument()
        panel().form.choose({"file": ORDERS[name]})
        press("Size")
        look(name)


def in_spanish_and_with_tramo_gone():
    from tramo_workbench.form import Form
    from tramo_workbench.settings import SETTINGS

    FreeCADGui.setLocale("Spanish")
    FreeCAD.newDocument()
    press("Size")
    form = Form()
    look("spanish", buttons=[button.text() for button in form.buttons.values()])
    SETTINGS["tramo"] += " moved"
    press("Size")
    look("gone")


def main():
    # A dialog that nobody answers must not hang the tests.
    faulthandler.dump_traceback_later(500, exit=True, file=2)
    try:
        FreeCADGui.activateWorkbench("TramoWorkbench")
        for scene in (the_flat, the_model, the_files, in_spanish_and_with_tramo_gone):
            scene()
    except Exception:
        seen["fault"] = traceback.format_exc()
    (FOLDER / "seen.json").write_text(json.dumps(seen), encoding="utf-8")
    os._exit(0)


QtCore.QTimer.singleShot(0, main)
