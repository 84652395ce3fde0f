"""A long formula as short assignments."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from chtverify.cases.opening import open_case
from problems.set_up.data import set_up_data
from problems.set_up.subexpressions import split_formula

VARIABLES = {"x": np.linspace(0.001, 0.02, 7), "y": 0.004, "t": 1.7, "T": 340.0}
FUNCTIONS = {name: getattr(np, name) for name in ("sin", "cos", "exp", "tanh")} | {"pow": np.power}


def evaluate_assignments(assignments):
    values = FUNCTIONS | VARIABLES
    for name, formula in assignments:
        values[name] = eval(formula, values)
    return values["value"]


@given(st.lists(st.sampled_from(["{0} - ({0})", "sin({0})/(2.3 + cos({0}))", "-({0})*tanh(y + {0})"]), max_size=9))
def test_assignments_give_exactly_the_formulas_value(templates):
    formula = "0.7*x - t"
    for template in templates:
        formula = template.format(formula)
    assignments = split_formula(formula)
    np.testing.assert_array_equal(evaluate_assignments(assignments), eval(formula, FUNCTIONS | VARIABLES))
    assert max(len(text) for _, text in assignments) < 500


def test_case_definition_lists_only_its_long_formulas():
    layer = {
        "thickness": 0.01,
        "temperature": "300 + 9*sin(70*x + 40*y)*cos(30*y)",
        "conductivity": "(3 + sin(20*y))*exp(T/900)*(1 + tanh(T/700))",
    }
    case = {"problem": "manufactured", "along": [[0, 0.02]], "layer": [layer] * 3}
    sides = [f"layer{index}_y{end}" for index in (1, 2, 3) for end in ("min", "max")]
    case["faces"] = {name: {"temperature": "derived"} for name in ("first", "last", *sides)}
    data = set_up_data(open_case(case, {})[0].set_up())
    sources = {f"regions.{name}.source": terms["source"] for name, terms in data["regions"].items()}
    assert set(data["long_formulas"]) == {path for path, text in sources.items() if len(text) > 20_000} != set()
    for path, assignments in data["long_formulas"].items():
        np.testing.assert_array_equal(evaluate_assignments(assignments), eval(sources[path], FUNCTIONS | VARIABLES))
    assert "long_formulas" not in set_up_data(open_case("advection-source", {})[0].set_up())
