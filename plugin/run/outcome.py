"""What a run ends with."""

from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

R = TypeVar("R")


@dataclass(frozen=True)
class Outcome(Generic[R]):
    """A run's typed result, and the files that it wrote."""

    result: R
    files: tuple[Path, ...]
