"""The workbench and its commands, which are the panel's buttons."""

from __future__ import annotations

from typing import Any

import FreeCADGui

from .settings import FOLDER, say


class _Command:
    """A toolbar command. FreeCAD fixes the names of its methods."""

    def __init__(self, action: str, title: str, tip: str) -> None:
        self._action = action
        self._resources = {"MenuText": title, "ToolTip": tip, "Pixmap": str(FOLDER / "icons" / f"{action}.svg")}

    def GetResources(self) -> dict[str, str]:
        """Return its title, tip and icon."""
        return self._resources

    def IsActive(self) -> bool:
        """Tell whether it can be run now."""
        return bool(_panel().buttons[self._action].isEnabled())

    def Activated(self) -> None:
        """Press its button on the panel."""
        _panel().show()
        _panel().buttons[self._action].click()


class TramoWorkbench(FreeCADGui.Workbench):  # type: ignore[misc]
    """The workbench. FreeCAD fixes the names of its attributes and methods."""

    MenuText = "Tramo"
    ToolTip = say("Size the pipes to a design code")
    Icon = str(FOLDER / "icons" / "size.svg")

    def Initialize(self) -> None:
        """Add a command for each of the panel's buttons."""
        names = []
        for action, button in _panel().buttons.items():
            names.append(f"Tramo_{action.capitalize()}")
            FreeCADGui.addCommand(names[-1], _Command(action, button.text(), button.toolTip()))
        self.appendToolbar("Tramo", names)
        self.appendMenu("Tramo", names)

    def Activated(self) -> None:
        """Show the panel."""
        _panel().show()

    def GetClassName(self) -> str:
        """Tell FreeCAD that it is written in Python."""
        return "Gui::PythonWorkbench"


def register() -> None:
    """Add the workbench to FreeCAD."""
    FreeCADGui.addWorkbench(TramoWorkbench())


def _panel() -> Any:
    """Return the panel. It is imported late: it brings in Draft, which would slow down every start of FreeCAD."""
    from .panel import the_panel

    return the_panel()
