"""Everything that a document shows, through its Parts, links and arrays."""

from __future__ import annotations

from typing import Any, Iterator, NamedTuple

import Draft
import FreeCAD

ARRAYS = ("Array", "PathArray", "PathTwistedArray", "PointArray")
_MADE_FROM = ("Base", "Source", "Tool", "Shapes", "Objects", "LinkedObject", "Profile", "CloneOf", "Links")


class Leaf(NamedTuple):
    """One shown thing. `chain` holds the objects that lead down to it, and `path` says the same as FreeCAD does."""

    chain: list[Any]
    path: str
    visible: bool

    @property
    def shown(self) -> Any:
        """The object whose shape it has, past any links."""
        return self.chain[-1].getLinkedObject(True)

    @property
    def owner(self) -> Any:
        """The object that takes its results: the first link or array on the way, else itself."""
        copies = (obj for obj in self.chain if obj.isDerivedFrom("App::Link") or Draft.getType(obj) in ARRAYS)
        return next(copies, self.chain[-1])

    @property
    def matrix(self) -> Any:
        """Its placement in the document."""
        return self.chain[0].getSubObject(self.path, 4)


def leaves(document: Any) -> Iterator[Leaf]:
    """Yield every thing that a document shows, once for each place where it is shown."""
    held = {child.Name for obj in document.Objects if _holds_in_place(obj) for child in _children(obj)}
    for obj in document.Objects:
        if obj.Name not in held and not _is_plain_group(obj) and not _is_construction(obj):
            yield from _within(Leaf([obj], "", obj.Visibility))


def made_from(obj: Any) -> list[Any]:
    """Return the objects that one is built from: its base, its tools, its profile or its original."""
    parts = []
    for name in _MADE_FROM:
        value = getattr(obj, name, None)
        for item in value if isinstance(value, (list, tuple)) else [value]:
            if isinstance(item, FreeCAD.DocumentObject):
                parts.append(item)
    return parts


def _within(leaf: Leaf) -> Iterator[Leaf]:
    obj = leaf.chain[-1]
    is_whole = leaf.shown.isDerivedFrom("Part::BodyBase") and not getattr(obj, "ElementCount", 0)
    steps = () if is_whole else obj.getSubObjects()
    if not steps:
        yield leaf
    for step in steps:
        child = leaf.chain[0].getSubObject(leaf.path + step, 1)
        if child is None or child.isDerivedFrom("App::Origin"):
            continue
        if step[0].isdigit() or child.isDerivedFrom("App::LinkElement"):
            # A copy is shown even though its original is hidden.
            visible = obj.isElementVisible(step[:-1]) != 0
        elif _is_construction(child):
            continue
        else:
            visible = child.Visibility
        yield from _within(Leaf([*leaf.chain, child], leaf.path + step, leaf.visible and visible))


def _children(obj: Any) -> list[Any]:
    return [*getattr(obj, "Group", ()), *getattr(obj, "ElementList", ())]


def _holds_in_place(obj: Any) -> bool:
    """Whether its members move with it, as in a Part, a Body or an array of links."""
    return bool(obj.hasExtension("App::GeoFeatureGroupExtension") or getattr(obj, "ElementList", None))


def _is_plain_group(obj: Any) -> bool:
    return bool(obj.hasExtension("App::GroupExtension")) and not _holds_in_place(obj)


def _is_construction(obj: Any) -> bool:
    """A pipe's own path or profile, or something hidden that another object is made from."""
    users = [user for user in obj.InList if obj in made_from(user)]
    if not obj.Visibility:
        return bool(users)
    return any(Draft.getType(user) == "Pipe" and obj in (user.Base, user.Profile) for user in users)
