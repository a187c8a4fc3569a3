"""Small site plans and network files for tests."""

from tramo import plugin

from support.plans import Plan

MAIN = "RED DE DISTRIBUCION"
NETWORK = """[JUNCTIONS]
A 10 2
B 12 1.5
[RESERVOIRS]
R 45
[PIPES]
P R A 200 100 140
Q A B 150 75 140
S R B 300 75 140
[COORDINATES]
R 0 0
A 200 0
B 200 150
[OPTIONS]
Units LPS
"""


def loss_m(lps, bore_mm, length_m, c=150):
    """Return the loss by Hazen-Williams in SI, written apart from Tramo's own."""
    return 10.667 * length_m * (lps / 1000 / c) ** 1.852 / (bore_mm / 1000) ** 4.871


class Site(Plan):
    """A site plan being drawn, which is sized to the Nicaraguan code unless a test says otherwise."""

    def __init__(self, path, unit="m"):
        super().__init__(path, unit)

    def main(self, *points, layer=MAIN):
        return self.pipe(*points, layer=layer)

    def node(self, point, **attributes):
        block = self.put("NODO", point, (2, 2))
        for tag, value in attributes.items():
            block.add_attrib(tag, str(value), self.at(point))

    def street(self, length=300, lots=40):
        """Draw one main, from a tie-in at level 100 to node B, 2 m higher."""
        self.main((0, 0), (length, 0))
        self.put("EMPALME", (0, 0), (4, 4))
        self.node((0, 0), NODO="A", COTA=100)
        self.node((length, 0), NODO="B", COTA=102, LOTES=lots)
        return self

    def size(self, mains="", more="", **options):
        return super().size(project(mains, more), **{"code": "ni-nton"} | options)

    def check(self, mains="", more="", **options):
        return super().check(project(mains, more), **{"code": "ni-nton"} | options)


def project(mains, more):
    """Return a project file with a short search, and a pressure and a town unless the test gives its own."""
    pressure = "" if "pressures_m" in mains or "logger" in mains or "[[sources]]" in more else "pressures_m = 30"
    town = "" if "town_population" in mains else "town_population = 4000"
    return f"[mains]\nevaluations = 600\n{town}\n{pressure}\n{mains}\n{more}"


def by_id(rows):
    return {row["id"]: row for row in rows}


def node_at(result, x, y):
    """Return the node nearest to a point."""
    return min(result["nodes"], key=lambda node: abs(node["position"][0] - x) + abs(node["position"][1] - y))


def run_file(folder, text, mains, sizes=None, function=plugin.size, **options):
    """Size or check an EPANET file. `mains` is its [mains] table, and `sizes` the cost of a metre by bore."""
    path = folder / "red año.inp"
    path.write_bytes(text if isinstance(text, bytes) else text.encode("utf-8"))
    if sizes:
        rows = "".join(f"{bore},{bore},{cost}\n" for bore, cost in sizes.items())
        (folder / "pipes.csv").write_text("size,inner_mm,cost_per_m\n" + rows, encoding="utf-8")
        mains = 'catalogue = "pipes.csv"\n' + mains
    path.with_suffix(".toml").write_text("[mains]\n" + mains, encoding="utf-8")
    return function(path, **{"formats": ["inp"]} | options)
