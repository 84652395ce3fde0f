"""What the report of a run says, draws and writes."""

import csv
import io
import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import chtverify
from chtverify.cases.opening import open_case
from chtverify.cases.plans import load_plans
from chtverify.cases.shipped import shipped_cases
from chtverify.report.convergence import convergence_figure, convergence_table
from chtverify.report.drawing import Contours, Curve, Figure, Panel
from chtverify.report.errata import errata_tables, reference_table
from chtverify.report.figure_files import figure_csv
from chtverify.report.findings import overview, pairs_table, sentences
from chtverify.report.own_case import case_figure
from chtverify.report.parameters import stated
from chtverify.report.plate_figures import adair_5
from chtverify.report.smooth_figures import de_vahl_davis, manufactured_fields, nonlinear_cases
from chtverify.report.suite import wanted_exhibits
from chtverify.report.summaries import summary_table
from compare.record import CheckResult, Convergence
from problems.catalogue import PROBLEMS
from tests.support.paths import ROOT
from tests.support.programs import pdf_text
from tests.support.suite import CHECKS

WALL = """problem = "layers"
title = "A furnace wall"
first = { temperature = 910 }
last = { temperature = 340 }
layer = [{ thickness = 0.03, conductivity = 1.7 }, { thickness = 0.05, conductivity = 0.4 }]
"""
SERIES = """problem = "luikov"
parameters = { flow = "turbulent" }
checks = [{ method = "large-br", span = [30, 700], tolerance = 1e-6 }]
"""


def result(name, error, tolerance, **more):
    plain = CheckResult(
        f"a/{name}", "luikov", {}, "small-br", "exact", {}, "temperature", "truncation", "peak", 0, "", ""
    )
    return replace(plain, **{"error": error, "tolerance": tolerance, "verdict": "pass", **more})


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def words_of(path):
    return " ".join(pdf_text(path).split())


NEAR_ITS_TOLERANCE = result("near", 0.0072, 0.0073)
WORST = result("worst", 0.035, 0.06, quantity="nusselt")
TUNED = result("tuned", 0.083, 0.09, settings={"cut": 4})


def test_every_summary_gives_the_worst_error_at_the_defaults():
    checks = [NEAR_ITS_TOLERANCE, WORST, TUNED]
    assert summary_table(checks).rows == [
        ["luikov", "truncation", "3 of 3", "3.50e-02", "6.0e-02", "–", "pass", "a/worst"]
    ]
    assert overview({"luikov": checks}).rows[0][2:5] == ["–", "3.5 %", "–"]
    assert pairs_table(checks).rows[0][4:7] == ["3.5 %", "6 %", "nusselt"]
    assert re.findall(r"[\d.]+ %", sentences(checks, [])) == ["3.5 %"]


def test_a_summary_names_the_settings_of_a_method_that_never_ran_without_them():
    checks = [WORST, replace(TUNED, method="large-br")]
    assert summary_table(checks).rows[0][3] == "8.30e-02"
    assert "8.3 % of the peak (large-br against exact solution, temperature, cut=4)" in sentences(checks, [])


@pytest.mark.parametrize(("error", "shown"), [(0.083, "8.30e-02"), (np.nan, "nan")])
def test_a_failure_counts_whatever_its_settings(error, shown):
    assert summary_table([WORST, replace(TUNED, error=error, verdict="fail")]).rows[0][3] == shown


def test_each_problem_of_the_suite_has_an_order_in_cells():
    refined = {c.problem.name for c in CHECKS.values() if c.refinement and c.refinement.setting == "cells"}
    assert refined == set(PROBLEMS)


def test_the_plot_and_the_table_of_convergence_hold_each_mesh():
    in_cells = Convergence("cells", [10, 20, 50], [3e-2, 7.5e-3, 1.2e-3], 2, 1.8, 4e-7)
    in_steps = Convergence("steps", [4, 8, 16], [8e-3, 1e-3, 1.25e-4], 3, 2.8, 6e-9)
    checks = [WORST, result("b", 0, 0, convergence=in_cells, order=2), result("c", 0, 0, convergence=in_steps, order=3)]
    cells, steps = convergence_figure(checks, []).panels
    assert (cells.curves[0].x, cells.curves[0].y) == ([0.1, 0.05, 0.02], [3e-2, 7.5e-3, 1.2e-3])
    guide = steps.curves[-1]
    assert guide.y[1] / guide.y[0] == pytest.approx(64)
    assert steps.curves[0].label.startswith("2:")
    assert convergence_table(checks).rows[1] == [
        *("2", "a/c", "4, 8, 16 steps", "8.00e-03, 1.00e-03, 1.25e-04", "3.00", "6.0e-09")
    ]
    assert convergence_figure([WORST], []) is None


def test_parameters_are_stated_once_with_all_their_values():
    layers = [{"thickness": 0.03}, {"thickness": 0.05}]
    variants = [{"alpha": 0.2, "layer": layers}, {"alpha": 7.0, "layer": layers}]
    assert stated(variants) == "alpha = 0.2, 7; layer = [(thickness 0.03), (thickness 0.05)]"


def test_the_data_of_a_figure_keep_each_value_at_its_place_and_text_as_text():
    x, y = np.array([2.0, 3.0, 5.0]), np.array([7.0, 11.0])
    z = y[:, None] ** 2 + x
    twice = [Contours("", x, y, z, [60], fill="θ"), Contours("", x, y, z, [90])]
    panel = Panel("wall", "x/L", "y/L", [Curve('=SUM(1,"2")', [0.2, 0.3], [0.7, np.nan])], contours=twice)
    line, *field = rows_of(figure_csv(Figure("", [panel])))
    assert list(line.values()) == ["1: wall", '\'=SUM(1,"2")', "x/L", "y/L", "0.2", "0.7", ""]
    assert len(field) == 6
    assert all(float(row["z"]) == float(row["y"]) ** 2 + float(row["x"]) for row in field)


@pytest.mark.slow
def test_a_users_case_is_stated_and_drawn_with_nothing_else(cli):
    Path("my wall.toml").write_text(WALL)
    assert cli("run", "my wall.toml", "--jobs=1").returncode == 0
    assert {path.stem for path in Path("reports/figures").glob("[!.]*")} == {"case-my-wall", "layers-errors"}
    exact = [row for row in rows_of(Path("reports/figures/case-my-wall.csv").read_text()) if row["series"] == "exact"]
    x, found = (np.array([float(row[name]) for row in exact]) for name in "xy")
    contact = 910 - 570 * (0.03 / 1.7) / (0.03 / 1.7 + 0.05 / 0.4)
    assert found == pytest.approx(np.interp(x, [0, 0.03, 0.08], [910, contact, 340]), rel=1e-8)
    text = words_of("reports/report.pdf")
    assert all(part in text for part in ("A furnace wall", "910 K", "chtverify run 'my wall.toml'"))
    assert not any(part in text for part in ("errata", "tmap8", "ladder", "References", "FiPy"))


@pytest.mark.slow
def test_a_users_formula_brings_its_own_errata_and_sources_only(cli):
    Path("series.toml").write_text(SERIES)
    assert cli("run", "series.toml", "--jobs=1").returncode == 0
    text = words_of("reports/report.pdf")
    assert all(part in text for part in ("Lehtinen 16", "P. Payvar"))
    assert not any(part in text for part in ("Lehtinen 29", "Stein", "Adair", "Fig. 5"))


@pytest.mark.slow
def test_the_command_under_a_figure_redraws_it(cli):
    assert cli("run", "cooling-laminar", "--jobs=1").returncode == 0
    text = words_of("reports/report.pdf")
    assert "Fig. A1" in text
    (command,) = set(re.findall("Redraw with “chtverify (.*?)”", text))
    assert cli(*shlex.split(command), "--jobs=1", "--out=again").returncode == 0
    names = sorted(path.name for path in Path("reports/figures").glob("[!.]*"))
    assert len(names) == 2 * len(re.findall(r"Figure \d+:", text))
    assert all(Path("reports/figures", name).read_bytes() == Path("again/figures", name).read_bytes() for name in names)


def test_a_copy_of_a_shipped_case_is_the_users_and_two_of_one_name_keep_apart(tmp_path):
    shipped = shipped_cases()["cooling-laminar"]
    copies = []
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
        copies.append(shutil.copy(shipped, tmp_path / folder))
    names = [each.name for each in wanted_exhibits(load_plans(copies), [], quick=False)]
    assert names == ["case-cooling-laminar", "case-cooling-laminar-2"]
    assert [each.name for each in wanted_exhibits(load_plans([str(shipped)]), [], quick=False)] == [
        "cooling-trevino-a1",
        "cooling-tabulate-cooling",
    ]


def test_a_case_that_leaves_a_parameter_to_its_checks_is_drawn_with_the_first(tmp_path):
    check = '{ method = "numeric", tolerance = 1e-4, parameters = { alpha = [0.3, 4] } }'
    (tmp_path / "plate.toml").write_text(f'problem = "thin-plate"\nchecks = [{check}]')
    (plan,) = load_plans([str(tmp_path / "plate.toml")])
    assert case_figure(plan).parameters.endswith("alpha = 0.3")


def test_the_figure_of_a_case_states_its_heating(tmp_path):
    heating = "heating = { patches = [{ from = 0.2, to = 0.6, level = 3 }] }"
    checks = 'checks = [{ method = "numeric", reference = "energy", tolerance = 1e-3 }]'
    (tmp_path / "chip.toml").write_text(f'problem = "thin-plate"\nparameters.alpha = 0.3\n{heating}\n{checks}')
    (plan,) = load_plans([str(tmp_path / "chip.toml")])
    assert "heating = (patches [(from 0.2, to 0.6, level 3)])" in case_figure(plan).parameters


def test_the_figure_of_a_case_carries_its_warnings(tmp_path):
    (tmp_path / "cold.toml").write_text(WALL.replace("temperature = 340", "heat_flux = -9e4"))
    (plan,) = load_plans([str(tmp_path / "cold.toml")])
    assert "Warning: a temperature lies below 0 K" in case_figure(plan).caption


def test_solve_plots_a_formula_beside_the_exact_solution_on_its_scale(cli, monkeypatch):
    figures = []
    monkeypatch.setattr("chtverify.report.drawing.draw", lambda figure, form: figures.append(figure) or b"")
    assert cli("solve", "luikov", "--method=small-br", "--plot=a.svg").returncode == 0
    panel = figures[0].panels[0]
    formula, exact = panel.curves
    assert (formula.label, exact.label) == ("small-br", "exact")
    assert abs(formula.y).max() > 1e6
    assert -0.3 < panel.ylim[0] < exact.y.min() < exact.y.max() < panel.ylim[1] < 1.3  # θ lies between 0 and 1


def test_the_pages_name_only_problems_and_cases_that_exist():
    for page in ("errata.md", "references.md"):
        rows = [line for line in (ROOT / "docs" / page).read_text("utf-8").splitlines() if line.startswith("| ")]
        names = {name for row in rows for name in re.findall("`(.*?)`", row.split("|")[-2])}
        assert names
        assert names <= {*PROBLEMS, *shipped_cases()}
    assert errata_tables(PROBLEMS) == errata_tables()


def test_a_run_cites_what_it_uses():
    assert [row[0] for row in reference_table(["cooling", "nafems-t2"]).rows] == ["Treviño & Liñán", "NAFEMS"]


def test_the_citation_file_has_this_version():
    assert f'version: "{chtverify.__version__}"' in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.slow
def test_the_stock_figures_show_what_they_claim():
    assert all("quadratic" in [curve.label for curve in panel.curves] for panel in adair_5().panels)
    (bar,) = (panel for panel in nonlinear_cases().panels if panel.title == "nafems-t3")
    assert (bar.ylabel, min(bar.curves[0].y)) == ("temperature (K)", pytest.approx(273.15))
    assert [float(row[2]) for row in de_vahl_davis().rows] == pytest.approx([1.118, 2.243, 4.519], rel=1e-3)
    shades = manufactured_fields().panels[0].contours[0]
    points = np.column_stack([shades.x.ravel(), shades.y.ravel()])
    assert shades.z.ravel() == pytest.approx(open_case("manufactured-poiseuille", {})[0].field(None, points, {}).values)
