"""Small files that invite a wrong reading. Each is read rightly, or refused with the flag that settles it."""

import json
import shlex
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest

import chtverify
from chtverify.readers.names import NO_RESULT, Claim, claims_of
from problems.errors import InputError
from tests.support.programs import pdf_text

COPIED = "equal the reference to their last digit"


@pytest.fixture
def run(cli):
    shutil.copytree(Path(__file__).parent / "files", ".", dirs_exist_ok=True)

    def run_line(line):
        words = shlex.split(line)
        return cli(*words, "--format=json", *(["--no-report"] if words[0] == "check" else []))

    return run_line


def settled(cli, refusal):
    """Runs the command that the refusal prints."""
    assert refusal.returncode == 2
    return cli(*shlex.split(refusal.stderr.rpartition("as in: chtverify ")[2]))


@pytest.mark.parametrize(
    ("line", "verdict", "arrays"),
    [
        ("heated.toml beside0.csv beside1.csv beside2.csv", "fail", {"T_fem"}),
        ("heated.toml both.xdmf", "fail", {"uh"}),
        ("step.toml txu.csv", "pass", {"u"}),
        ("step.toml tu.csv --probe 0.01", "pass", {"u"}),
        ("heated.toml mesh_first.pvd", "pass", {"T"}),
        ("heated.toml twice.pvd --value 'T @ solved.vtu'", "pass", {"T @ solved.vtu"}),
        ("heated.toml staggered.xdmf", "pass", {"T"}),
        ("pair.toml pair.e", "pass", {"temperature_brick", "temperature_foam"}),
        ("heated.toml even.xmf", "pass", {"T"}),
        ("step.toml point-rfile.out --probe 0.01", "pass", {"mid-temperature"}),
        ("step.toml steps-rfile.out --probe 0.01 --steps 0.5", "pass", {"mid-temperature"}),
        ("step.toml probe_table.txt --value 2 --probe 0.01", "pass", {"Temperature (K), Middle probe"}),
        ("step.toml scalars.dat --probe 0.01", "pass", {"value: temperature at node 9"}),
        ("step.toml cut.dat --time 30 --steps 0.5", "pass", {"temperature"}),
        ("step.toml cut.dat --time Timestep=30", "fail", {"temperature"}),
    ],
)
def test_the_solvers_own_values_are_judged(run, line, verdict, arrays):
    found = run(f"check {line}").json
    assert (found["verdict"], {taken["array"] for taken in found["judged"]}) == (verdict, arrays)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("check step.toml steps-rfile.out --probe 0.01", "'Time Step' counts steps, and is no time"),
        ("check step.toml probe_table.txt --probe 0.01", "several columns could be the temperature"),
        ("check pair.toml pair.e --value brick=T1", "unknown array of the block"),
        ("check pair.toml pair.e --value stone=T1", "unknown zone 'stone'"),
        ("check heated.toml beside0.csv --radius x", "--radius is for layers of the shape cylinder"),
        ("check sleeve.toml rz_nodes.vtu --radius r", "--radius must be one of"),
        ("inspect printed.dat", "numbers of nodes and no positions"),
        ("inspect bad_y.csv", "y: on line 9, 'n/a' is not a number"),
        ("gci millions.csv", "holds cell counts"),
        ("gci grid_size.csv", "looks like cell counts"),
        ("check heated.toml twice.pvd", "4 'T @ guess.vtu', 5 'T @ solved.vtu'"),
        ("check step.toml cut.dat", "several steps and states no time"),
        ("check step.toml cut.dat --time 30", "30 s is none of its values"),
    ],
)
def test_refusals(run, line, cause):
    outcome = run(line)
    outcome.assert_refused(cause)
    assert "as in" not in outcome.stderr  # no evidence favours one reading


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("check pair.toml pair.e --value temperature_foam", "verdict", "pass"),
        ("check pair.toml pair.e --value=temperature_brick", "verdict", "pass"),
    ],
)
def test_a_refusal_prints_a_command_that_settles_it(run, cli, line, key, value):
    assert settled(cli, run(line)).json[key] == value


def test_a_step_is_stated_as_a_step_and_not_as_a_time(run):
    found = run("check step.toml cut.dat --time last").json
    assert (found["verdict"], found["judged"][0]["step"], found["judged"][0]["time"]) == ("pass", 60, None)


def test_the_terminal_the_json_and_the_pdf_say_what_was_judged(run, cli):
    outcome = cli("check", "pair.toml", "pair.e", "--value-unit=K")
    sentence = "'temperature_foam' of 'Element Blocks/foam', in K; at x, y, z, taken in m; at the time 1"
    assert sentence in outcome.stdout
    assert sentence in " ".join(pdf_text("reports/check.pdf").split())
    taken = json.loads(Path("reports/check.json").read_text())["judged"][1]
    assert (taken["unit_stated"], taken["length_unit_stated"], taken["coordinates"]) == (True, False, list("xyz"))


def test_blocks_get_their_arrays_from_a_dict(run):
    found = chtverify.check("pair.toml", "pair.e", value={"foam": "exact_temperature_foam"})
    assert [taken.array for taken in found.judged] == ["temperature_brick", "exact_temperature_foam"]


@pytest.mark.parametrize(
    ("line", "is_warned"),
    [
        ("sleeve.toml rz_nodes.vtu", True),
        ("step.toml txu.csv", True),
        ("heated.toml solved.vtu", False),  # central differences are exact for a parabola
        ("sleeve.toml rz_cells0.vtu rz_cells1.vtu rz_cells2.vtu", False),
    ],
)
def test_a_copy_of_the_exact_solution_gets_a_warning(run, line, is_warned):
    assert (COPIED in run(f"check {line}").stderr) == is_warned


@pytest.mark.parametrize(
    ("line", "count", "ends"),
    [("trailing.csv", 9, (330, 305)), ("fluid.frd", 20, (330, 305)), ("one_cell.vtu", 12, (330, 325))],
)
def test_inspect(run, line, count, ends):
    values = run(f"inspect {line}").json["values"]
    assert (len(values), values[0], values[-1]) == (count, *ends)


def test_inspect_shows_a_history_and_comsols_points(run):
    Path("a.txt").write_text("% Time (s)    Temperature (degC), Point: (0.01)Heat flux (W/m^2), Point: (0.01)\n")
    with Path("a.txt").open("a") as file:
        file.write("2 21.5 7\n4 23.25 8\n")
    found = run("inspect a.txt").json
    assert (found["times"], found["values"]) == ([2, 4], pytest.approx([294.65, 296.4]))


def test_gci_passes_over_a_gap_and_finds_no_order_in_the_last_digit(run):
    assert run("gci gap.csv").json["extrapolated"] == pytest.approx(64.8)
    found = run("gci last_digit.csv").json
    assert (found["behaviour"], found["order"]) == ("within the last digit", None)
    assert 0.001 < found["uncertainty"] < 0.003
    drifting = run("gci --sizes 4,2,1 --values 61.371,61.372,61.379").json
    assert (drifting["behaviour"], drifting["uncertainty"]) == ("within the last digit", None)
    assert run("gci --sizes 4,2,1 --values 61.371,61.392,61.479").json["behaviour"] == "divergent"


def test_causes_of_a_missing_ambient_and_of_ringing(run):
    first = run("check robin.toml no_ambient.csv").json["diagnoses"][0]
    assert (first["code"], first["parameter"]) == ("missing-term", "first.ambient")
    (only,) = run("check step.toml ringing0.csv ringing1.csv ringing2.csv").json["diagnoses"]
    assert (only["code"], only["where"]) == ("oscillation", "time")


@pytest.mark.parametrize(
    "name",
    [
        "T_exact",
        "Texact",
        "u_e",
        "uex",
        "analytical T",
        "Temperature (reference)",
        "T_init",
        "Initial: T",
        "err",
        "Tref",
    ],
)
def test_names_of_what_no_solver_computed(run, name):
    assert NO_RESULT in claims_of(name)
    Path("a.csv").write_text(Path("no_ambient.csv").read_text().replace("x,T", f"x,{name}"))
    run("check robin.toml a.csv").assert_refused("is no result of the solver")
    assert run("check robin.toml a.csv --value 2 --value-unit K").json["verdict"] == "fail"


@pytest.mark.parametrize(
    "name",
    ["gradTx", "TMean", "T_0", "mu_t", "DT", "Total Temperature", "T_amb", "temperature_dot", "Wall Adjacent Temp"],
)
def test_names_that_leave_a_plain_temperature_in_no_doubt(name):
    assert claims_of(name).get("temperature") is not Claim.STATES


@pytest.mark.parametrize("name", ["Temperature (K), Point: (5E-4)", "T at 0.5", "T_gold", "temp_2e3"])
def test_names_of_a_probe_or_a_part_state_a_temperature(name):
    assert claims_of(name) == {"temperature": Claim.STATES}


def test_headers_in_capitals(run):
    for name in ("txu.csv", "gap.csv"):
        Path(name).write_text(Path(name).read_text().upper())
    run("check step.toml txu.csv").assert_refused("several columns could be the temperature: 1 'T', 3 'U'")
    assert run("check step.toml txu.csv --value U --time T").json["judged"][0]["time"] == 30
    assert run("gci gap.csv").json["order"] == pytest.approx(2)


def test_node_numbers_are_no_positions(run):
    Path("a.txt").write_text("1 330\n2 336.5\n3 340.5\n4 341.5\n")
    run("inspect a.txt").assert_refused("as node numbers do")
    assert run("inspect a.txt --x 1").json["x"] == [1, 2, 3, 4]
    Path("a.csv").write_text("node,T\n7,330\n9,336.5\n12,340.5\n")
    run("inspect a.csv").assert_refused("cannot tell the coordinate")


def test_the_steps_of_a_gmsh_view_are_no_times(run):
    x = np.linspace(0, 0.02, 41)
    final = chtverify.field("step.toml", x[:, None]).values
    lines = []
    for k in range(40):
        values = ",".join(["290"] * 2 * 39 + [repr(float(each)) for each in final[k : k + 2]])
        lines.append(f"SL({x[k]},0,0,{x[k + 1]},0,0){{{values}}};")
    Path("a.pos").write_text('View "T" {\n' + "\n".join(lines) + "\n};\n")
    run("check step.toml a.pos").assert_refused("states no time")  # step 30 has the number of the case's time
    found = run("check step.toml a.pos --time last").json
    assert (found["verdict"], found["judged"][0]["step"]) == ("pass", 39)


def sleeve(radii):
    return 420 - 110 * np.log(radii / 0.02) / np.log(2.5)


def r_z_points(cells, seed, height):
    """Scattered, so that no two share a radius."""
    shares = np.stack(np.meshgrid(*[(np.arange(cells) + 0.5) / cells] * 2), axis=-1).reshape(-1, 2)
    shares += np.random.default_rng(seed).uniform(-0.3, 0.3, shares.shape) / cells
    return [0.02, 0] + shares * [0.03, height]


@pytest.mark.parametrize(("header", "radius"), [("x,y", "x"), ("y,x", "y"), ("r,z", "r"), ("r,x", "r")])
@pytest.mark.parametrize(("bias", "verdict"), [(0, "pass"), (0.8, "fail")])
def test_a_scattered_r_z_mesh_shows_its_order(run, header, radius, bias, verdict):
    for cells in (8, 16, 32):
        points = r_z_points(cells, cells, height=0.041)
        values = sleeve(points[:, 0]) + (bias + 90 / cells**2) * np.sin((points[:, 0] - 0.02) / 0.011)
        np.savetxt(f"{cells}.csv", np.column_stack([points, values]), delimiter=",", header=f"{header},T", comments="")
    found = run("check sleeve.toml 8.csv 16.csv 32.csv").json
    assert (found["verdict"], found["judged"][0]["radius"]) == (verdict, radius)
    assert bias or found["order"] == pytest.approx(2, abs=0.1)


def test_an_r_z_mesh_has_second_order_and_a_thin_one_must_be_named(run, cli):
    assert run("check sleeve.toml rz_cells0.vtu rz_cells1.vtu rz_cells2.vtu").json["order"] == pytest.approx(2, abs=0.1)
    points = r_z_points(8, 3, height=0.004)
    with pytest.raises(InputError, match=r"the radius could be √\(x² \+ y²\) or x"):
        chtverify.check("sleeve.toml", (points, sleeve(points[:, 0])))
    assert chtverify.check("sleeve.toml", (points, sleeve(points[:, 0])), radius="x").grids[0].max_error < 1e-12


@pytest.mark.parametrize("angle", [0.3, 1.5, 6.2])
def test_a_scattered_sector_is_still_a_section(run, angle):
    radii, angles = r_z_points(12, 5, height=angle).T
    points = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    assert chtverify.check("sleeve.toml", (points, sleeve(radii))).grids[0].max_error < 1e-12


def test_a_cylinder_may_lie_along_x(run):
    radii, angles = r_z_points(12, 5, height=6.2).T
    points = np.column_stack([np.linspace(0, 0.07, len(radii)) % 0.013, radii * np.cos(angles), radii * np.sin(angles)])
    meshio.write_points_cells("a.vtu", points, [("vertex", np.arange(len(radii))[:, None])], {"T": sleeve(radii)})
    found = chtverify.check("sleeve.toml", "a.vtu")
    assert (found.judged[0].radius, found.grids[0].max_error < 1e-12) == ("√(y² + z²)", True)


def test_a_cell_of_an_r_z_mesh_weighs_as_its_ring(run):
    inner, outer, slope, cells = 0.02, 0.05, 70.0, 40
    r, z = np.meshgrid(np.linspace(inner, outer, cells + 1), np.linspace(0, 0.041, cells + 1), indexing="ij")
    points = np.column_stack([r.ravel(), z.ravel(), np.zeros(r.size)])
    first = np.arange(r.size).reshape(r.shape)[:-1, :-1].ravel()
    quads = np.column_stack([first, first + cells + 1, first + cells + 2, first + 1])
    radii = points[quads, 0].mean(axis=1)
    values = sleeve(radii) + slope * (radii - inner)
    meshio.write("rings.vtu", meshio.Mesh(points, [("quad", quads)], cell_data={"T": [values]}))
    (grid,) = chtverify.check("sleeve.toml", "rings.vtu").grids
    mean_radius = 2 / 3 * (outer**3 - inner**3) / (outer**2 - inner**2)
    share = (mean_radius - inner) / (radii.max() - inner)
    assert grid.l1_error / grid.max_error == pytest.approx(share, rel=1e-3)  # the midpoint rule on 40 cells


def test_an_exact_parabola_in_a_rod_is_not_called_a_copy(run):
    rod = 'problem = "layers"\nshape = "cylinder"\nlast = { temperature = 305 }\n'
    Path("rod.toml").write_text(f"{rod}[[layer]]\nthickness = 0.06\nconductivity = 4.0\ngeneration = 2e5\n")
    radii = np.linspace(0, 0.06, 23)
    values = 305 + 2e5 * (0.06**2 - radii**2) / (4 * 4.0)
    np.savetxt("rod.csv", np.column_stack([radii, values]), delimiter=",", header="r,T", comments="")
    found = run("check rod.toml rod.csv")
    assert found.json["verdict"] == "pass"
    assert COPIED not in found.stderr
