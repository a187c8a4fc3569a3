"""What `tramo plugin install` recorded, and messages in FreeCAD's language."""

import json
from pathlib import Path

import FreeCADGui

FOLDER = Path(__file__).parent
SETTINGS = json.loads((FOLDER / "settings.json").read_text(encoding="utf-8"))


def language() -> str:
    """Return Spanish where FreeCAD is in one of Spain's languages, else English."""
    if FreeCADGui.getLocale().startswith(("Spanish", "Catalan", "Valencian", "Galician", "Basque")):
        return "es"
    return "en"


def say(template: str, **values: object) -> str:
    """Translate a template and fill it in."""
    return str(SETTINGS["translations"].get(language(), {}).get(template, template).format(**values))
