"""Small drawings of drains for tests."""

from support.plans import pipe_to

WASTE, RAIN = "SANEAMIENTO", "PLUVIALES"
PRIVATE = 'use = "private"\n'


def drain(plan, *names, layer=WASTE, outfall="POZO"):
    """A drain along x to an outfall at the origin, and a 1 m branch from each fixture, 1 m apart."""
    if outfall:
        plan.put(outfall, (0, 0))
    plan.pipe((len(names), 0), (0, 0), layer=layer)
    for x, name in enumerate(names, 1):
        plan.pipe((x, 1), (x, 0), layer=layer)
        plan.put(name, (x, 1.1), (0.5, 0.5))
    return plan


def last(result, system="waste"):
    return pipe_to(result, (0, 0), system)


def roof(plan, width, depth):
    corners = [(-1, -1), (width - 1, -1), (width - 1, depth - 1), (-1, depth - 1)]
    plan.pipe(*corners, corners[0], layer="CUBIERTA")


def two_floors(project):
    """The upper floor is drawn 30 m to the right."""
    floors = (f"[[floors]]\nwindow = [{x - 9000}, -9000, {x + 20000}, 20000]\nheight_m = 3\n" for x in (0, 30000))
    return project + "".join(floors)
