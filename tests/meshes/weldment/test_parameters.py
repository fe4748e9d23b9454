import re

import pytest

import femfatigue as ff
from femfatigue.errors import InputError
from femfatigue.meshes import Weldment


@pytest.fixture
def named(table):
    table["parameters"] = {"wall": 8, "middle": "40 - wall / 2"}
    table["part"][1]["thickness"], table["weld"][0]["throat"] = "wall", "0.625 * wall"
    table["loads"]["pull"]["at"][0] = "middle"
    return table


def test_every_number_follows_a_changed_parameter_in_a_case_and_in_python(named):
    case = ff.Case.from_tables({"detail": {"type": "weldment", **named}, "load": {"ranges": {"pull": 1}}})
    again = ff.Case.from_tables(case.tables()).changed({"detail.parameters.wall": 10}).detail
    for one in (again, Weldment(**named).replace(parameters=named["parameters"] | {"wall": 10})):
        assert (one.part[1].thickness, one.weld[0].throat, one.loads["pull"].at[0]) == (10, 6.25, 35)


def test_a_number_that_is_set_takes_the_place_of_its_formula(named):
    case = ff.Case.from_tables({"detail": {"type": "weldment", **named}, "load": {"ranges": {"pull": 1}}})
    assert case.changed({"detail.weld.1.throat": 4, "detail.parameters.wall": 10}).detail.weld[0].throat == 4


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (
            {"wal": 8, "middle": 36},
            "part.2.thickness = 'wall': no parameter is named wall; did you mean 'wal'?",
        ),
        ({"wall": "middle", "middle": "wall"}, "follows from itself"),
        ({"wall": "open('x')", "middle": 36}, "is not plain arithmetic"),
        ({"wall": 8, "middle": 36, "a b": 1}, "is no name for a formula"),
        ({"wall": 8, "middle": 36, "spare": 1}, "parameters.spare is used by no formula"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(named, parameters, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Weldment(**named | {"parameters": parameters})
