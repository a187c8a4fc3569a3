"""The shapes and the properties of entities, read from the file when they are asked for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from ifcopenshell.util.element import get_psets

from tramo.geometry.ifc.files import damaged
from tramo.geometry.ifc.read.shapes import Shapes
from tramo.geometry.ifc.source import IfcFile
from tramo.geometry.sketch.model_elements import Axis, Body, ModelProperty, Scalar

_Answer = TypeVar("_Answer")


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """Report as a damaged model any attribute that turns out to hold the wrong kind of thing.

    The parser takes any entity, or none, where the schema asks for one of a kind. Figures that overflow raise no
    warning: their shapes come back empty, and recognition reports those.
    """
    try:
        with np.errstate(all="ignore"):
            yield
    except (AttributeError, TypeError) as error:
        raise damaged(path, str(error)) from error


def text_of(attribute: object) -> str:
    """Return an attribute that the schema says is a text, or an empty text if it is not set."""
    if not attribute:
        return ""
    if not isinstance(attribute, str):
        raise TypeError(f"expected string, got {type(attribute).__name__!r}")
    return attribute


class EntityReader:
    """Reads the entities of one file, and keeps what takes long to read again. `scale` is metres per model unit."""

    def __init__(self, file: IfcFile, scale: float) -> None:
        self.file = file
        self.scale = scale
        self.shapes = Shapes(scale)
        self._properties: dict[int, tuple[ModelProperty, ...]] = {}
        # Most properties are alike in many elements, which then share one value.
        self._distinct: dict[tuple[ModelProperty, type], ModelProperty] = {}

    def ask(self, question: Callable[[Any], _Answer], entity_id: int) -> _Answer:
        """Return what a function says of an entity, or refuse the model if the entity is damaged."""
        with refusing_damage(self.file.path):
            return question(self.file.entities.by_id(entity_id))

    def properties(self, entity_id: int) -> tuple[ModelProperty, ...]:
        """Return the properties of an entity, with those of its type."""
        if entity_id not in self._properties:
            self._properties[entity_id] = self.ask(self._read_properties, entity_id)
        return self._properties[entity_id]

    def _read_properties(self, entity: Any) -> tuple[ModelProperty, ...]:
        properties = []
        for set_name, values in get_psets(entity).items():
            for name, value in values.items():
                if name is None and isinstance(value, str):
                    # The text may have said what the element or its system is.
                    raise TypeError("expected string, got 'NoneType'")
                # The library adds the set's own number under this name.
                if name != "id":
                    found = ModelProperty(text_of(set_name), text_of(name), _plain(value))
                    # True equals 1, so the type is part of the key.
                    properties.append(self._distinct.setdefault((found, type(value)), found))
        return tuple(properties)


def _plain(value: object) -> Scalar | tuple[Scalar, ...] | None:
    """Return a property's value as something immutable that does not refer to the file."""
    if isinstance(value, Scalar):
        return value
    if isinstance(value, list | tuple) and all(isinstance(item, Scalar) for item in value):
        return tuple(value)
    return None


@dataclass(frozen=True, slots=True)
class OnDemand:
    """One entity as a `Shape` and as `Described`. It holds only the entity's number, since a model has very many."""

    reader: EntityReader
    entity_id: int

    def is_stated(self) -> bool:
        """Return whether the entity has a placement or a representation."""
        return self.reader.ask(lambda entity: bool(entity.Representation or entity.ObjectPlacement), self.entity_id)

    def has_form(self) -> bool:
        """Return whether the entity has a representation."""
        return self.reader.ask(lambda entity: bool(entity.Representation), self.entity_id)

    def body(self) -> Body | None:
        """Return the entity's body as seen from above, if it can be read without the geometry kernel."""
        return self.reader.ask(self.reader.shapes.body, self.entity_id)

    def origin(self) -> np.ndarray | None:
        """Return the point at which the entity is placed."""
        return self.reader.ask(self.reader.shapes.origin, self.entity_id)

    def axes(self) -> tuple[Axis, ...]:
        """Return the centre lines that the entity has if it is taken for a pipe."""
        return self.reader.ask(self.reader.shapes.axes, self.entity_id)

    def vertices(self) -> np.ndarray:
        """Return the corners of the entity's body."""
        return self.reader.ask(self.reader.shapes.vertices, self.entity_id)

    def triangles(self) -> np.ndarray:
        """Return the faces of the entity's body."""
        return self.reader.ask(self.reader.shapes.triangles, self.entity_id)

    def properties(self) -> tuple[ModelProperty, ...]:
        """Return the entity's properties, with those of its type."""
        return self.reader.properties(self.entity_id)


class NoProperties:
    """The description of an element that has neither a type nor a property set."""

    def properties(self) -> tuple[ModelProperty, ...]:
        """Return no properties."""
        return ()
