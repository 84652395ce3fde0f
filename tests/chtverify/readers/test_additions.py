"""Whatever is added to a file that reads rightly, or renamed or reordered, the verdict stays or becomes a refusal."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import chtverify
from chtverify.verdict_files.options import Options
from chtverify.verdict_files.pipeline import judge_results
from chtverify.verdict_files.request import Request
from problems.errors import InputError

CASE = {
    "problem": "layers",
    "time": 30,
    "first": {"temperature": 350},
    "last": {"h": 70, "ambient": 283},
    "layer": [
        {"thickness": 0.012, "conductivity": 5, "density": 2100, "heat_capacity": 870, "initial_temperature": 290},
        {"thickness": 0.008, "conductivity": 1.7, "density": 1300, "heat_capacity": 640, "initial_temperature": 290},
    ],
}
X = np.linspace(0, 0.02, 41)
SOLVERS = ["T", "Temperature", "temp", "T_fem", "T (K)", "Static Temperature", "temperature_solid", "Th", "T_num"]
UNKNOWNS = ["u", "uh", "solution"]  # of a code that does not name its unknown a temperature
EXACT = ["T_exact", "exact_temperature", "Tref", "u_e", "analytic", "T_initial", "error", "temperature_error", "T_old"]
KINDRED = ["Total Temperature", "TMean", "T_0", "ambient_temperature", "gradT", "T_melt", "temperature_dot"]
OTHERS = ["p", "k", "rho", "id", "damage", "material", "heat_flux", "iterations"]


@pytest.fixture(scope="module")
def exact():
    return chtverify.field(CASE, X[:, None]).values


def results(exact, is_sound):
    """The solver's values, and others that would get the opposite verdict."""
    right, wrong = exact + 0.02 * np.sin(X / 0.004), exact + 9 * np.sin(X / 0.0065)
    return (right, wrong) if is_sound else (wrong, right)


def assert_same_or_refused(write, is_sound, may_refuse, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder))
        try:
            request = Request.of(CASE, None, Options.of(**options))
            (judgement,) = judge_results(replace(request, fit_causes=False), [path])
        except InputError as refusal:
            event("refused")
            assert may_refuse, refusal
        else:
            assert judgement.verdict == ("pass" if is_sound else "fail")


@st.composite
def arrays(draw):
    """The name of the solver's, and those that are added. Only a possible second result may bring a refusal."""
    own = draw(st.sampled_from(SOLVERS + UNKNOWNS))
    pool = EXACT + KINDRED + OTHERS + UNKNOWNS + (SOLVERS if own in SOLVERS else [])
    added = draw(st.lists(st.sampled_from([name for name in pool if name != own]), max_size=4, unique=True))
    rivals = SOLVERS if own in SOLVERS else [*UNKNOWNS, *KINDRED, "damage"]
    return own, added, any(name in rivals for name in added)


@settings(max_examples=80)
@given(arrays(), st.booleans(), st.sampled_from(["", "t", "time", "Time (s)", "Timestep", "step"]), st.randoms())
def test_columns_and_times_of_a_table(exact, named, is_sound, clock, dice):
    own, added, may_refuse = named
    ours, theirs = results(exact, is_sound)
    columns = {"x": X, own: ours} | dict.fromkeys(added, theirs)
    if clock:
        ticks = [20, 30, 60] if "step" in clock else [15, 45, 30]  # the last is the one to judge
        columns = {name: np.tile(values, 3) for name, values in columns.items()}
        columns |= {own: np.concatenate([theirs, theirs, ours]), clock: np.repeat(ticks, len(X))}
    names = dice.sample(list(columns), len(columns))
    table = np.column_stack([columns[name] for name in names])

    def write(folder):
        rows = dice.sample(range(len(table)), len(table))
        np.savetxt(folder / "a.csv", table[rows], delimiter=",", header=",".join(names), comments="")
        return folder / "a.csv"

    assert_same_or_refused(write, is_sound, may_refuse, time="last" if "step" in clock else None)


def grid(name, time, rows, named_values):
    def item(values, shape):
        numbers = " ".join(map(repr, np.ravel(values).tolist()))
        return f'<DataItem Format="XML" Dimensions="{shape}">{numbers}</DataItem>'

    count = len(X[rows])
    cells = np.column_stack([np.arange(count - 1), np.arange(1, count)])
    parts = [f'<Time Value="{time}"/><Geometry GeometryType="X">{item(X[rows], count)}</Geometry>']
    parts.append(f'<Topology TopologyType="Polyline" NodesPerElement="2">{item(cells, f"{count - 1} 2")}</Topology>')
    for array, values in named_values.items():
        parts.append(f'<Attribute Name="{array}" Center="Node">{item(values[rows], count)}</Attribute>')
    return f'<Grid Name="{name}">{"".join(parts)}</Grid>'


@settings(max_examples=60)
@given(arrays(), st.booleans(), st.sampled_from(["arrays", "functions", "regions"]), st.booleans(), st.randoms())
def test_arrays_blocks_and_times_of_a_mesh(exact, named, is_sound, layout, has_exact_block, dice):
    own, added, may_refuse = named
    ours, theirs = results(exact, is_sound)
    whole = slice(None)
    series = {}
    if layout == "functions":  # each on the whole mesh, and at its own times
        series[own] = [grid(own, time, whole, {own: ours if time == 30 else theirs}) for time in (15, 30)]
        for name in added:
            series[name] = [grid(name, time, whole, {name: theirs}) for time in dice.choice([[30], [15, 30, 45]])]
    else:
        parts = {"wall": whole} if layout == "arrays" else {"steel": slice(25), "foam": slice(24, None)}
        for block, rows in parts.items():
            names = dice.sample([own, *added], len(added) + 1)
            series[block] = []
            for time in (15, 30, 45):
                values = {name: ours if (name, time) == (own, 30) else theirs for name in names}
                series[block].append(grid(block, time, rows, values))
    if has_exact_block:
        series["analytical"] = [grid("analytical", 30, whole, {"T": theirs})]
    collections = [
        f'<Grid Name="{name}" GridType="Collection" CollectionType="Temporal">{"".join(grids)}</Grid>'
        for name, grids in dice.sample(list(series.items()), len(series))
    ]

    def write(folder):
        (folder / "a.xdmf").write_text(f'<Xdmf Version="3.0"><Domain>{"".join(collections)}</Domain></Xdmf>')
        return folder / "a.xdmf"

    assert_same_or_refused(write, is_sound, may_refuse)
