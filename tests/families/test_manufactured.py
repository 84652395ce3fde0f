"""Manufactured solutions: their formulas, their sources in three languages, and a solver that uses them."""

import math
import pickle
import shutil
import subprocess
import types
from pathlib import Path

import numpy as np
import pytest
import skfem
from hypothesis import given
from hypothesis import strategies as st

import chtverify
from chtverify.cases.opening import open_case
from chtverify.export.sources import source_code
from problems.common.formulas import FUNCTIONS, parse, values_of
from tests.support.mesh_files import read_gmsh

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
FLUID = {
    "temperature": "2 + sin(x + t)*exp(y/2) + x*z^2/3",
    "conductivity": "1 + T^2/10 + x*y/7",
    "capacity": "2 + z/4",
    "velocity": ["y*t", "-x^2", "1/3"],
}
SOLID = {"temperature": "3 + log(2 + x*y)*cos(z - 2*t)", "conductivity": "4 + sqrt(T)"}
CASE = {"problem": "manufactured", "box": [[0, 2], [0, 1], [-1, 1]], "interface": "x - 1 + y^2/4", "time": 0.5}
CASE |= {"fluid": FLUID, "solid": SOLID}
POINT = (0.6, 0.7, 0.3, 0.5)
STEP = 1e-4  # second differences with it are good to about 1e-7


def written(text):
    """The formula as Python reads it: another road than the package's parser, for the tests' own text."""
    names = {name: getattr(math, name) for name in FUNCTIONS}
    return lambda p, T=None: eval(text.replace("^", "**"), names | dict(zip("xyzt", p, strict=True)), {"T": T})


def slope(function, p, axis):
    move = STEP * np.eye(4)[axis]
    return (function(p + move) - function(p - move)) / (2 * STEP)


def flux(region, p, axis):
    temperature = written(region["temperature"])
    return -written(region["conductivity"])(p, temperature(p)) * slope(temperature, p, axis)


def source_by_differences(region, p):
    temperature, speeds = written(region["temperature"]), [*region.get("velocity", "000"), "1"]
    rate = sum(written(u)(p) * slope(temperature, p, axis) for axis, u in enumerate(speeds))
    spread = sum(slope(lambda q, axis=axis: flux(region, q, axis), p, axis) for axis in range(3))
    return written(region.get("capacity", "1"))(p) * rate + spread


def flux_jump_by_differences(p):
    normal = np.array([slope(written(CASE["interface"]), p, axis) for axis in range(3)])
    return normal @ [flux(SOLID, p, axis) - flux(FLUID, p, axis) for axis in range(3)] / np.linalg.norm(normal)


def module_of(case):
    exec(source_code(open_case(case, {})[0].problem, "python"), vars(module := types.ModuleType("sources")))
    return module


@pytest.mark.slow
@given(st.floats(0, 2), st.floats(0, 1), st.floats(-1, 1))
def test_the_source_is_what_finite_differences_give(x, y, z):
    region, p = FLUID if x - 1 + y**2 / 4 <= 0 else SOLID, np.array([x, y, z, 0.5])
    assert chtverify.field(CASE, [p[:3]]).values[0] == pytest.approx(written(region["temperature"])(p), rel=1e-13)
    found = chtverify.field(CASE, [p[:3]], quantity="source").values[0]
    assert found == pytest.approx(source_by_differences(region, p), abs=5e-6)


def in_python(_):
    module = module_of(CASE)
    return [getattr(module, name)(*POINT) for name in NAMES] + [module.fluid_conductivity(*POINT, 3.0)]


def compiled(compiler, file, text):
    if not shutil.which(compiler[0]):
        pytest.skip(f"{compiler[0]} is not installed")
    Path(file).write_text(text)
    subprocess.run([*compiler, "-pedantic-errors", file, "-o", "program", "-lm"], check=True)
    return list(map(float, subprocess.check_output(["./program"]).split()))


def in_c(code):
    calls = [f"{name}{POINT}" for name in NAMES] + [f"fluid_conductivity{(*POINT, 3.0)}"]
    main = "".join(f'printf("%.17g ", {call});' for call in calls)
    return compiled(
        ["gcc", "-std=c99", "-Wall", "-Werror"], "a.c", f"{code}#include <stdio.h>\nint main(void){{{main}}}"
    )


def in_fortran(code):
    at = ", ".join(f"{value}d0" for value in POINT)
    main = "".join(f"print *, {name}({at})\n" for name in NAMES) + f"print *, fluid_conductivity({at}, 3d0)\n"
    return compiled(["gfortran", "-std=f2008"], "a.f90", f"{code}program main\nuse manufactured\n{main}end program\n")


NAMES = ("fluid_source", "solid_source", "temperature_jump", "flux_jump", "fluid_velocity_z")


@pytest.mark.parametrize("run", [in_python, in_c, in_fortran])
def test_the_printed_functions_run_and_are_right(cli, run):
    regions = "".join(
        f"[{name}]\n" + "".join(f"{k} = {v!r}\n" for k, v in CASE[name].items()) for name in ("fluid", "solid")
    )
    Path("case.toml").write_text("".join(f"{k} = {v!r}\n" for k, v in CASE.items() if type(v) is not dict) + regions)
    outcome, p = cli("export", "case.toml", "--sources", run.__name__[3:]), np.array(POINT)
    jump = written(SOLID["temperature"])(p) - written(FLUID["temperature"])(p)
    sources = [source_by_differences(region, p) for region in (FLUID, SOLID)]
    expected = [*sources, jump, flux_jump_by_differences(p), 1 / 3, 1.9 + 0.6 * 0.7 / 7]
    found = run(outcome.stdout)
    assert found == pytest.approx(expected, abs=1e-6)
    assert found == pytest.approx(in_python(""), rel=1e-13)  # so no constant is in single precision
    assert "jumps at the interface" in outcome.stderr


def nested(wrapper, depth, inside):
    return nested(wrapper, depth - 1, wrapper.format(inside)) if depth else inside


EVERY_FUNCTION = "+".join(f"{name}(x*y/2 + z{', 2' * (name == 'atan2')})" for name in FUNCTIONS) + "+atan2(1, x - y)"


@pytest.mark.slow
@pytest.mark.parametrize("run", [in_c, in_fortran])
@pytest.mark.parametrize(
    ("temperature", "conductivity"),
    [
        (EVERY_FUNCTION.replace("+ z", "+ z/4 + 0.3").replace("/2", "/5"), "1"),
        (nested("tanh({})", 15, "x + y*z"), "2 + " + nested("tanh({})", 14, "T")),
        (nested("log(2 + {})", 15, "x*y"), "1 + " + nested("atan({})", 14, "T^2")),
        ("2", "3 + sin(T)*x"),
    ],
    ids=["each function", "deepest tanh", "deepest log", "function of a constant"],
)
def test_each_function_is_derived_and_printed_at_any_depth(monkeypatch, tmp_path, run, temperature, conductivity):
    monkeypatch.chdir(tmp_path)
    fluid, p = FLUID | {"temperature": temperature, "conductivity": conductivity}, np.array(POINT)
    problem = pickle.loads(pickle.dumps(open_case(CASE | {"fluid": fluid}, {})[0].problem))  # as a worker gets it
    expected = pytest.approx(source_by_differences(fluid, p), abs=1e-6)
    assert run(source_code(problem, run.__name__[3:]))[0] == expected
    assert module_of(CASE | {"fluid": fluid}).fluid_source(*POINT) == expected
    assert chtverify.field(CASE | {"fluid": fluid}, [p[:3]], quantity="source").values[0] == expected


@pytest.mark.slow
@pytest.mark.parametrize("name", ["manufactured-precice", "manufactured-poiseuille", "manufactured-rose"])
def test_the_named_cases_meet_both_interface_conditions_and_survive_an_export(cli, name):
    assert chtverify.solve(name).warnings == ()
    assert cli("export", name, "--out=out", "--levels=1").returncode == 0
    assert np.array_equal(chtverify.field("out/case.toml").values, chtverify.field(name).values)
    assert "negative in the fluid" in cli("list", "manufactured").stdout


def test_precices_source_is_the_published_constant():
    assert chtverify.solve("manufactured-precice", quantity="source").values == pytest.approx(1.2 - 2 - 6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fluid.velocity": ["x*(1 - x)", "0"]}, "not divergence-free"),
        ({"fluid.velocity": ["1", "0"]}, "crosses the interface"),
        ({"solid.temperature": "1.001 + x^2 + 3*y^2 + 1.2*t"}, "temperature jumps at the interface by up to 0.001"),
        ({"solid.conductivity": "1.5"}, "heat flux jumps at the interface by up to 1"),
    ],
)
def test_each_flaw_gets_its_own_warning(changes, words):
    (note,) = chtverify.solve("manufactured-precice", **changes).warnings
    assert words in note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').mkdir('made')", "only numbers"),
        ("open('made', 'w')", "open"),
        ("x.real", "only numbers"),
        ("(lambda: x)()", "only numbers"),
        ("[x for x in (1,)]", "only numbers"),
        ("'x'", "only numbers"),
        ("2 x", "not a formula"),
        ("", "not a formula"),
        ("1 \N{EN DASH} x", "U+2013"),
        ("x\0", "not a formula"),
        ("z", "variable"),
        ("T", "variable"),
        ("x+" * 500 + "x", "1000 characters"),
        ("sin(" * 17 + "x" + ")" * 17, "16 deep"),
        ("(" * 400 + "x" + ")" * 400, "not a formula"),
        ("9^9^9^9", "exponent"),
        ("(x^50)^50", "exponent"),
        ("1e400*x", "1e+30"),
        ("x/0", "finite"),
        ("sqrt(-1)", "real"),
        ("log(x - 0.5)", "not finite at"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_formula_is_refused_and_never_run(cli, text, cause):
    with pytest.raises(chtverify.InputError, match=r"fluid\.temperature") as refusal:
        chtverify.solve("manufactured-precice", **{"fluid.temperature": text})
    assert cause in str(refusal.value)
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"box": [[1, 0]]}, "rise"),
        ({"box": [0, 1]}, "pairs"),
        ({"problem": "manufactred"}, "Did you mean 'manufactured'"),
        ({"interface": "x + 5"}, "no fluid"),
        ({"solid": SOLID | {"conductivity": "y - 0.5"}}, "positive"),
        ({"solid": SOLID | {"velocity": ["1"]}}, "3 formulas"),
        ({"solid": {"temperature": "1"}}, "conductivity"),
        ({"solid": {"temperature": "-1", "conductivity": "2 + sqrt(T)"}}, "not finite"),
    ],
)
def test_a_bad_case_is_refused(changes, cause):
    with pytest.raises(chtverify.InputError, match=cause):
        chtverify.solve(CASE | changes)


FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "2", "0.3", "1e-2"]),
    lambda inner: (
        st.builds("{}{}{}".format, inner, st.sampled_from(["+", "-", "*", "*-"]), inner)
        | st.builds(str.format, st.sampled_from(["sin({})", "tanh({})", "-({})^2", "1/(2+cos({}))"]), inner)
    ),
    max_leaves=6,
)


@given(FORMULAS)
def test_a_formula_means_what_it_does_in_python(text):
    assert values_of(parse("f", text, "xy"), {"x": 0.6, "y": 0.7}) == pytest.approx(written(text)(POINT), abs=1e-12)


PLANE = {"problem": "manufactured", "box": [[0, 2], [0, 1]], "interface": "x - 1"}
PLANE["fluid"] = {"temperature": "sin(2*x)*cos(y)", "conductivity": "1 + T^2/4", "velocity": ["0", "3*x"]}
PLANE["solid"] = {"temperature": "sin(2)*cos(y) + (x - 1)*exp(x*y)", "conductivity": "5 + y"}


def galerkin(mesh_file, sources, jump=1.0):
    """Bilinear elements on an exported mesh, with the printed functions and nothing else of the case."""
    points, groups = read_gmsh(mesh_file)
    mesh = skfem.MeshQuad(points[:, :2].T.copy(), np.vstack([groups["fluid"], groups["solid"]]).T.copy())
    basis = skfem.Basis(mesh, element := skfem.ElementQuad1())

    def of(name, x, *more):
        fluid, solid = (getattr(sources, f"{region}_{name}")(*x, 0, 0, *more) for region in ("fluid", "solid"))
        return np.where(sources.interface_level(*x, 0, 0) < 0, fluid, solid)

    @skfem.BilinearForm
    def energy(u, v, w):
        conducted = of("conductivity", w.x, w.theta) * (u.grad * v.grad).sum(0)
        return conducted + of("velocity_y", w.x) * u.grad[1] * v

    wall = skfem.FacetBasis(mesh, element, facets=mesh.facets_satisfying(lambda x: np.isclose(x[0], 1)))
    load = skfem.LinearForm(lambda v, w: of("source", w.x) * v).assemble(basis)
    load += jump * skfem.LinearForm(lambda v, w: sources.flux_jump(*w.x, 0, 0) * v).assemble(wall)
    given, found = of("temperature", mesh.p), np.zeros(mesh.nvertices)
    for _ in range(12):  # Picard
        matrix = energy.assemble(basis, theta=basis.interpolate(found))
        found = skfem.solve(*skfem.condense(matrix, load, x=given.copy(), D=mesh.boundary_nodes()))
    return mesh.p.T, found


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["uniform", "distorted"])
def test_a_solver_converges_with_the_sources_and_not_with_a_wrong_jump(tmp_path, kind):
    def run(jump):
        return chtverify.study(PLANE, lambda case, _: galerkin(case["mesh"], module_of(PLANE), jump), mesh=kind)

    found = run(1.0).rungs[0].result
    assert (found.verdict, found.order) == ("pass", pytest.approx(2, abs=0.15))
    assert found.grids[-1].l2_error < 1e-3  # h², for 32 cells across
    wrong = run(0.98)
    assert wrong.verdict == "fail"
    assert wrong.rungs[0].result.diagnoses
