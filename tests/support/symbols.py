"""Plan symbols as a draughtsman builds them, of lines, arcs and ellipses. None is of the classifier's training.

Each is in metres, with its back at y = 0, and can be put on a `Plan` as a block or as loose lines.
"""

import math

from ezdxf.math import Matrix44


def box(layout, left, back, right, front, radius=0.0):
    if not radius:
        layout.add_lwpolyline([(left, back), (right, back), (right, front), (left, front)], close=True)
        return
    for y in (back, front):
        layout.add_line((left + radius, y), (right - radius, y))
    for x in (left, right):
        layout.add_line((x, back + radius), (x, front - radius))
    corners = [(right, front, -1, -1), (left, front, 1, -1), (left, back, 1, 1), (right, back, -1, 1)]
    for quarter, (x, y, dx, dy) in enumerate(corners):
        layout.add_arc((x + dx * radius, y + dy * radius), radius, 90 * quarter, 90 * quarter + 90)


def wc(layout):
    box(layout, -0.23, 0, 0.23, 0.19, 0.02)
    layout.add_ellipse((0, 0.46), (0, 0.24), 0.76)
    layout.add_ellipse((0, 0.47), (0, 0.18), 0.7)
    for side in (-1, 1):
        layout.add_line((side * 0.1, 0.19), (side * 0.12, 0.28))


def basin(layout):
    layout.add_lwpolyline([(-0.28, 0.17, 0), (-0.28, 0, 0), (0.28, 0, 0), (0.28, 0.17, 0.95)], "xyb", close=True)
    layout.add_ellipse((0, 0.25), (0.22, 0), 0.66)
    layout.add_circle((0, 0.21), 0.022)
    for x in (-0.09, 0, 0.09):
        layout.add_circle((x, 0.055), 0.016)


def oval_bowl(layout):
    layout.add_ellipse((0, 0.25), (0.26, 0), 0.8)
    layout.add_ellipse((0, 0.25), (0.22, 0), 0.76)
    layout.add_circle((0, 0.25), 0.025)


def bidet(layout):
    layout.add_lwpolyline([(-0.18, 0.38, 0), (-0.18, 0, 0), (0.18, 0, 0), (0.18, 0.38, 1)], "xyb", close=True)
    layout.add_ellipse((0, 0.33), (0, 0.19), 0.7)
    layout.add_circle((0, 0.24), 0.02)
    for x in (-0.08, 0, 0.08):
        layout.add_circle((x, 0.07), 0.018)


def bath(layout):
    box(layout, -0.85, 0, 0.85, 0.72)
    box(layout, -0.75, 0.07, 0.78, 0.65, 0.17)
    layout.add_circle((-0.58, 0.36), 0.03)


def shower(layout):
    box(layout, -0.45, 0, 0.45, 0.9)
    box(layout, -0.4, 0.05, 0.4, 0.85, 0.06)
    layout.add_circle((0.22, 0.24), 0.04)


def sink(layout):
    box(layout, -0.6, 0, 0.6, 0.5)
    box(layout, -0.55, 0.08, -0.17, 0.45, 0.05)
    box(layout, -0.13, 0.08, 0.25, 0.45, 0.05)
    for x in (-0.36, 0.06):
        layout.add_circle((x, 0.26), 0.035)
    for number in range(6):
        layout.add_line((0.29, 0.13 + 0.055 * number), (0.55, 0.13 + 0.055 * number))


def laundry_tub(layout):
    box(layout, -0.3, 0, 0.3, 0.55)
    box(layout, -0.26, 0.06, 0.26, 0.51, 0.04)
    layout.add_circle((0, 0.16), 0.022)
    for number in range(7):
        layout.add_line((-0.22, 0.28 + 0.03 * number), (0.22, 0.28 + 0.03 * number))


def bare_bowl(layout):
    box(layout, -0.25, 0.1, 0.25, 0.48)


def hob(layout):
    box(layout, -0.3, 0.03, 0.3, 0.57)
    for x, y, radius in ((-0.14, 0.17, 0.08), (0.14, 0.17, 0.1), (-0.14, 0.42, 0.1), (0.14, 0.42, 0.08)):
        layout.add_circle((x, y), radius)
        layout.add_circle((x, y), radius / 2)


def chair(layout):
    box(layout, -0.22, 0.06, 0.22, 0.5, 0.05)
    box(layout, -0.21, 0, 0.21, 0.05)


def bed(layout):
    box(layout, -0.7, 0, 0.7, 1.95)
    for left in (-0.62, 0.06):
        box(layout, left, 0.08, left + 0.56, 0.42, 0.06)
    layout.add_line((-0.7, 0.55), (0.7, 0.55))


def duct(layout):
    box(layout, -0.4, 0, 0.4, 0.8)
    layout.add_line((-0.4, 0), (0.4, 0.8))
    layout.add_line((0.4, 0), (-0.4, 0.8))


def basin_from_front(layout):
    layout.add_lwpolyline(
        [(0.28, 0.82, 0), (-0.28, 0.82, 0.25), (-0.09, 0.62, 0), (0.09, 0.62, 0.25)], "xyb", close=True
    )
    layout.add_lwpolyline([(-0.09, 0.62), (-0.075, 0.3), (-0.1, 0), (0.1, 0), (0.075, 0.3), (0.09, 0.62)])


def put(plan, draw, at, angle_deg=0, *, name=None, mirrored=False, layer="0"):
    """Put a symbol's back at a point: as a block of that name, or with none as loose lines."""
    block_name = name or f"scratch {draw.__name__}"
    if block_name not in plan.document.blocks:
        draw(plan.document.blocks.new(block_name))
    across = -plan.scale if mirrored else plan.scale
    if name:
        attributes = {"xscale": across, "yscale": plan.scale, "zscale": plan.scale, "rotation": angle_deg}
        plan.space.add_blockref(name, plan.at(at), dxfattribs={**attributes, "layer": layer})
        return
    placing = Matrix44.chain(
        Matrix44.scale(across, plan.scale, plan.scale),
        Matrix44.z_rotate(math.radians(angle_deg)),
        Matrix44.translate(*plan.at(at), 0),
    )
    for entity in plan.document.blocks[block_name]:
        loose = entity.copy().transform(placing)
        loose.dxf.layer = layer
        plan.space.add_entity(loose)


def room(plan, left, bottom, right, top, name=None, wall=0.15):
    """Draw four walls as two outlines round a room's inside."""
    for margin in (0, wall):
        xs, ys = (left - margin, right + margin), (bottom - margin, top + margin)
        corners = [(xs[0], ys[0]), (xs[1], ys[0]), (xs[1], ys[1]), (xs[0], ys[1])]
        plan.space.add_lwpolyline(map(plan.at, corners), close=True)
    if name:
        plan.text(name, ((left + right) / 2 - 0.3, top - 0.5))
