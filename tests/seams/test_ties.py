"""Shells that are tied together, against statics and against the same joints with shared nodes."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from femfatigue import open_model
from femfatigue.seams.shells.ends import end_faces
from femfatigue.seams.shells.faces import SeamFaces, cleared, faces_of
from femfatigue.seams.shells.finding import find_seams
from femfatigue.seams.shells.rules import ShellOptions
from femfatigue.seams.shells.surface import Surface
from femfatigue.seams.unseen import tied_joints


def tied_tee(shells, element, size, at, foot=5):
    model = shells(element, poisson=0)
    model.plate("flange", 10, lambda u, v: (120 * u - 60, 20 * v, 0), round(120 / size), 2)
    model.plate("web", 8, lambda u, v: (at, 20 * v, foot + (80 - foot) * u), round(80 / size), 2, part=1)
    model.tie("weld", model.where("web", z=foot), "flange, SPOS")
    model.held.append((model.where(x=-60), 1, 6))
    model.pull("push", [200, 0, 0], z=80)
    return model


@pytest.mark.parametrize(
    ("element", "size", "at"), [("S8R", 10, 0), ("S8R", 10, 3), ("S8R", 3, 1), ("S6", 5, 2), ("S4", 4, 1)]
)
def test_a_tied_tee_follows_statics_wherever_the_web_stands(shells, tmp_path, element, size, at):
    turn = Rotation.random(None, np.random.default_rng(1)).as_matrix()
    result = tied_tee(shells, element, size, at).solve(tmp_path, turn=turn, seed=2, binary=True)()
    table = result.to_frame()
    table["way"] = (table[["across_x", "across_y", "across_z"]].to_numpy() @ turn[:, 0]).round()
    found = table.groupby(["plate", "way", "face"]).range_across.mean().to_numpy()
    assert found == approx([47, 49, 0, 0, 70.3], abs=1.5)
    assert (set(table.seam), result.verdict, result.warnings) == ({"flange/web"}, "passes", ())


def test_a_plate_that_lies_wholly_under_a_tie_is_in_doubt(shells, tmp_path):
    result = tied_tee(shells, "S8R", 60, 0).solve(tmp_path)()
    assert (result.verdict, "read-at-a-tie" in result.warning_codes) == ("incomplete", True)


@pytest.mark.parametrize("adjusts", [False, True])
def test_a_tie_that_takes_the_moment_off_a_leaning_plate_stops_a_pass(shells, tmp_path, adjusts):
    model = shells(poisson=0)
    model.plate("flange", 10, lambda u, v: (200 * u - 100, 20 * v, 0), 20, 1)
    model.plate("web", 8, lambda u, v: (0.36 * (5 + 35 * u), 20 * v, 5 + 35 * u), 5, 1, part=1)
    model.tie("weld", model.where("web", z=5), "flange, SPOS")
    model.cards = [card.replace(", ADJUST=NO", "") if adjusts else card for card in model.cards]
    model.held.append((model.where(x=-100), 1, 6))
    model.pull("push", [200, 0, 0], z=40)
    result = model.solve(tmp_path)()
    follows_statics = result.to_frame().query("plate == 'flange'").range_across.max() == approx(25, rel=0.05)
    codes = [item.code for item in result.unchecked]
    assert (follows_statics, codes) == (adjusts, [] if adjusts else ["tie-holds-joint"])


def test_a_lap_that_is_tied_by_its_rim_has_one_seam(shells, tmp_path):
    model = shells()
    model.plate("low", 10, lambda u, v: (100 * u, 40 * v, 0), 10, 2)
    model.plate("high", 10, lambda u, v: (40 + 100 * u, 40 * v, 10), 10, 2, part=1)
    model.tie("weld", model.where("high", x=40), "low, SPOS", 12)
    (deck := tmp_path / "job.inp").write_text(model.deck())
    assert find_seams(Surface.of(open_model(deck)), {}, ShellOptions()).name.tolist() == ["high/low"] * 2


def test_a_tied_splice_and_a_tied_cover_plate_are_seams(shells, tmp_path):
    model = shells(poisson=0)
    model.plate("left", 10, lambda u, v: (40 * u, 20 * v, 0), 4, 1)
    model.plate("right", 10, lambda u, v: (40 + 160 * u, 20 * v, 0), 16, 2, part=1)
    model.plate("cover", 6, lambda u, v: (100 + 50 * u, 20 * v, 8), 7, 3, part=2)
    model.tie("butt", model.where("right", x=40), "4, S4", 1)
    model.tie("lap", model.where("cover"), "right, SPOS", 4, hinged=True)
    model.held.append((model.where(x=0), 1, 6))
    model.pull("pull", [50 * 200, 0, 0], x=200)
    result = model.solve(tmp_path)()
    table = result.to_frame().query("abs(across_x) > 0.9")
    assert table.query("seam == 'left/right'").range_across.tolist() == approx([50] * 8, rel=0.02)
    toes = table.query("plate == 'right' and seam != 'left/right'")
    assert set(zip(toes.x.round(), toes.across_x.round(), strict=True)) == {(100, -1), (150, 1)}
    assert (toes.range_across.to_numpy(), result.unchecked) == (approx(50, rel=0.05), ())


@pytest.mark.parametrize(("push", "unchecked"), [(100, set()), (600, {"shell-on-solid"})])
def test_a_shell_tied_to_a_solid_is_a_seam_and_the_solids_toe_counts_if_it_may_fail(
    shells, tmp_path, push, unchecked
):
    model = shells(poisson=0)
    model.plate("web", 10, lambda u, v: (0, 20 * v, 40 * u), 4, 2)
    grid = np.arange(1001, 1001 + 9 * 2 * 3).reshape(9, 2, 3)
    model.cards += [
        "*NODE",
        *(f"{n}, {10 * i - 40}, {20 * j}, {4 * k - 8}" for (i, j, k), n in np.ndenumerate(grid)),
    ]
    model.cards.append("*ELEMENT, TYPE=C3D8I, ELSET=base")
    for i, k in np.ndindex(8, 2):
        corners = [grid[i + a, b, k + c] for c in (0, 1) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
        model.cards.append(",".join(map(str, [101 + i + 8 * k, *corners])))
    model.cards += ["*SOLID SECTION, ELSET=base, MATERIAL=steel", "*BOUNDARY"]
    model.cards += [f"{n}, 1, 3" for n in grid[0].ravel()]
    model.tie("weld", model.where(z=0), "\n".join(f"{109 + i}, S2" for i in range(8)), 1)
    model.pull("push", [push, 0, 0], z=40)
    result = model.solve(tmp_path)()
    assert (result.seams[0]["seam"], result.seams[0]["range_across"]) == (
        "base/web",
        approx(0.12 * push, rel=0.02),
    )
    assert {item.code for item in result.unchecked} == unchecked


def test_the_end_of_a_gusset_on_a_solid_counts(rib_on_solid, tmp_path):
    """Wholly in bricks, that toe has 1.47 times the nominal stress, while the sides have less than it."""
    group = {"name": "g", "cycles": 2e6, "combinations": {"on": {"pull": 0.9}, "off": {}}}
    result = rib_on_solid(10, along=True).solve(tmp_path)(load={"units": {"pull": 1}, "group": [group]})
    assert (result.verdict, "shell-on-solid" in [item.code for item in result.unchecked]) == (
        "incomplete",
        True,
    )


@pytest.mark.parametrize("join", ["faces", "nodes", "solid"])
def test_a_hinge_in_place_of_a_weld_stops_a_pass_only_if_its_moment_could_fail(shells, tmp_path, join):
    """The web is propped at its top and loaded in its middle, so its weld bears 3 P L / 16: 132 MPa."""
    model = shells(poisson=0)
    model.plate("web", 8, lambda u, v: (0, 20 * v, 200 * u), 26, 1)
    if join == "solid":
        model.solid("base", [[-40, 0, 40], [0, 20], [-30, 0]])
    else:
        model.plate("base", 30, lambda u, v: (180 * u - 90, 20 * v, -15), 9, 1, part=1)
        model.tie("weld", model.where("web", z=0), "base, SPOS", hinged=join == "nodes")
    model.held += [(np.flatnonzero(abs(model.points[:, 0]) > 39), 1, 3), (model.where(z=200), 1, 2)]
    model.pull("push", [750, 0, 0], z=100)
    model.pull("pull", [0, 0, 50 * 160 / 4], z=200)
    assess = model.solve(tmp_path)
    result, codes = assess("push"), [] if join == "faces" else ["joint-hinged"]
    assert (result.verdict, [u.code for u in result.unchecked][:1]) == (
        "incomplete" if codes else "fails",
        codes,
    )
    assert assess("pull").verdict == "passes"


@pytest.mark.parametrize(
    ("face", "tolerance", "holds"), [("SPOS", 6, True), ("SPOS", 0.05, False), ("SNEG", 6, False)]
)
def test_a_tie_that_does_not_take_hold_stops_a_pass(shells, tmp_path, face, tolerance, holds):
    model = shells(poisson=0)
    model.plate("flange", 10, lambda u, v: (120 * u - 60, 20 * v, 0), 12, 2)
    model.plate("web", 8, lambda u, v: (0, 20 * v, 3 + 77 * u), 8, 2, part=1)
    model.tie("weld", model.where("web", z=3), f"flange, {face}", tolerance)
    model.held += [(model.where(x=-60), 1, 6), (model.where(z=80), 1, 6)]
    model.pull("lift", [0, 0, 50], x=60)
    result = model.solve(tmp_path)()
    assert [(item.code, item.place) for item in result.unchecked] == ([] if holds else [("tie-open", "weld")])


def test_the_end_of_a_tied_gusset_is_read_before_its_faces_too(shells, tmp_path):
    peaks = []
    for tied in (0, 1):
        model = shells("S4")
        model.plate("plate", 5, lambda u, v: (60 * u, 20 * v - 10, 0), 24, 8)
        model.plate("rib", 5, lambda u, v, z=2.5 * tied: (40 * u, 0, z + 15 * v), 16, 6, part=tied)
        if tied:
            model.tie("weld", model.where("rib", z=2.5), "plate, SPOS", 3)
        model.held.append((model.where(x=0), 1, 6))
        model.pull("pull", [5000, 0, 0], x=60)
        peaks.append(model.solve(tmp_path / str(tied))().points["range_across"].max())
    assert peaks[1] == approx(peaks[0], rel=0.1)


def test_abaqus_names_the_edges_of_shells_otherwise(shells, tmp_path):
    deck, ties = tied_tee(shells, "S8R", 10, 0).deck(), []
    for text in (deck, deck.replace(", S6\n", ", E4\n")):
        (tmp_path / "job.inp").write_text(text)
        ties.append(open_model(tmp_path / "job.inp").ties[0].dependent.tolist())
    assert ", E4" in text and ties[0] == ties[1] and len(ties[0]) == 5


def assembly(shells, random):
    """A plate with ribs, covers, lips and extensions; gives the model and the length of each part's joint."""
    model, lengths, all_tied = shells(random.choice(["S8R", "S6", "S4"])), {}, []
    model.plate("base", 10, lambda u, v: (300 * u, 100 * v, 0), 15, 5)
    for part, x in enumerate((40, 120, 200, 300), 1):
        name, t = f"part{part}", random.choice([6, 8, 12])
        join = random.choice(["shared", "tied", "reversed", "one tie", "equation", "spot"])
        kind = random.choice(["lip", "extension"] if x == 300 else ["rib", "leaning", "cover"])
        join = "tied" if (join, kind) == ("shared", "cover") else join
        first, last = 20 * random.integers(0, 2), 20 * random.integers(3, 6)
        way = {"rib": (0, 1), "lip": (0, -1), "leaning": (0.6, 0.8)}.get(kind, (1, 0))
        z, count = 0, (last - first) // 20
        if join != "shared":
            z = 5 + t / 2 if kind == "cover" else random.choice([0, 5]) * np.sign(way[1])
            x, count = x + random.uniform(-9, 9) * (x < 300), random.integers(2, 12)

        def place(u, v, x=x, z=z, way=way, first=first, last=last):
            return x + 40 * u * way[0], first + (last - first) * v, z + 40 * u * way[1]

        model.plate(name, t, place, random.integers(2, 9), count, part=part * (join != "shared"))
        foot = model.where(name) if kind == "cover" else model.where(name, x=x, z=z)
        lengths[name] = (
            None
            if join in ("equation", "spot")
            else (last - first + 40) * 2
            if kind == "cover"
            else last - first
        )
        if join in ("tied", "spot"):
            model.tie(name, foot if join == "tied" else foot[:1], "base, SPOS", hinged=join == "spot")
        elif join == "reversed":
            model.tie(name, model.where("base"), f"{name}, SNEG", hinged=True)
        elif join == "equation":
            model.cards += ["*EQUATION", "2", f"{foot[0] + 1}, 1, 1., 1, 1, -1."]
        all_tied += [*foot] * (join == "one tie")
    if all_tied:
        model.tie("all", all_tied, "base, SPOS")
    return model, lengths


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(n, marks=pytest.mark.long) for n in range(10, 100))]
)
def test_every_joint_of_a_random_assembly_is_found_or_listed(shells, tmp_path, seed):
    random = np.random.default_rng(seed)
    model, lengths = assembly(shells, random)
    (deck := tmp_path / "job.inp").write_text(
        model.deck(Rotation.random(None, np.random.default_rng(seed)).as_matrix(), 500)
    )
    surface = Surface.of(opened := open_model(deck))
    seams = find_seams(surface, {}, ShellOptions())
    sizes = np.linalg.norm(surface.chord(surface.legs[seams.edges, 0]), axis=1)
    for name, length in lengths.items():
        found = sizes[[seam.startswith(f"base/{name}") for seam in seams.name]].sum()
        assert found == approx(length or 0, abs=1e-6 + 40 * (name == "part4" or (length or 0) > 100)), name
    if len(seams.edges):  # each seam has points on the base and on its part
        neighbours = surface.neighbours(seams.cut)
        faces = faces_of(seams, neighbours, 25)
        faces, _ = cleared(
            seams, neighbours, SeamFaces.joined(faces, end_faces(seams, neighbours, faces, 25))
        )
        for name in (name for name, length in lengths.items() if length):
            own = [seam.startswith(f"base/{name}") for seam in seams.name[faces.edge]]
            assert {opened.sections[s].cell_set for s in surface.section[faces.cell[own]]} == {"base", name}
    assert len([*tied_joints(opened, seams, None, shells=True)]) == [*lengths.values()].count(None)
