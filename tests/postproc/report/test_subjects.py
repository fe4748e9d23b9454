import base64
import re
from itertools import pairwise

import pytest
from matplotlib.figure import Figure

import femfatigue as ff
from femfatigue.cracks import CrackCase, grow_crack
from femfatigue.meshes import PlateStiffener
from femfatigue.postproc.plots import plot_sn
from femfatigue.postproc.report import figures, report
from femfatigue.postproc.report.inputs import inputs_table
from femfatigue.postproc.report.unused import unused_by_run
from femfatigue.traffic import assess_bridge, read_bridge

pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.fixture
def written(page, tmp_path):
    def write(result):
        printed = page(report(result, tmp_path / "report.html"))
        printed.assert_equals(result.to_dict())
        printed.redo()
        assert all(warning in printed.text for warning in result.warnings)
        assert not re.search(r"\b(nan|inf|None(?!\.))\b", printed.text)
        return printed

    return write


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"nominal_stress": 120, "cycles": 2e6}, ["Fails: reserve factor 0.667", "in plane strain"]),
        (
            {"nominal_stress": 20, "fatigue": {"code": "eurocode"}},
            ["Life: infinite", "below the fatigue limit"],
        ),
        ({"axial_force": 6e4}, ["N / A = |60\u202f000 / 1200|", "nothing is verified"]),
        (
            {"nominal_stress": 100, "fatigue": {"treatment": {"method": "grinding", "yield_strength": 355}}},
            [
                "treated by grinding",
                "if left as welded",
                "root, by its notch stress",
                "before relying on this",
            ],
        ),
        (
            {
                "spectrum": {"ranges": [90, 30], "cycles": [1e3, 1e5]},
                "block_days": 365,
                "design_life_years": 50,
            },
            ["Passes: reserve factor", "Required: 50 years", "Damage of one block"],
        ),
    ],
)
def test_the_verdict_of_a_plane_detail(written, options, words):
    text = written(ff.run(PlateStiffener(), **options)).text
    assert [word for word in words if word not in text] == []


def test_the_verdict_names_a_life_that_is_shorter_than_that_of_the_highest_utilisation(written):
    curves = {"nominal": {"fat": 80, "slope": 8}, "notch": 150}
    text = written(ff.run(PlateStiffener(), nominal_stress=150, cycles=1e7, fatigue=curves)).text
    assert "The least favourable is the notch stress" in text
    assert "The shortest life is 13\u202f090 cycles, by the nominal stress at the toe." in text


def test_inputs_tell_what_was_given_from_what_was_taken(written, plate):
    rows = [row[:3] for row in written(plate).of("inputs")[0]]
    assert ["nominal_stress", "100", "given"] in rows
    taken = {key.rpartition(".")[2] for key in plate.defaults}
    assert (
        {"gamma_mf", "throat", "hot_spot_rule"} <= {row[0] for row in rows if row[2:] == ["default"]} < taken
    )


@pytest.mark.parametrize("code", ["iiw", "eurocode"])
def test_an_input_of_summing_or_of_a_code_is_listed_only_if_it_acts(plate, code):
    others = {"damage_limit": 0.5, "iiw_reading": "kugler", "gamma_ff": 1.2}
    for load in ({"cycles": 1e6}, {"spectrum": {"ranges": [100], "cycles": [1e6]}}):
        result = plate.reassess(**load, fatigue={"code": code})
        listed = {row[0] for row in inputs_table(result.case, without=unused_by_run(result)).rows}
        for key, value in others.items():
            changed = result.reassess(fatigue={"code": code, key: value})
            assert (key in listed) == (changed.reserve_factor != result.reserve_factor), (key, load)


def test_the_working_of_a_road(written, cases):
    changes = {"member.4.change": {"year": 2060, "fat": 71}, "traffic.track_factors": [1, 0.5]}
    case = read_bridge(cases / "bridge" / "road.toml", changes | {"fatigue.damage_limit": 0.5})
    printed = written(assess_bridge(case.replace(member=case.member[3:5])))
    assert {"Range under FLM3, MPa", "λ_1", "λ_2", "λ_3", "λ_4", "λ_max", "λ", "Strength, MPa"} <= set(
        printed.redo()
    )
    assert printed.redo().count("Reserve factor") == 2 and "the damage limit is 0.5" in printed.text
    rows = [row[:3] for row in printed.of("inputs")[0]]
    assert ["code", "eurocode", "default"] in rows
    assert not {"dynamic_factor", "concept", "hot_spot_rule", "growth_percent"} & {row[0] for row in rows}
    assert "Until 2060" in printed.text and "it is thinner than it is high" in printed.text


def test_the_required_cycles_stand_in_the_diagram(plate):
    timed = {
        "spectrum": {"ranges": [90, 30], "cycles": [1e3, 1e5]},
        "block_days": 365,
        "design_life_years": 50,
    }
    groups = {
        "group": [
            {"name": "lift", "cycles": 3e5, "combinations": {"off": {"tension": 0}, "on": {"tension": 90}}}
        ]
    }
    for result, cycles in (
        (plate, 1e6),
        (plate.reassess(**timed), 50 * 1.01e5),
        (plate.reassess(**groups), 3e5),
    ):
        lines = plot_sn(result, ax=Figure().subplots()).lines
        (line,) = (one for one in lines if one.get_label().startswith("Required"))
        assert line.get_xdata()[0] == pytest.approx(cycles)


def test_no_title_is_cut_off():
    drawn = []
    figures.plot(lambda ax: drawn.append(ax.set_title("Cross girder 14, bottom flange " * 4, loc="left")), "")
    assert drawn[0].get_window_extent().x1 < drawn[0].figure.bbox.x1


def test_a_result_without_a_notch_life(written):
    text = written(ff.run(PlateStiffener(groove_depth=0.3), nominal_stress=100)).text
    assert "Not assessed: notch stress" in text


def test_a_failed_check_and_a_convergence_study(written):
    assert "Roache" in written(ff.run(PlateStiffener(sides=1), nominal_stress=100, converge=0.2)).text
    text = written(ff.run(PlateStiffener(), nominal_stress=100, model={"refinement": 0.5})).text
    assert "NOT MET" in text and "does not meet all of its own checks" in text


def test_fields_of_another_answer_are_not_shown(written, plate):
    stored = plate.to_dict()
    stored["readings"][0]["value"] *= 1.01
    text = written(ff.Result.model_validate(stored)).text
    assert "gives other stresses than those stored" in text and "Stress round the notch" not in text


def test_a_machine_that_cannot_render(written, plate, monkeypatch):
    def refuse(*arguments, **options):
        raise ff.AnalysisError("no renderer")

    monkeypatch.setattr(figures, "pictures", refuse)
    text = written(plate).text
    assert "could not be drawn here: no renderer" in text and "Stress round the notch" in text


def test_a_bridge(written, cases, tmp_path):
    name = "<i>$\\chord$</i>"
    result = assess_bridge(
        read_bridge(cases / "bridge" / "truss.toml", {"member.name": name, "member.fat": 45})
    )
    printed = written(result)
    assert "Fails: reserve factor" in printed.text and f"Member: {name}" in printed.text
    assert {
        "Years left",
        "Utilisation, λ method",
        "LM71 on track 2, highest, MPa",
        "Dynamic factor Φ_2",
        "λ_4",
    } <= set(printed.redo())
    assert "K = v / (2 L n₀), with L = 40 m" in printed.text and "By every damage rule" in printed.text
    assert "By every damage rule" not in str(result.summary())
    now, _, end = map(printed.value, printed.of("calendar")[0][-1][-3:])
    assert (now, end) == pytest.approx((result.members[0].timeline.damage, 1), rel=1e-4)
    first = re.search(r"svg\+xml;base64,([^\"]+)", (tmp_path / "report.html").read_text(encoding="utf-8"))[1]
    assert "&lt;i&gt;$\\chord$&lt;/i&gt;" in base64.b64decode(first).decode()


def test_an_inspection_date_after_the_end_of_life_says_so(written, tmp_path):
    (tmp_path / "bridge.toml").write_text(ff.new_case("bridge"), encoding="utf-8")
    result = assess_bridge(tmp_path / "bridge.toml")
    early = [m for m in result.members if m.timeline.end_year < m.rules["sinking"].inspection_year]
    assert written(result).text.count("which decides, the life ends before that") == len(early) == 1


def test_a_bridge_with_a_modelled_detail(written, cases):
    changes = {"detail": {"type": "plate-stiffener"}, "member.section_modulus": 4e6}
    result = assess_bridge(read_bridge(cases / "bridge" / "girder.toml", changes))
    printed = written(result)
    assert "Design over nominal range" in printed.redo()
    assert "model.stress.notch.toe" in dict(printed.keyed)
    now, _, end = map(printed.value, printed.of("calendar")[0][-1][-3:])
    assert (now, end) == pytest.approx((result.members[0].timeline.damage, 1), rel=1e-4)


def test_a_crack_that_is_critical_from_the_start(written, cases):
    result = grow_crack(cases / "crack" / "rivet-hole.toml", {"fracture.max_stress": 200})
    assert "The start crack is already critical" in written(result).text


@pytest.mark.parametrize("name", ["kugler", "two-phase"])
def test_a_crack_is_summed_by_hand_to_within_two_percent(written, cases, name):
    result = grow_crack(cases / "crack" / f"{name}.toml")
    printed = written(result)
    assert printed.redo().count("ΔK, MPa√m") == printed.redo().count("Geometry factor Y") == 4
    rows = [[printed.value(cell) for cell in row] for row in printed.of("growth")[0]]
    steps = [(b[0] - a[0]) / (a[-3] * b[-3]) ** 0.5 for a, b in pairwise(rows)]
    assert rows[0][-1] + sum(steps) == pytest.approx(result.cycles, rel=0.02)


@pytest.mark.parametrize(
    ("crack", "load"),
    [
        ({"attachment_length": 18}, {"bending_ratio": 0.4}),
        ({"aspect_ratio": 1.6, "weld_factor": "none"}, {"kind": "bending"}),
        ({"shape": "corner", "aspect_ratio": 0.5, "attachment_length": 18}, {"kind": "bending"}),
        ({"profile": {"depth": [0, 1, 12], "stress": [2, 1.1, 0.9], "nominal_stress": 1}}, {}),
    ],
)
def test_a_cracks_geometry_factor_follows_from_its_printed_terms(written, crack, load):
    plate = {"thickness": 12, "half_width": 40, "depth": 1, "final_depth": 7}
    done = written(grow_crack(CrackCase(crack=plate | crack, load={"nominal_stress": 90} | load))).redo()
    assert done.count("Depth factor") == done.count("Width factor") == done.count("Shape factor Q") == 2
    assert done.count("Geometry factor Y") == done.count("ΔK, MPa√m") == 4


def test_a_crack_that_never_grows(written, cases):
    assert "Life: infinite" in written(grow_crack(cases / "crack" / "kugler.toml", {"load.factor": 0.1})).text


def test_no_label_of_a_plot_is_a_formula():
    def draw(ax):
        ax.bar(["$\\a$"], [1], label="$\\b$")
        ax.set(xlabel="$\\c$", yscale="log")
        ax.set_title("$\\d$", loc="left")
        ax.legend()

    picture = figures.plot(draw, "").image.decode()
    assert all(f">$\\{letter}$<" in picture for letter in "abcd")


def test_what_has_no_report(tmp_path):
    with pytest.raises(ff.InputError, match="a PlateStiffener has no report"):
        report(PlateStiffener(), tmp_path / "detail.html")
    assert not list(tmp_path.iterdir())
