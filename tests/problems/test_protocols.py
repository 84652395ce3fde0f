"""A problem has a protocol by its methods alone, and gets that protocol's defaults wherever it names it."""

from dataclasses import dataclass

import numpy as np
import pytest

from problems.errors import InputError
from problems.protocols import HasBalance, HasField, HasSetUp, Scalable, Similar
from problems.specs import Spec
from problems.statement import Problem, parameter


def rod(*bases):
    """A problem with the least that the manual asks for a field."""

    @dataclass(frozen=True, kw_only=True)
    class Rod(*bases):
        name = "rod"
        regions = ("core", "coat")
        length: float = parameter(Spec("L", 0.1, 10), 2.5)

        def locate(self, points):
            return (points[:, 1] > 0).astype(int)

    return Rod()


@pytest.mark.parametrize("bases", [(Problem,), (Problem, HasField), (HasField, Problem)])
def test_regions_and_locate_give_a_field_with_its_defaults(bases):
    problem = rod(*bases)
    field = problem.require(HasField)
    assert field.region_names == ("core", "coat")
    assert field.wall_distance(np.array([[0.7, -0.3]])) == [0.3]
    assert type(problem).__bases__ == bases


def test_a_field_with_no_grid_asks_for_points():
    with pytest.raises(InputError, match=r"rod has no grid .* give the points"):
        rod(Problem).field_grid()


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        (Scalable, "has no form in SI units"),
        (HasSetUp, "has no set-up"),
        (HasBalance, "has no energy balance"),
        (Similar, "is not a problem of the kind Similar"),
    ],
)
def test_the_defaults_alone_give_no_protocol(kind, words):
    with pytest.raises(InputError, match=f"rod {words}"):
        rod(Problem).require(kind)


def test_a_problem_that_cannot_be_scaled_refuses_si_values():
    problem = rod(Problem)
    with pytest.raises(InputError, match="rod has no form in SI units"):
        problem.standard_si()
    with pytest.raises(InputError, match="rod has no form in SI units"):
        problem.from_si({"plate.length": 0.4})


def test_a_problem_with_an_imbalance_can_integrate_along_its_wall():
    class Heated(Problem):
        def imbalance(self, output):
            return self.integral(output, "heat-flux", [0.0, 0.5])

    balanced = Heated().require(HasBalance)
    found = balanced.imbalance(lambda problem, at, quantity: 6 * at)
    assert found == pytest.approx(0.75, rel=1e-9)  # the rule has 60 points, for a straight line
