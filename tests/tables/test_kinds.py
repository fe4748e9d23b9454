"""Whatever a table holds is used, known to be harmless, or named."""

import math
import random

import numpy as np
import pandas as pd
import pytest

import femfatigue as ff
from femfatigue.cracks.crack import StressProfile
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.fitting.specimens import read_specimens
from femfatigue.loading.factor_tables import read_combinations, read_series
from femfatigue.meshes import Cruciform
from femfatigue.meshes.sections.profile_table import read_points
from femfatigue.runtime.inputs import recording
from femfatigue.sweeps.base import Base
from femfatigue.sweeps.table import read_variants
from femfatigue.tables import reader
from femfatigue.traffic import read_influence_lines, read_trains

BASE = Base.of(Cruciform(), {})


def _combinations(path, columns):
    found = read_combinations(path, ["P", "Q"], None, columns)
    return [*found.factors.ravel(), *found.counts, *found.bounds]


def _profile(path, columns):
    try:
        return np.ravel(read_points({"file": path, "columns": columns}))
    except ValueError as error:  # as a validator must
        raise InputError(str(error)) from None


def _depths(path, columns):
    profile = StressProfile(nominal_stress=100, file=path, columns=columns).per_unit_stress(".", 12)
    return np.concatenate([np.ravel(values) for values in vars(profile).values()])


def _variants(path, columns):
    rows = read_variants(BASE, path, None, columns)
    return [row.get(key, -1) or 0 for row in rows for key in ("plate_thickness", "nominal_stress")]


# For each kind: a clean table, all the numbers that it gives, and the unit of each column that has one.
KINDS = {
    "spectrum": (
        "range,cycles,mean\n120.5,1500,10\n70,20000,-5\n45,1250000,0\n30,3100000,2.5",
        lambda path, columns: np.ravel(list(ff.read_spectrum(path, columns=columns).to_dict().values())),
        {"range": "MPa", "mean": "MPa", "cycles": "cycles"},
    ),
    "specimens": (
        "stress_range,cycles,runout\n200.5,150000,no\n160,380000,no\n120,1150000,no\n70,10000000,yes",
        lambda path, columns: np.ravel(
            [(s.stress_range, s.cycles, s.runout) for s in read_specimens(path, columns=columns)[0]]
        ),
        {"stress_range": "MPa", "cycles": "cycles"},
    ),
    "trains": (
        "train,spacing_m,load_kn,speed_kmh\nore,0,210.5,60\n,2.5,200,\nlocal,0,120,100\n,2.25,130,",
        lambda path, columns: np.concatenate(
            [[*t.positions_m, *t.loads_kn, t.speed_kmh] for t in read_trains(path, columns=columns)]
        ),
        {"spacing_m": "m", "load_kn": "kN", "speed_kmh": "km/h"},
    ),
    "influence": (
        "position_m,stress 1,stress 2\n0,0,0\n12.5,0.036,0.012\n20,-0.01,0.02\n40,0,0",
        lambda path, columns: np.concatenate(
            [[*line.positions_m, *line.values] for line in read_influence_lines(path, columns=columns)[1]]
        ),
        {"position_m": "m", "stress 1": "MPa/kN"},
    ),
    "combinations": (
        "name,group,cycles,P,Q\na,one,150000,1.5,0\nb,one,,0.5,-1\nc,two,150000,1,0.25\nd,two,,0,0",
        _combinations,
        {"cycles": "cycles", "P": "-"},
    ),
    "series": (
        "time,P,Q\n0,1.5,0\n0.5,0.5,-1\n1,1,0.25\n1.5,0,0",
        lambda path, columns: read_series(path, 1e6, ["P", "Q"], None, columns).factors.ravel(),
        {"Q": "-"},
    ),
    "variants": (
        "label,plate_thickness,nominal_stress\nbase,12.5,80\nthick,20,\nthin,8,65\nlast,10,70",
        _variants,
        {"plate_thickness": "mm", "nominal_stress": "MPa"},
    ),
    "profile": ("x,z\n0,6.4\n2.5,4\n6,0.5\n9,0", _profile, {"x": "mm", "z": "mm"}),
    "depths": ("depth,stress\n0,150.5\n2.5,100\n6,90.5\n12,80", _depths, {"depth": "mm", "stress": "MPa"}),
}
FACTORS = {
    "MPa": {"N/mm²": 1, "ksi": 6.894757293168, "kPa": 1e-3, "kN/cm2": 10},
    "m": {"mm": 1e-3, "ft": 0.3048},
    "mm": {"m": 1e3, "in": 25.4},
    "kN": {"t": 10, "N": 1e-3},
    "cycles": {"reversals": 0.5, "half cycles": 0.5, "-": 1},
}


@pytest.fixture
def read(tmp_path):
    """The numbers of a table given as text or as rows, and the codes of its warnings."""

    def run(kind, table, columns=None):
        text = table if isinstance(table, str) else "\n".join(",".join(row) for row in table)
        (tmp_path / "t.csv").write_text(text + "\n", encoding="utf-8")
        with recording() as inputs:
            numbers = list(KINDS[kind][1](tmp_path / "t.csv", columns))
        return numbers, [warning.code for warning in inputs.warnings]

    return run


def cells_of(kind):
    return [line.split(",") for line in KINDS[kind][0].split("\n")]


def with_column(rows, at, column):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, column, strict=True)]


@pytest.mark.parametrize("kind", KINDS)
def test_no_change_of_columns_changes_a_result_without_a_word(read, kind):
    clean, said = read(kind, KINDS[kind][0])
    assert said == []
    random_ = random.Random(13)
    words = [
        "n",
        "count",
        "occurrences",
        "weight",
        "track 2",
        "Spannung",
        "value",
        "y",
        "load",
        "batch",
        "r",
        "",
    ]
    units = [
        "ksi",
        "kPa",
        "mm",
        "m",
        "t",
        "mph",
        "%",
        "millions",
        "x1000",
        "1e6",
        "per year",
        "reversals",
        "foo",
    ]
    outcomes = set()
    for _ in range(120):
        rows, expected = cells_of(kind), clean
        at, change = random_.randrange(len(rows[0])), random_.choice(["add", "rename", "unit"])
        if change == "add":
            numbers = [f"{random_.uniform(1, 900):.{random_.randrange(3)}f}" for _ in rows[1:]]
            rows = with_column(
                rows, at + random_.randrange(2), [random_.choice([*words, *rows[0]]), *numbers]
            )
        elif change == "rename":
            rows[0][at] = random_.choice([*words, rows[0][at] + random_.choice(["_old", " max", " x1000"])])
        else:
            name, unit = random_.choice(list(KINDS[kind][2])), random_.choice(units)
            at = rows[0].index(name)
            rows[0][at] = random_.choice(["{} [{}]", "{} ({})", "{}_{}", "{} in {}"]).format(name, unit)
            own = KINDS[kind][2][name]
            if not (factor := 1 if unit == own else FACTORS.get(own, {}).get(unit)):
                expected = None
            for row in rows[1:]:
                row[at] = row[at] and repr(float(row[at]) / (factor or 1))
        try:
            numbers, said = read(kind, rows)
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add("warned" if said else "silent")
        if not said:
            assert change != "add" or rows[0].count("time") == 2 or "r" in rows[0], rows  # or a stress ratio
            assert expected is not None, rows
            assert numbers == pytest.approx(expected), rows
    assert {"refused", "silent"} <= outcomes


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("first", [False, True])
def test_a_remark_is_harmless(read, kind, first):
    rows = cells_of(kind)
    remarks = ["Bemerkung", "ok", "", "ok", '"3,4 mm off"']
    assert read(kind, with_column(rows, 0 if first else len(rows[0]), remarks)) == read(kind, rows)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_can_be_told_its_columns(read, kind):
    rows = cells_of(kind)
    name, rows[0][-1] = rows[0][-1], "Spalte X"
    rows = with_column(rows, 1, ["other", "7", "3", "9", "4"])
    told = {"stress": ["stress 1", "spalte x"]} if kind == "influence" else {name: "spalte x"}
    assert read(kind, rows, told | {"ignore": "other"}) == read(kind, KINDS[kind][0])
    with pytest.raises(InputError, match="no such heading"):
        read(kind, rows, {"ignore": "none"})


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_called_total_is_refused(read, kind):
    rows = cells_of(kind)

    def total(column):
        try:
            return repr(sum(float(cell or 0) for cell in column[1:]))
        except ValueError:
            return column[1]

    rows.append([total(column) for column in zip(*rows, strict=True)])
    with pytest.raises(InputError, match="row 6: is the sum"):
        read(kind, with_column(rows, 0, ["note", "", "", "", "", "Total"]))


@pytest.mark.parametrize(
    "text",
    [
        "N,range,occurrences\n1,100,1000\n2,70,5000",
        "Stufe;Schwingbreite Δσ in N/mm²;Häufigkeit\n1;100;1000\n2;70;5000",
        "stress_range_kPa,Cycles N [-]\n100000,1000\n70000,5000",
        "kPa,-\nrange,cycles\n100000,1000\n70000,5000",
        ",range,# of cycles\n0,100,1000\n1,70,5000",
        "range,cycles [half cycles],unit\n100,2000,MPa\n70,10000,MPa",
        "Variable amplitude, 12 mm, 50 ksi steel, in 2019\nrange,cycles\n100,1000\n#low, "
        "from here on\n70,5000",
    ],
)
def test_a_spectrum_in_other_words(read, text):
    assert read("spectrum", text) == ([100, 70, 1000, 5000], [])


@pytest.mark.parametrize(
    ("text", "code", "doubt"),
    [
        ("range,cycles,cycles east\n100,10,5\n70,50,9", "column-unused", math.inf),
        ("gauge,range,cycles\nA,100,10\nB,70,50", "column-groups-rows", 0),
        ("range,cycles,unit\n10,10,ksi\n7,50,ksi", "column-of-units", math.inf),
        ("Stresses in ksi\nrange,cycles\n10,10\n7,50", "unit-in-remark", math.inf),
        ("# cycles in thousands\nrange,cycles\n10,10\n7,50", "unit-in-remark", math.inf),
        ("ksi,thousands\nrange,cycles [count]\n10,10\n7,50", "unit-in-remark", math.inf),
        ("Amplitude spectrum\nrange,cycles\n10,10\n7,50", "unit-in-remark", math.inf),
        ("range,cycles,no\n100,1,700\n70,2,3000", "column-unused", math.inf),
        ("range,cycles,damage\n100,10,0.1\n70,50,0.2", "column-unused", 0),
        ("range,cycles (blocks)\n100,10\n70,50", "heading-qualifier", math.inf),
        ("range,cycles [1/a]\n100,10\n70,50", "heading-qualifier", 0),
        ("range,cycles,note\n100,12,500\n70,50,", "number-split", math.inf),
        ("N,range\n1,100\n2,70\n3,50", "row-numbers-used", math.inf),
        ("range,cycles\n90,5\n\nrange,cycles,mean\n100,10,0\n70,50,0", "rows-above-table", math.inf),
        ("level,range,cycles\na,100,10\nb,70,50\nsubtotal,100,70", "row-of-totals", 0),
    ],
)
def test_what_is_left_out_of_a_spectrum_is_named(tmp_path, text, code, doubt):
    (tmp_path / "s.csv").write_text(text, encoding="utf-8")
    spectrum = ff.read_spectrum(tmp_path / "s.csv").scaled(2).binned(1).without_means()
    assert [(w.code, w.doubt, w.place) for w in spectrum.warnings] == [(code, doubt, str(tmp_path / "s.csv"))]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (
            "spectrum",
            "range,cycles,occurrences\n100,1,5000\n80,2,400",
            "'cycles' and 'occurrences'.*--column",
        ),
        ("spectrum", "N,range,times\n1,100,5000\n2,80,400", "count of the rows, and 'times'"),
        ("spectrum", "range,cycles\n100,10\n70,20\n50,90\n220,120", "row 5: is the sum"),
        ("spectrum", "range,cycles,mean\n100,1,000\n70,10,000", "end of 1,000"),
        ("spectrum", "range [MPa],cycles\nksi,-\n10,100", "in MPa and in ksi"),
        ("spectrum", "Sa,n\n10,100", "amplitudes"),
        ("combinations", "cycles [millions],P,Q\n6,1,0\n,0,1", "plain number"),
        ("combinations", "cycles per year,P,Q\n600,1,0\n,0,1", "no column 'cycles'"),
        ("combinations", "cycles (per year),P,Q\n600,1,0\n,0,1", "whole number"),
        ("influence", "x,stress 1,track 2\n0,0,0\n5,1,2\n9,0,0", "'track 2' may be another track"),
        ("influence", "x,force,shear\n0,0,0\n5,1,2\n9,0,0", "two readings"),
        ("trains", "train,position,spacing,load,speed\na,0,0,100,80\n,2,3,100,", "disagree"),
        ("specimens", "range,cycles,runout,failed\n100,1e6,yes,yes", "contradicts"),
        ("variants", "label,plate_thickness\na,10\nb,12\nChecked by the office", "row 4.*footer"),
        ("variants", "label,plate_thickness\na,10\nb,12\n\nend", "row 5.*footer"),
        ("profile", "x,y,height\n0,1,6\n3,1,2\n9,1,0", "'y' and 'height'"),
    ],
)
def test_two_readings_are_refused(read, kind, text, message):
    with pytest.raises(InputError, match=message):
        read(kind, text)


def test_a_level_may_be_the_sum_of_the_others(read):
    for text in ("10,100\n20,200\n30,300", "100,1000\n80,2000\n60,3000\n40,6000"):
        assert read("spectrum", f"range,cycles\n{text}")[1] == []


@pytest.mark.parametrize("heading", ["stress per kN", "stress_MPa/kN", "Moment_kNm", "Spannung Gleis 1"])
def test_a_plain_heading_of_an_influence_line(read, heading):
    assert read("influence", f"x,{heading}\n0,0\n5,1\n9,0") == ([0, 5, 9, 0, 1, 0], [])


def test_a_long_series_with_a_total(read):
    with pytest.raises(InputError, match="row 3002: is the sum"):
        read("series", "time,P,Q\n" + "0,1,0\n0,2,0\n" * 1500 + "Total,4500,0")


def test_columns_by_number_and_with_a_unit(read):
    assert read("spectrum", "1000;100000\n5000;70000", {"range": "2 [kPa]", "n": 1}) == (
        [100, 70, 1000, 5000],
        [],
    )


def test_a_remark_does_not_set_the_decimal_mark(read):
    assert read("spectrum", 'range,cycles,note\n1.500,10,"3,4"')[0] == [1.5, 10]


def test_labels_may_start_with_a_hash(tmp_path):
    (tmp_path / "t.csv").write_text("label,root\nbase,keyhole\n# left out, for now\n#2,fused\n#b,slot\n")
    assert [row["label"] for row in read_variants(BASE, tmp_path / "t.csv", None)] == ["base", "#2", "#b"]


def test_a_warning_that_reaches_no_result_is_pythons(tmp_path):
    (tmp_path / "t.csv").write_text("train,spacing_m,load_kn,speed_kmh\na1,0,225,80\na2,1.8,225,80\n")
    with pytest.warns(UserWarning, match="a1, a2: a train of one axle"):
        read_trains(tmp_path / "t.csv")


def test_another_kind_is_refused_from_its_first_rows(tmp_path):
    (tmp_path / "g.csv").write_text("time,gauge\n" + "0,1\n" * 1000 + '1,"broken\n2,3\n')
    with pytest.raises(InputError, match=r"no column 'range'.*A spectrum needs range, cycles"):
        ff.read_spectrum(tmp_path / "g.csv")


@pytest.mark.parametrize("rows", [11, 1000])
def test_a_table_past_its_limit(tmp_path, rows):
    (tmp_path / "t.csv").write_text("a,b\n" + "0,1\n" * rows)
    with pytest.raises(InputError, match="more than 10 rows"):
        reader.read_table(tmp_path / "t.csv", most_rows=10)


def test_a_dataframe_is_read_as_a_file_is():
    frame = pd.DataFrame({"Range [kPa]": [2e5, 1.6e5, 1.2e5, 7e4], "N": [1.5e5, 3.8e5, 9e5, 1e7], "t": 12.5})
    found = ff.fit(frame.assign(run_out=[False, False, False, True]), slope=3)
    assert found.mean == pytest.approx(ff.fit([(200, 1.5e5), (160, 3.8e5), (120, 9e5)], slope=3).mean)
    assert found.warning_codes == ("column-unused",)
    assert isinstance(found.warnings[0], CodedWarning)


@pytest.mark.parametrize("kind", KINDS)
def test_damaged_text_is_read_or_refused(tmp_path, kind):
    random_ = random.Random(7)
    pieces = [
        *(bytes([c]) for c in b',;\t"\n\r #.-[]()%e019\0\xff'),
        b"1e308",
        b"nan",
        b"Total",
        b"sep=;\n",
        b"MPa",
    ]
    refused = 0
    for _ in range(100):
        data = bytearray(KINDS[kind][0].encode())
        for _ in range(random_.randint(1, 4)):
            at = random_.randrange(len(data) + 1)
            data[at : at + random_.choice([0, 0, 1, 5, 30])] = random_.choice([*pieces, b""])
        (tmp_path / "t.csv").write_bytes(data)
        try:
            with recording():
                KINDS[kind][1](tmp_path / "t.csv", None)
        except InputError:
            refused += 1
    assert 0 < refused < 100
