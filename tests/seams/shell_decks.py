"""Shell models as an analyst's decks, for the tests and the validation of seams."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from femfatigue.fe.elements import ELEMENTS
from femfatigue.seams import SeamCase, assess_seams
from femfatigue.solvers.calculix.solver import CalculiX

QUAD = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
TRIANGLES = [
    [(0, 0), (2, 0), (2, 2), (1, 0), (2, 1), (1, 1)],
    [(0, 0), (2, 2), (0, 2), (1, 1), (1, 2), (0, 1)],
]
REVERSED = {3: [0, 2, 1], 4: [0, 3, 2, 1], 6: [0, 2, 1, 5, 4, 3], 8: [0, 3, 2, 1, 7, 6, 5, 4]}


@dataclass
class Shells:
    """Plates of one element type that share their nodes where they meet."""

    element: str = "S8R"
    poisson: float = 0.3
    nodes: dict = field(default_factory=dict)
    plates: dict = field(default_factory=dict)
    sets: dict = field(default_factory=dict)
    held: list = field(default_factory=list)
    steps: dict = field(default_factory=dict)
    tied: dict = field(default_factory=dict)
    cards: list = field(default_factory=list)

    @property
    def points(self):
        return np.array(list(self.nodes))[:, :3]

    def plate(self, name, thickness, place, nu, nv, offset=0, part=0):
        """``place(u, v)`` maps the unit square. Plates of different ``part`` share no node."""
        size = int(self.element[1])
        cells = self.plates.setdefault(name, (thickness, offset, []))[2]
        for i, j, steps in itertools.product(range(nu), range(nv), TRIANGLES if size in (3, 6) else [QUAD]):
            places = (place((i + a / 2) / nu, (j + b / 2) / nv) for a, b in steps[:size])
            cells.append(
                [self.nodes.setdefault((*np.round(p, 9) + 0.0, part), len(self.nodes)) for p in places]
            )

    def where(self, plate=None, **planes):
        near = [np.isclose(self.points[:, "xyz".index(axis)], value) for axis, value in planes.items()]
        found = np.flatnonzero(np.all([np.ones(len(self.nodes), bool), *near], axis=0))
        return np.intersect1d(found, self.plates[plate][2]) if plate else found

    def tie(self, name, nodes, master, tolerance=8, hinged=False):
        """Ties the edges between those nodes, or the nodes alone, to faces such as ``flange, SPOS``."""
        self.sets[f"of_{name}"] = nodes
        if hinged:
            self.cards += [f"*SURFACE, NAME=s_{name}, TYPE=NODE", f"of_{name}"]
        else:
            self.tied[name] = set(nodes)
        self.cards += [f"*SURFACE, NAME=m_{name}", master]
        self.cards += [f"*TIE, NAME={name}, POSITION TOLERANCE={tolerance}, ADJUST=NO", f"s_{name}, m_{name}"]

    def solid(self, name, lines, first=9001):
        """A block of C3D20R on a grid, which shares the shells' nodes that it has. Gives its top faces."""
        boxes = np.array([*itertools.product(*map(itertools.pairwise, lines))], dtype=float)
        self.cards.append(f"*ELEMENT, TYPE=C3D20R, ELSET={name}")
        for number, box in enumerate(boxes, first):
            places = box.mean(axis=1) + np.diff(box).T * ELEMENTS["hexahedron20"].nodes / 2
            nodes = [str(self.nodes.setdefault((*p + 0.0, 0), len(self.nodes)) + 1) for p in places]
            self.cards += [",".join([str(number), *nodes[:15], ""]), ",".join(nodes[15:])]
        self.cards.append(f"*SOLID SECTION, ELSET={name}, MATERIAL=steel")
        return "\n".join(f"{first + n}, S2" for n in np.flatnonzero(boxes[:, 2, 1] == lines[2][-1]))

    def pull(self, step, force, **planes):
        """Spreads a force evenly over a straight rim."""
        nodes = self.where(**planes)
        nodes = nodes[np.lexsort(self.points[nodes].T)]
        shares = np.where(np.arange(len(nodes)) % 2 & (self.element[1] in "68"), 4.0, 2.0)
        shares[[0, -1]] = 1
        self.steps.setdefault(step, []).extend(
            zip(nodes, np.outer(shares / shares.sum(), force), strict=True)
        )

    def deck(self, turn=np.eye(3), shift=0, seed=None, flipped=(), output="3D", binary=False):  # noqa: B008
        random = np.random.default_rng(seed)
        count = sum(len(cells) for *_, cells in self.plates.values())
        node, cell = (
            np.arange(1, n + 1) if seed is None else 3 * random.permutation(n) + 5
            for n in (len(self.nodes), count)
        )
        points = self.points @ turn.T + shift
        lines = [
            "*NODE",
            *(f"{node[i]}," + ",".join(f"{x:.12e}" for x in points[i]) for i in np.argsort(node)),
        ]
        numbers, edges = iter(cell), {name: [f"*SURFACE, NAME=s_{name}"] for name in self.tied}
        for name, (*_, cells) in self.plates.items():
            lines.append(f"*ELEMENT, TYPE={self.element}, ELSET={name}")
            for nodes in np.array(cells):
                if seed is not None:  # start at another corner
                    rings = nodes.reshape(2 if len(nodes) > 4 else 1, -1)
                    nodes = np.roll(rings, random.integers(4), axis=1).ravel()
                nodes = nodes[REVERSED[len(nodes)]] if name in flipped else nodes
                lines.append(",".join(map(str, [number := next(numbers), *node[nodes]])))
                ring = nodes[: 4 if len(nodes) % 4 == 0 else 3]
                for (tie, tied), k in itertools.product(self.tied.items(), range(len(ring))):
                    edges[tie] += [f"{number}, S{3 + k}"] * ({ring[k], ring[(k + 1) % len(ring)]} <= tied)
        for name, members in self.sets.items():
            lines += [f"*NSET, NSET={name}", *(f"{n}," for n in node[members])]
        lines += ["*MATERIAL, NAME=steel", "*ELASTIC", f"210000, {self.poisson}"]
        for name, (thickness, offset, _) in self.plates.items():
            offset = -offset if name in flipped else offset
            lines += [f"*SHELL SECTION, ELSET={name}, MATERIAL=steel, OFFSET={offset}", str(thickness)]
        lines += [
            *itertools.chain(*edges.values()),
            *self.cards,
            "*BOUNDARY",
            *(f"{node[n]}, {a}, {b}" for nodes, a, b in self.held for n in nodes),
        ]
        for loads in self.steps.values():
            lines += ["*STEP", "*STATIC", "*CLOAD, OP=NEW"]
            lines += [
                f"{node[n]}, {i}, {f:.12e}" for n, force in loads for i, f in enumerate(turn @ force, 1)
            ]
            cards = (
                ("*NODE OUTPUT, DOUBLE", "*ELEMENT OUTPUT, DOUBLE") if binary else ("*NODE FILE", "*EL FILE")
            )
            lines += [f"{cards[0]}, OUTPUT={output}", "U", f"{cards[1]}, OUTPUT={output}", "S", "*END STEP"]
        return "\n".join(lines) + "\n"

    def solve(self, folder, **options):
        """Gives a function that assesses the model, with each unit load in a group of its own."""
        folder.mkdir(exist_ok=True)
        (folder / "model.inp").write_text(self.deck(**options))
        CalculiX().run_deck(folder / "model.inp", folder)

        def assess(*only, **tables):
            groups = [
                {"name": name, "cycles": 2e6, "combinations": {"on": {name: 1}, "off": {}}}
                for name in only or self.steps
            ]
            load = {"units": {name: step for step, name in enumerate(self.steps, 1)}, "group": groups}
            return assess_seams(SeamCase(**{"model": {"deck": folder / "job.inp"}, "load": load} | tables))

        return assess


def rib_on_solid(size, along):
    """A shell of 5 mm, tied along or across a plate of 5 mm in bricks; 50 MPa pull it, or 51 MPa bend it."""
    model, way = Shells(), np.eye(3)[int(not along)]
    model.plate("rib", 5, lambda u, v: (80 * u - 40) * way + [0, 0, 40 * v], 80 // size, 40 // size, part=1)
    top = model.solid("plate", [np.arange(-80, 81, size), np.arange(-40, 41, size), [-5, 0]])
    model.tie("weld", model.where("rib", z=0), top, 1)
    model.held.append((model.where(x=-80), 1, 3))
    end = model.where(x=80)
    model.steps["pull"] = [(node, np.array([50 * 400 / len(end), 0, 0])) for node in end]
    model.pull("push", [400, 0, 0], z=40)
    return model


def _graded(share, first, count):
    """Shares of a length whose ``count`` cells grow from the share ``first``; middles stay in the middle."""
    ratio = max(np.roots([*np.ones(count - 1), 1 - 1 / first]).real)
    lines = np.cumsum([0, *ratio ** np.arange(count)])
    return np.interp(share * count, np.arange(count + 1), lines / lines[-1])


def tube_joint(chord, brace, angle=90, count=32, rows=10, span=8):
    """A round brace on a round chord, each given as outer radius and wall, with ``count`` cells round it.

    The chord is ``span`` diameters long. Each load gives the brace a nominal stress of 10 MPa.
    """
    (big, wall), (small, own) = ((radius - t / 2, t) for radius, t in (chord, brace))
    sine, cosine, model = np.sin(np.radians(angle)), np.cos(np.radians(angle)), Shells()
    axes = np.array([[sine, 0, -cosine], [0, 1, 0], [cosine, 0, sine]])
    middle, top, half = np.array([big * cosine / sine, 0]), big / sine + 6 * small, span * chord[0]
    box = np.array([small / sine + 0.9 * big, np.pi * big / 2])
    square = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)])

    def on_brace(u, v):
        place = small * np.array([np.cos(2 * np.pi * u), np.sin(2 * np.pi * u), 0]) @ axes
        foot = (np.sqrt(big**2 - place[1] ** 2) - place[2]) / sine
        return place + axes[2] * (foot + (top - foot) * _graded(v, 0.8 * own / 6 / small, rows + 4))

    def rolled(x, arc):
        return x, big * np.sin(arc / big), big * np.cos(arc / big)

    def towards(size, u, share):
        x, y, _ = on_brace(u, 0)
        seam = np.array([x, big * np.arcsin(y / big)])
        far = middle + size * np.array([np.interp(8 * u, np.arange(9), axis) for axis in square.T])
        return rolled(*seam + share * (far - seam))

    plug, side = 0.35 * small, count // 4
    model.plate("brace", own, on_brace, count, rows + 4)
    for place, nu, nv in (
        (lambda u, v: towards(box, 1 - u, _graded(v, 0.5 * wall / big, rows)), count, rows),
        (lambda u, v: towards(plug, u, _graded(v, 0.8 * wall / small, 4)), count, 4),
        (lambda u, v: rolled(*middle + plug * np.array([2 * u - 1, 2 * v - 1])), side, side),
        (lambda u, v: rolled(*middle + box * [2 * u - 1, 1 + 2 * v]), side, side),
        (lambda u, v: rolled(middle[0] + box[0] + (half - box[0]) * u, box[1] * (4 * v - 1)), 5, 2 * side),
        (lambda u, v: rolled(middle[0] - box[0] - (half - box[0]) * u, box[1] * (3 - 4 * v)), 5, 2 * side),
    ):
        model.plate("chord", wall, place, nu, nv)
    model.held.append((np.flatnonzero(np.isclose(np.abs(model.points[:, 0] - middle[0]), half)), 1, 3))
    end = model.where("brace")
    x, y, _ = (model.points[end := end[np.isclose(model.points[end] @ axes[2], top)]] @ axes.T).T
    force = (
        np.where(np.round(np.arctan2(y, x) * count / np.pi) % 2, 2, 1) / 3 / count * 20 * np.pi * small * own
    )
    for name, stress in (("axial", 1), ("in-plane", x / brace[0]), ("out-of-plane", y / brace[0])):
        model.steps[name] = list(zip(end, np.outer(force * stress, axes[2]), strict=True))
    return model
