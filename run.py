"""Run a command from this checkout with nothing installed but Python.

    python run.py tramo size samples/flat/flat.dxf
    python run.py pytest

The first call makes `.venv` and installs the checkout into it.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def fingerprint() -> str:
    """Return a digest that changes when the install must be redone: an editable install links file by file."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes())
    for package in ("geometry", "sizing", "plugin"):
        for path in sorted((ROOT / package).rglob("*.*")):
            if "__pycache__" not in path.parts:
                # Windows may link by copying, and then an edit needs a new install too.
                digest.update(f"{path}{path.stat().st_mtime if os.name == 'nt' else ''}".encode())
    return digest.hexdigest()


def install() -> None:
    """Make the environment and install the checkout into it, unless that is up to date."""
    stamp = ENVIRONMENT / "installed.txt"
    linked = any(ROOT.glob("build/__editable__*"))
    if linked and stamp.exists() and stamp.read_text(encoding="ascii") == fingerprint():
        return
    print("Installing Tramo in .venv ...", file=sys.stderr)
    if not shutil.which("pip", path=PROGRAMS):
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(PROGRAMS / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    options = ["--editable", ".[dwg,test]", "--config-settings", "editable_mode=strict"]
    if subprocess.call(pip + options, cwd=ROOT):
        sys.exit("The install failed: see pip's message above.")
    stamp.write_text(fingerprint(), encoding="ascii")


def main() -> int:
    """Run the command that the arguments name, and return its status."""
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    install()
    program = shutil.which(sys.argv[1], path=PROGRAMS)
    if program is None:
        sys.exit(f"There is no {sys.argv[1]} in .venv. Try tramo, pytest, pip or python.")
    return subprocess.call([program, *sys.argv[2:]])


if __name__ == "__main__":
    sys.exit(main())
