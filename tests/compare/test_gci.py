import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compare.gci import grid_convergence

PLATE, BUMP = "--cells 208896,52224,13056 --dimension 2", "--cells 901120,225280,56320 --dimension 2"


@pytest.mark.parametrize(
    ("words", "behaviour", "order", "extrapolated", "percent"),
    [
        ("--cells 18000,8000,4500 --dimension 2 --values 6.063,5.972,5.863", "monotonic", 1.533969, 6.168496, 2.174987),
        (
            "--cells 18000,4500,980 --dimension 2 --values 6.0042,5.9624,6.0909",
            "oscillatory",
            1.507692,
            6.026874,
            0.472038,
        ),
        ("--sizes 4,1,2 --values 0.961780,0.970500,0.968540", "monotonic", 1.786170, 0.971300, 0.103083),
    ],
)
def test_celiks_and_nasas_examples(cli, words, behaviour, order, extrapolated, percent):
    found = cli("gci", *words.split(), "--format", "json").json
    assert found["behaviour"] == behaviour
    assert (found["order"], found["extrapolated"], 100 * found["gci"]) == pytest.approx(
        (order, extrapolated, percent), abs=1e-6
    )


@pytest.mark.parametrize(
    ("words", "order", "percent"),
    [
        (f"{PLATE} --values 2.70562153,2.70673749,2.71115173", 1.98, 0.017),
        (f"{BUMP} --values 5.18517755,5.18531492,5.18890750", 4.71, 0.090),
        (f"{BUMP} --values 5.18688646,5.18854472,5.19061263", 0.32, 0.090),
    ],
)
def test_the_limiter_gives_the_turbulence_modeling_resources_figures(cli, words, order, percent):
    found = cli("gci", *words.split(), "--limiter", "--format", "json").json
    assert (round(found["order"], 2), round(100 * found["gci"], 3)) == (order, percent)


def test_the_limiter_gives_no_figure_for_oscillation(cli):
    outcome = cli(
        "gci", *PLATE.split(), "--values=2.8354613045,2.8355033386,2.8331347522", "--limiter", "--format=json"
    )
    assert (outcome.returncode, outcome.json["behaviour"], outcome.json["gci"]) == (1, "oscillatory", None)


def test_a_diverging_sequence_is_called_divergent(cli):
    outcome = cli("gci", "--sizes", "4,2,1", "--values", "1.5,1.4,1.0", "--format", "json")
    assert outcome.returncode == 1
    assert (outcome.json["behaviour"], outcome.json["extrapolated"], outcome.json["gci"]) == ("divergent", None, None)
    assert outcome.json["order"] == pytest.approx(-2)
    assert grid_convergence([1, 2, 4], [1, 2, 3]).behaviour == "divergent"
    assert grid_convergence([1, 2, 4], [3, 1, 2]).behaviour == "divergent"
    assert grid_convergence([1, 2, 4, 8], [8, 4, 2, 1], "eca-hoekstra").behaviour == "divergent"
    assert grid_convergence([1, 2, 4], [5, 5, 5]).behaviour == "converged"


@given(st.floats(0.5, 2), st.floats(0.01, 1), st.lists(st.floats(1.2, 2.5), min_size=3, max_size=5))
def test_both_procedures_recover_a_power_law_on_unequal_ratios(order, amplitude, ratios):
    sizes = np.cumprod([0.1, *ratios])
    for method in ("celik", "eca-hoekstra"):
        found = grid_convergence(sizes[::-1], 7 + amplitude * sizes[::-1] ** order, method)
        assert (found.order, found.extrapolated) == pytest.approx((order, 7), abs=1e-5)
        assert found.uncertainty == pytest.approx(1.25 * amplitude * 0.1**order, rel=1e-3)


def test_eca_hoekstra_widens_for_a_high_order_and_for_scatter():
    sizes = np.array([1, 1.5, 2, 3, 4.0])
    steep = grid_convergence(sizes, 1 + 1e-3 * sizes**3, "eca-hoekstra")
    assert steep.order == pytest.approx(3, abs=1e-4)
    assert steep.uncertainty > 3e-3
    noisy = grid_convergence(sizes, 1 + 1e-3 * np.array([1, -1, 2, -2, 3]), "eca-hoekstra")
    assert noisy.behaviour == "oscillatory"
    assert noisy.uncertainty > 3e-3


def test_from_a_file(cli):
    Path("drag.csv").write_text("cells;drag\n4500;5,863\n18000;6,063\n8000;5,972\n")
    cli("gci", "drag.csv").assert_refused("--dimension")
    assert cli("gci", "drag.csv", "--dimension", 2, "--format=json").json["order"] == pytest.approx(1.533969)
    Path("drag.dat").write_text(
        'variables="N","h^2=1/N","h=sqrt(1/N)","C_f,x=0.97"\nzone t="a"\n16 1 1 2\n4 4 2 5\n1 16 4 17\n'
    )
    assert cli("gci", "drag.dat", "--format=json").json["extrapolated"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--sizes 1,2 --values 1,2", "three meshes"),
        ("--sizes 1,2,4 --values 1,nan,2", "NaN"),
        ("--sizes 1,1,4 --values 1,3,2", "same size"),
        ("--sizes 1,2,4 --values 1,2", "3 meshes but 2 values"),
        ("--cells 1,-2,4 --dimension 2 --values 1,2,3", "positive"),
        ("--sizes 1,2,4 --values 1,2,5 --method eca-hoekstra", "four meshes"),
    ],
)
def test_bad_input(cli, words, cause):
    cli("gci", *words.split()).assert_refused(cause)


STUDY = "coarse,1000,5.3\nmedium,4000,5.9\nfine,16000,6.05\n"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (f"mesh,cells,Nu\n{STUDY}Total,21000,17.25\n", "--dimension 2"),
        ('cells,Nu\n900,5.3\n"3,600",5.9\n"14,400",6.05\n', "--dimension 2"),
        ("|Cells|Nu|\n|-|-|\n|1,000|5.3|\n|4,000|5.9|\n|16,000|6.05|\n", "--dimension 2"),
        ("cells,h (W/m2K),Nu\n1000,25.3,5.3\n4000,25.9,5.9\n16000,26.05,6.05\n", "--dimension 2 --value Nu"),
        ("cells,h\n1000,5.3\n4000,5.9\n16000,6.05\n", "--dimension 2"),
        ("grid_mm,Nu\n4,5.3\n2,5.9\n1,6.05\n", ""),
        ("h,Nu\n1000,5.3\n4000,5.9\n16000,6.05\n", "--dimension 2 --as count"),
        (f"case,cells,Nu\n{re.sub('[a-z]+', 'A', STUDY)}B,1000,1\n", "--dimension 2 --rows case=A"),
    ],
)
def test_a_table_is_read_as_it_is_meant_and_says_how(cli, text, flags):
    Path("study.csv").write_text(text)
    found = cli("gci", "study.csv", *flags.split(), "--format=json").json
    assert (found["order"], found["extrapolated"]) == pytest.approx((2, 6.1))
    assert ("cell count" if flags else "cell size") in found["taken"] in cli("gci", "study.csv", *flags.split()).stdout


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("grid_mm,T\n4,351.6\n2,350.4\n1,350.1\n", "--dimension 2", "named as a size"),
        ("cells,h (W/m2K),Nu\n1000,25.3,5.3\n4000,25.9,5.9\n16000,26.05,6.05\n", "--value Nu", "--dimension"),
        ("cells,h (W/m2K),Nu\n1000,25.3,5.3\n4000,25.9,5.9\n16000,26.05,6.05\n", "--dimension 2", "2 'h (W/m2K)', 3"),
        ("h,Nu,error\n4,5.3,0.8\n2,5.9,0.2\n1,6.05,0.05\n", "", "2 'Nu', 3 'error'"),
        ("dx,nx,dx^2\n0.4,5,0.16\n0.2,10,0.04\n0.1,20,0.01\n", "", "no column is left"),
        ("Nu Umax run\n5.3 42.5 a.log\n5.9 41.3 b.log\n6.05 41.0 c.log\n", "", "no column is named as a cell size"),
        ("Mesh (M),Nu\n0.5,5.3\n1.7,5.9\n5.8,6.05\n", "", "--as size or --as count"),
        ("mesh size,Nu\n10,6.05\n20,5.9\n40,5.3\n", "", "looks like cell counts"),
        ('cells,Q\n8000,"1,520"\n32000,"1,480"\n128000,"1,470"\n', "--dimension 2", "separate thousands"),
        ("mesh,h,Nu\nA,4,5.3\nB,2,5.9\nC,1,6.05\nGhia et al.,,6.1\n", "", "line 5"),
        ("level,Nu\n1,5.3\n2,5.9\n3,6.05\n", "", "only numbers the meshes"),
        (f"mesh,cells,Nu\nxfine,64000,\n{STUDY}", "--dimension 2", "line 2"),
        (f"mesh,cells,Nu\n{STUDY.replace('5.9', 'NaN')}", "--dimension 2", "Nu: on line 3"),
        (f"mesh,cells,Nu\n{STUDY}{STUDY}", "--dimension 2", "1000, 4000, 16000 in several rows"),
    ],
)
def test_a_table_that_leaves_doubt_is_asked_about(cli, text, flags, cause):
    Path("study.csv").write_text(text)
    cli("gci", "study.csv", *flags.split()).assert_refused(cause)


def build_table(header, row_format, first_row=None):
    """Return a table of four meshes, whose error is 0.37 h."""
    rows = [row_format.format(h=1 / n, n=n, level=level, error=0.37 / n) for level, n in enumerate((10, 20, 40, 80))]
    return "\n".join([header, first_row or rows[0], *rows[1:], ""])


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("dx,dx^2,relative error\n0.4,0.16,0.148\n0.2,0.04,0.074\n0.1,0.01,0.037\n", ""),
        (build_table("nx,dx,max_error", "{n},{h},{error}"), ""),
        (build_table("level,h,1/h,e", "{level},{h},{n},{error}"), ""),
        (build_table("h,e,e_exact", "{h},{error},0"), ""),
        (build_table("cells error_T", "{n} {error} 1.00", "10 0.037 -"), "--dimension 1"),
        (build_table("n cells L2", "{level} {n} {error} 2.00 1.00", "0 10 0.037 - -"), "--dimension 1"),
        (build_table("cycle cells dofs L2", "{level} {n} {n}1 {error} 1.0", "0 10 101 0.037 -"), "--dimension 1"),
        (build_table("cycle n cells L2", "{level} {n} {error} 1.0", "0 10 0.037 -"), "--dimension 1"),
        (
            build_table("N,error,log_N,log10(error)", "{n},{error},{level}.5,-{level}.5") + "inf,0,9,9\n",
            "--dimension 1",
        ),
        (build_table("h error order", "{h} {error} 1.00", "0.1 0.037"), ""),
        (build_table("h,error,EOC", "{h},{error},1.00", "0.1,0.037,"), ""),
        (build_table("mesh,h,e", "M{level},{h},{error}") + "Reference,,0\n", ""),
        (build_table("mesh,h,e", "M{level},{h},{error}") + "Ghia,0,0\n", ""),
        (build_table("s,Pe,h,e", "a,1,{h},{error}") + "a,5,0.1,7\nb,1,0.1,7\n", "--rows s=a --rows Pe=1"),
    ],
)
def test_columns_and_rows_that_are_no_results_are_not_taken(cli, text, flags):
    Path("study.txt").write_text(text)
    result = cli("gci", "study.txt", *flags.split(), "--format=json").json
    assert (result["order"], result["extrapolated"]) == pytest.approx((1, 0), abs=1e-9)


@pytest.mark.parametrize(
    ("header", "proposal"),
    [("h,L2_error,wall_time", "--value L2_error"), ("h,Nu,melt_time", None), ("h,Nu,error", None)],
)
def test_a_value_column_is_proposed_only_with_evidence(cli, header, proposal):
    Path("study.csv").write_text(build_table(header, "{h},{error},{n}"))
    outcome = cli("gci", "study.csv")
    outcome.assert_refused("several columns could be the value")
    assert outcome.stderr.partition("as in: chtverify gci study.csv ")[2].strip() == (proposal or "")


def test_cautions(cli):
    assert "order 6.00 is implausible" in cli("gci", "--sizes=1,2,4", "--values=1,64,4096").stderr
    assert "ratio of 1.1 is small" in cli("gci", "--sizes=1,1.1,1.21", "--values=1,1.21,1.4641").stderr
    assert "ratio of 8 is implausible" in cli("gci", "--sizes=1,8,64", "--values=1,8,64").stderr
    assert not cli("gci", "--sizes=1,2,4", "--values=1,4,16").stderr
