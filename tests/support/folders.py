"""Where the project's own files are."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
FORMAT_1 = ROOT / "tests" / "format_1"
