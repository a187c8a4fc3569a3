import os
import shutil
from pathlib import Path

import pytest

from support.folders import SAMPLES
from support.plans import Plan, missing


@pytest.fixture
def plan(tmp_path):
    return Plan(tmp_path / "plan.dxf")


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("TRAMO_CORPUS"):
        missing("TRAMO_CORPUS does not name the folder of real drawings")
    return Path(os.environ["TRAMO_CORPUS"])


@pytest.fixture
def sample(tmp_path):
    """Copies a sample and its project file to a scratch folder."""

    def copy(name):
        folder = shutil.copytree(SAMPLES / name, tmp_path / name, ignore=shutil.ignore_patterns("*.sized.*"))
        return next(path for path in sorted(folder.glob(f"{name}.*")) if path.suffix != ".toml")

    return copy
