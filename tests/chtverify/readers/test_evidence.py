"""A result passes only if each required quantity was identified, readable, and at the case's time."""

import shlex
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chtverify
from chtverify.readers.clock_times import parse_clock_times
from chtverify.readers.samples import Reading, read_sample
from chtverify.verdict_files.options import Options
from chtverify.verdict_files.pipeline import judge_results
from chtverify.verdict_files.request import Request
from problems.errors import InputError

SLAB = """problem = "layers"
time = 40
first = { temperature = 375 }
last = { temperature = 295 }
[[layer]]
thickness = 0.04
conductivity = 16
density = 2000
heat_capacity = 1000
initial_temperature = 295
"""
FLOW_CASE = "flow-stagnation"
X = np.linspace(0, 0.04, 21)
TIMES = (10, 40, 90)  # the case's is not the last
REFUSED = "refused"


@pytest.fixture(scope="module")
def slab(tmp_path_factory):
    path = tmp_path_factory.mktemp("case") / "slab.toml"
    path.write_text(SLAB)
    return path


@pytest.fixture(scope="module")
def snapshots(slab):
    return dict(zip(TIMES, chtverify.field(slab, X, time=TIMES).values + 0.01 * np.sin(200 * X), strict=True))


def format_table(columns, header=True):
    rows = [",".join(map(str, row)) for row in zip(*columns.values(), strict=True)]
    return "\n".join([",".join(columns)] * header + rows) + "\n"


def get_verdict(case, paths, **options):
    """Return the worst verdict, without the cost of a diagnosis."""
    request = replace(Request.of(case, None, Options.of(**options)), fit_causes=False)
    try:
        verdicts = {judgement.verdict for judgement in judge_results(request, paths)}
    except InputError:
        return REFUSED
    return next(verdict for verdict in ("fail", "inconclusive", "pass") if verdict in verdicts)


def judge_texts(case, texts, **options):
    with tempfile.TemporaryDirectory() as directory:
        paths = [Path(directory, f"{index}.csv") for index in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return get_verdict(case, paths, **options)


def format_snapshots(layout, snapshots):
    """Return one file with each of `snapshots`, whose times are stated as `layout` says."""
    kind, template = layout
    if kind == "columns":
        return format_table({"x": X} | {template.format(time): values for time, values in snapshots.items()})
    if kind == "rows":
        times = np.repeat(list(snapshots), len(X))
        return format_table({template: times, "x": np.tile(X, len(snapshots)), "T": np.hstack([*snapshots.values()])})
    tables = {time: format_table({"x": X, "T": values}, kind == "tables") for time, values in snapshots.items()}
    return "\n\n".join(f"{template.format(time)}\n{table}" for time, table in tables.items())


LAYOUTS = [
    *(("columns", name) for name in ("t={}", "T(t={})", "T_{}s", "T @ t={}", "time = {} s", "Temperature at {} s")),
    *(("rows", name) for name in ("t", "time", "Time (s)", "elapsed (s)")),
    *(("blocks", line) for line in ("# t = {}", "Time = {}", "# time {}", "# step 7, time: {} s, dt = 0.5")),
    ("tables", "# Profile at t={}"),
]


@pytest.mark.parametrize("layout", LAYOUTS, ids=str)
def test_the_snapshot_at_the_case_time_is_judged(slab, snapshots, layout):
    assert judge_texts(slab, [format_snapshots(layout, snapshots)]) == "pass"
    swapped = snapshots | {40: snapshots[90], 90: snapshots[40]}
    assert judge_texts(slab, [format_snapshots(layout, swapped)]) == "fail"


@settings(max_examples=60)
@given(st.sampled_from(LAYOUTS), st.sampled_from([0, 4, 20, 39.9, 40.1, 80, 4000]), st.booleans())
def test_a_result_at_another_stated_time_is_refused(slab, snapshots, layout, time, has_other_times):
    others = {10: snapshots[10]} if has_other_times else {}
    assert judge_texts(slab, [format_snapshots(layout, others | {time: snapshots[40]})]) == REFUSED


@pytest.mark.parametrize("line", ["# CPU time = 3.2 s", "# dt = 0.5", "# t = 5 mm", "# Time: 14:22:01", "# T = 375"])
def test_a_comment_that_states_no_solution_time_is_ignored(slab, snapshots, line):
    assert judge_texts(slab, [f"{line}\n{format_table({'x': X, 'T': snapshots[40]})}"]) == "pass"


def test_unlabelled_snapshots_are_refused_by_check_and_inspect(cli, slab, snapshots):
    columns = {"x": np.tile(X, 3), "t": np.repeat(TIMES, len(X)), "T": np.hstack([*snapshots.values()])}
    Path("a.csv").write_text(format_table(columns, header=False))
    cli("inspect", "a.csv", "--x=1", "--value=3").assert_refused("rows share a position")
    refusal = cli("check", slab, "a.csv", "--x=1", "--value=3", "--no-report")
    refusal.assert_refused("rows share a position")
    assert cli(*shlex.split(refusal.stderr.partition("as in: chtverify ")[2])).returncode == 0
    assert get_verdict(slab, ["a.csv"], x=1, value=3, time=2) == "pass"
    nearly_equal = {"x": np.tile(X, 2), "T": np.append(snapshots[40], snapshots[40] + 0.1)}
    assert judge_texts(slab, [format_table(nearly_equal)]) == REFUSED


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["00:00:02", "00:01:00.5"], [2, 60.5]),
        (["23:59:58", "00:00:03"], [0, 5]),
        (["11:59:59 AM", "1:00:00 PM"], [0, 3601]),
        (["2026-02-28 23:00:00", "2026-03-01T01:00:00"], [0, 7200]),
        (["01.02.2026 09:00:00", "01.02.2026 09:00:07,25"], [0, 7.25]),
    ],
)
def test_clock_times_become_seconds(tmp_path, cells, expected):
    (tmp_path / "a.csv").write_text(f"Timestamp;T;p\n{cells[0]};300;1\n{cells[1]};301;1\n")
    assert read_sample(tmp_path / "a.csv", Reading()).times.tolist() == expected


@pytest.mark.parametrize("cells", [["10:15", "10:20"], ["01/02/2026 23:00:00", "02/02/2026 01:00:00"]])
def test_ambiguous_clock_times_are_refused(cells):
    with pytest.raises(InputError, match="give seconds"):
        parse_clock_times(cells)


@cache
def build_flow_columns(cell_count):
    """Return the flow's exact fields with an error of second order."""
    fractions = (np.arange(cell_count) + 0.5) / cell_count
    x, y = (axis.ravel() for axis in np.meshgrid(-0.0017 + 0.0082 * fractions, 0.0065 * fractions))
    # The wall lies on a line of every mesh.
    x = np.where(x < 0.00035, -0.0017 + (x + 0.0017) * 0.0017 / 0.00205, (x - 0.00035) * 0.0065 / 0.00615)
    columns = {"x": x, "y": y}
    for name, quantity in {"T": "temperature", "u": "u", "v": "v", "p": "pressure"}.items():
        exact = np.nan_to_num(chtverify.field(FLOW_CASE, np.column_stack([x, y]), quantity=quantity).values)
        columns[name] = exact + np.ptp(exact) * np.sin(400 * (x + y) + 1) / cell_count**2
    return columns


def build_flow_series(wrong_name=None):
    series = [dict(build_flow_columns(cell_count)) for cell_count in (8, 16, 32)]
    for columns in series if wrong_name else ():
        columns[wrong_name] = columns[wrong_name] + 0.2 * np.ptp(columns[wrong_name]) * np.cos(500 * columns["y"])
    return series


def rename_columns(columns, names):
    return {names.get(name, name): values for name, values in columns.items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("names", "options"),
    [
        ({"u": "u1", "v": "u2"}, {}),
        ({"u": "U:0", "v": "U:1", "x": "x1", "y": "x2"}, {}),
        ({"u": "vel_x", "v": "vel_y", "p": "pres"}, {}),
        (dict(zip("xyTuvp", "abcdef", strict=True)), {"x": "a", "y": 2, "value": "c", "u": 4, "v": "e", "pressure": 6}),
    ],
)
def test_each_role_is_identified_by_its_name_or_its_flag(names, options):
    for wrong_name, expected in ((None, "pass"), ("v", "fail")):
        texts = [format_table(rename_columns(columns, names)) for columns in build_flow_series(wrong_name)]
        assert judge_texts(FLOW_CASE, texts, **options) == expected


def test_an_unused_column_of_a_flow_needs_a_flag(cli):
    Path("a.csv").write_text(format_table(rename_columns(build_flow_columns(32), {"p": "rho"})))
    cli("check", FLOW_CASE, "a.csv", "--no-report").assert_refused("--pressure none")
    assert cli("check", FLOW_CASE, "a.csv", "--no-report", "--pressure=none").returncode == 0


NEW_NAMES = ["foo", "", "k", "w", "u_exact", "T_old", "u1", "u2", "q", "Tavg", "rho", "t", "Value", "h", "dT", "vel"]
CORRUPT_CELLS = ["nan", "*****", "", "#DIV/0!", "1e999", "1.2.3"]


@pytest.mark.slow
@settings(max_examples=35)
@given(
    wrong_name=st.sampled_from("Tuvp"),
    new_name=st.sampled_from(NEW_NAMES) | st.none(),
    corrupt_cell=st.sampled_from(CORRUPT_CELLS) | st.none(),
    changed=st.sets(st.integers(0, 2), min_size=1),
    order=st.permutations(range(3)),
)
def test_a_wrong_column_never_passes_and_file_order_never_matters(wrong_name, new_name, corrupt_cell, changed, order):
    series = build_flow_series(wrong_name)
    for index in changed:
        if corrupt_cell is not None:
            series[index][wrong_name] = [corrupt_cell] * len(series[index]["x"])
        if new_name is not None:
            series[index] = rename_columns(series[index], {wrong_name: new_name})
    texts = [format_table(columns) for columns in series]
    verdict = judge_texts(FLOW_CASE, texts)
    # A column without a name or a cell in any file is a quantity that the solver does not write.
    assert verdict != "pass" or (corrupt_cell == "" and len(changed) == 3 and new_name == "")
    assert judge_texts(FLOW_CASE, [texts[index] for index in order]) == verdict


@settings(max_examples=60)
@given(
    new_name=st.sampled_from(NEW_NAMES),
    decoy=st.sampled_from(["T_exact", "analytic", "TMean", "T_0", "T_amb", "bar", "Total Temperature"]),
    decoy_is_first=st.booleans(),
)
def test_no_column_is_taken_because_it_is_left_over(slab, snapshots, new_name, decoy, decoy_is_first):
    values = [(new_name, snapshots[10]), (decoy, snapshots[40])][:: -1 if decoy_is_first else 1]
    assert judge_texts(slab, [format_table({"x": X, **dict(values)})]) != "pass"


@settings(max_examples=60)
@given(st.sampled_from("xT"), st.sampled_from([0, 1, 10, len(X) - 1]), st.sampled_from(CORRUPT_CELLS), st.booleans())
def test_a_corrupt_cell_or_row_is_refused(slab, snapshots, name, row, cell, is_whole_row):
    columns = {"x": X.tolist(), "T": snapshots[40].tolist()}
    for column in "xT" if is_whole_row and cell else name:
        columns[column][row] = cell
    assert judge_texts(slab, [format_table(columns)]) == REFUSED


def test_a_flag_for_a_quantity_that_is_not_judged_is_refused(slab, snapshots):
    text = format_table({"x": X, "T": snapshots[40], "flux": 0 * X})
    assert judge_texts(slab, [text]) == "pass"
    assert judge_texts(slab, [text], heat_flux="flux") == REFUSED


def test_single_values_need_their_cell_counts(slab):
    texts = [f"x,T\n0.02,{value}\n" for value in (340, 329, 328)]
    assert judge_texts(slab, texts) == REFUSED
    assert judge_texts(slab, texts, cells=[10, 20, 40]) == judge_texts(slab, texts[::-1], cells=[40, 20, 10]) != REFUSED


def test_rows_across_the_span_are_not_averaged():
    x = np.tile((np.arange(40) + 0.5) / 40, 2)
    exact = chtverify.solve("thick-plate-flux", at=x).values
    for amplitude, expected in ((0.002, "pass"), (0.012, "fail")):
        theta = exact + amplitude * exact.max() * np.repeat([1, -1], 40)
        columns = {"x": x, "z": np.repeat([0, 0.1], 40), "theta": theta}
        assert judge_texts("thick-plate-flux", [format_table(columns)]) == expected


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("wall.txt", "x heat_flux\n0.04 ************\n", REFUSED),
        ("wall.txt", "", REFUSED),
        ("wall.csv", "x,foo\n0,1\n0.04,2\n", REFUSED),
        ("notes.txt", "Converged after 12 iterations.\n", "pass"),
        ("solver.log", "1 0.5\n2 0.01\n", "pass"),
    ],
)
def test_only_logs_and_prose_are_skipped_in_a_directory(tmp_path, slab, snapshots, name, text, expected):
    (tmp_path / "field.csv").write_text(format_table({"x": X, "T": snapshots[40]}))
    (tmp_path / name).write_text(text)
    assert get_verdict(slab, [tmp_path]) == expected


@pytest.mark.parametrize(
    "line",
    [
        "check slab.toml a.csv --value T --value=U",
        "check slab.toml a.csv --report --no-report",
        "inspect a.csv --x 1 --x 2",
        "gci --sizes 1,2,4 --values 1,2,3 --values 3,2,1",
        "solve luikov --at 0.1 --at 0.2",
        "study all --without 3d --without contact -- solver",
    ],
)
def test_a_repeated_flag_is_refused(cli, line):
    cli(*line.split()).assert_refused("is given 2 times")


def test_inspect_shows_each_block_that_check_judges(cli):
    blocks = cli("inspect", Path(__file__).parent / "files" / "pair.e", "--format=json").json["blocks"]
    assert [block["value_column"] for block in blocks] == ["temperature_brick", "temperature_foam"]
