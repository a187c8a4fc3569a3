"""DWG to DXF, by whichever converter is installed and succeeds.

Each converter runs in a process of its own: they are native code, and a crash in one must leave the next its turn.
"""

import importlib.util
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings

_PATIENCE_S = 600
_MODULES = {"ODA File Converter": "ezdxf", "ACadSharp": "acadsharp_native", "cadkit": "cadkit"}

Loaded = TypeVar("Loaded")


def from_dwg(path: Path, load: Callable[[Path], Loaded], findings: Findings) -> Loaded:
    converters = installed_converters()
    if not converters:
        raise TramoError(
            say(
                '{path} is a DWG file, and no converter is installed. Install Tramo with its "dwg" extra, '
                "or save the drawing as DXF.",
                path=path,
            )
        )
    for number, converter in enumerate(converters):
        with tempfile.TemporaryDirectory() as folder:
            target = Path(folder) / "converted.dxf"
            command = [sys.executable, "-P", "-m", __name__, converter, str(path.resolve()), str(target)]
            try:
                subprocess.run(command, capture_output=True, check=True, timeout=_PATIENCE_S)
                loaded = load(target)
            except (subprocess.SubprocessError, TramoError):
                continue
        _report(path, converter, converters[:number], findings)
        return loaded
    raise TramoError(
        say(
            "{path} could not be converted by {converters}. Save it as DXF in your CAD program.",
            path=path,
            converters=", ".join(converters),
        )
    )


def installed_converters() -> list[str]:
    """The most faithful first."""
    found = [name for name, module in _MODULES.items() if importlib.util.find_spec(module)]
    return found if _oda().is_installed() else found[1:]


def _oda() -> Any:
    return importlib.import_module("ezdxf.addons.odafc")


def _report(path: Path, converter: str, failed: list[str], findings: Findings) -> None:
    message = say(
        "{name} was converted by {converter}. The annotated copy is a DXF, and lacks any objects of other "
        "vendors: keep working in the DWG.",
        name=path.name,
        converter=converter,
    )
    if failed:
        message += " " + say("{converters} could not read it.", converters=", ".join(failed))
    if converter == "cadkit":
        message += " " + say("The names of dynamic blocks and all multileaders are lost. Save as DXF to keep them.")
        findings.warning("dwg-converted", message)
    else:
        findings.info("dwg-converted", message)


def _convert(converter: str, source: str, target: str) -> None:
    if converter == "ACadSharp":
        from acadsharp.native import NativeRuntime

        with NativeRuntime() as runtime:
            runtime.write(runtime.read(source, format="dwg"), target)
    elif converter == "cadkit":
        import cadkit

        Path(target).write_bytes(cadkit.read(source).to_dxf_bytes())
    else:
        _oda().convert(source, target)


if __name__ == "__main__":
    _convert(*sys.argv[1:])
