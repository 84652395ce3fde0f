"""The command line. Each command's work, and every heavy import, lies in `chtverify.commands`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from chtverify import __version__
from chtverify.commands.ending import judging_a_solver, run_to_an_end
from chtverify.commands.flags import Command
from problems.errors import InputError

app = typer.Typer(
    help="Reference solutions and solver verification for conjugate heat transfer.\n\n"
    "Exit status: 0 passed, 1 failed or inconclusive, 2 bad input, 3 a fault in chtverify itself.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Format(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"


def _encoded(form: Format) -> Format:
    """JSON and CSV are for programs, so they are UTF-8 whatever the console has."""
    if form != Format.text and hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    return form


FormatOption = Annotated[Format, Option("--format", callback=_encoded, help="Form of the standard output.")]
Jobs = Annotated[int | None, Option(min=1, max=256, help="Worker processes; by default the local cores.")]
Rtol = Annotated[float | None, Option(help="Refine a Navier–Stokes solution to this relative uncertainty.")]
Floor = Annotated[
    float | None, Option(help="The difference from the reference that counts as none; by default from the case.")
]
Quantity = Annotated[str, Option(help="temperature, heat-flux, or another that `list` shows.")]


def _version(asked: bool) -> None:
    if asked:
        print(f"chtverify {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    pass


@app.command(cls=Command)
def run(
    cases: Annotated[
        list[str] | None,
        Argument(help="Case files, folders of them, problems or shipped cases; by default the suite."),
    ] = None,
    out: Annotated[Path, Option(help="Folder for the report.")] = Path("reports"),
    quick: Annotated[
        bool, Option("--quick", help="Leave out slow checks, measured ranges and papers' figures.")
    ] = False,
    jobs: Jobs = None,
    verbose: Annotated[bool, Option("--verbose", help="Print every check and measured range.")] = False,
    form: FormatOption = Format.text,
) -> None:
    """Compare pairs of methods on the benchmark cases, and write the PDF report."""
    from chtverify.commands.run import run_cases

    raise typer.Exit(run_cases(cases or [], out, quick, jobs, form, verbose))


@app.command("list", cls=Command)
def list_(
    problem: Annotated[str | None, Argument(help="A problem to show in full.")] = None,
    form: FormatOption = Format.text,
) -> None:
    """Show the problems, their parameters, methods and ranges."""
    from chtverify.commands.listing import show

    show(problem, form)


@app.command(cls=Command)
def solve(
    problem: Annotated[str, Argument(help="A problem's name or a case file.")],
    values: Annotated[list[str] | None, Argument(help="Parameters and settings, as name=value.")] = None,
    method: Annotated[str | None, Option(help="By default exact, or numeric where there is none.")] = None,
    at: Annotated[str | None, Option(help="Positions, separated by commas.")] = None,
    quantity: Quantity = "temperature",
    rtol: Rtol = None,
    field: Annotated[
        Path | None, Option(help="Give the field at this file's x, y and z; `grid` covers the domain.")
    ] = None,
    plot: Annotated[Path | None, Option(help="Draw the solution to a .png, .svg or .pdf file.")] = None,
    advise: Annotated[bool, Option("--advise", help="List every method with its measured error instead.")] = False,
    fraction: Annotated[float | None, Option(help="Also give the time to this fraction of the steady rise.")] = None,
    form: FormatOption = Format.text,
) -> None:
    """Solve one problem by one method."""
    from chtverify.commands.solve import advise_case, solve_case

    words = (values or []) + [f"rtol={rtol}"] * (rtol is not None)
    if fraction is not None and (field or advise):
        raise InputError("--fraction cannot be used with --field or --advise")
    if field:
        from chtverify.commands.field import solve_field

        if at or advise:
            raise InputError("--field takes neither --at nor --advise")
        solve_field(problem, words, method, field, plot, form, quantity)
    elif not advise:
        solve_case(problem, words, method, at, quantity, plot, form, fraction)
    elif method or plot:
        raise InputError("--advise measures every method, and takes neither --method nor --plot")
    else:
        advise_case(problem, words, at, quantity, form)


class Scale(StrEnum):
    peak = "peak"
    local = "local"


@app.command(cls=Command)
def compare(
    case: Annotated[str, Argument(help="A problem's name, a case file or a named case.")],
    method: Annotated[list[str], Option(help="A method, or a formula of the case file. Repeat it for several.")],
    values: Annotated[
        list[str] | None,
        Argument(help="Parameters and settings, as name=value; reference.name=value sets the reference's only."),
    ] = None,
    reference: Annotated[str | None, Option(help="By default exact, or numeric where there is none.")] = None,
    tolerance: Annotated[
        float | None, Option(help="The largest relative error allowed: 0.01 is 1 %. By default there is no verdict.")
    ] = None,
    at: Annotated[str | None, Option(help="Positions, separated by commas.")] = None,
    span: Annotated[str | None, Option(help="The first and the last position; by default the whole wall.")] = None,
    points: Annotated[int | None, Option(help="The number of positions in the span; 41 by default.")] = None,
    quantity: Annotated[str | None, Option(help="By default that of a formula, or else temperature.")] = None,
    relative_to: Annotated[Scale, Option(help="Divide by the reference's peak or its local value.")] = Scale.peak,
    form: FormatOption = Format.text,
) -> None:
    """Compare methods or your own formulas with a reference, station by station."""
    from chtverify.commands.compare import compare_case

    status = compare_case(
        case,
        values or [],
        method,
        reference,
        tolerance=tolerance,
        at=at,
        span=span,
        quantity=quantity,
        form=form,
        points=points,
        relative_to=relative_to.value,
    )
    raise typer.Exit(status)


XColumn = Annotated[str | None, Option(help="The column of x, by name or by number from 1.")]
YColumn = Annotated[str | None, Option(help="The column of y, or none.")]
ZColumn = Annotated[str | None, Option(help="The column of z, or none.")]
HeatFluxColumn = Annotated[str | None, Option(help="The column of the wall's heat flux.")]
UColumn = Annotated[str | None, Option(help="The column of the velocity along x; none judges without it.")]
VColumn = Annotated[str | None, Option(help="The column of the velocity along y; none judges without it.")]
PressureColumn = Annotated[str | None, Option(help="The column of the pressure; none judges without it.")]
RegionColumn = Annotated[str | None, Option(help="The column that gives each row's region, or none.")]
Value = Annotated[
    str | None, Option(help="The values' column, by name or number; or one for each block: brick=T1,foam=T2.")
]
Radius = Annotated[str | None, Option(help="The axes that make a cylinder's radius: xy, or x or y on an r–z mesh.")]
ZoneOption = Annotated[str | None, Option(help="Block, patch, curve or sheet, by name or number; point or cell.")]
TimeOption = Annotated[
    str | None, Option(help="One of the file's times, or last; or its column; or both, as in Timestep=60.")
]
UnitOption = Annotated[str | None, Option(help="The unit in the file, if the header has none or a wrong one.")]
Origin = Annotated[str, Option(help="The file's x at the leading edge or film centre, in m or with a unit.")]
Judged = Annotated[str, Option(help="temperature, heat-flux, u, v or pressure; join several with commas.")]
Window = Annotated[str | None, Option(help="Judge only this part of the wall, in x/L: 0.05,0.95.")]
Probe = Annotated[str | None, Option(help="Where a history was taken, if its file does not say: x[,y[,z]].")]
TimeOrder = Annotated[float | None, Option(help="The order in time, where it is not that in space.")]
Reverse = Annotated[bool, Option("--reverse", help="The file's x runs backwards from --origin.")]
Negate = Annotated[bool, Option("--negate", help="Reverse the sign of the values, for another flux convention.")]


@app.command(cls=Command)
def check(
    context: typer.Context,
    case: Annotated[str, Argument(help="A case file or a named case.")],
    files: Annotated[list[Path], Argument(help="The solver's wall, field or history on each mesh; any name=value.")],
    tolerance: Annotated[
        float | None, Option(help="Ask for closeness, not convergence: the largest error allowed.")
    ] = None,
    window: Window = None,
    order: Annotated[float | None, Option(help="Require this order, within 0.2, on three or more meshes.")] = None,
    time_order: TimeOrder = None,
    floor: Floor = None,
    cells: Annotated[str | None, Option(help="Cell count of each file's mesh; by default its points count.")] = None,
    dimension: Annotated[int, Option(min=1, max=3, help="The dimension of the meshes, for --cells.")] = 2,
    steps: Annotated[
        str | None, Option(help="Time step of each file, for the order in time, and where it counts steps.")
    ] = None,
    probe: Probe = None,
    method: Annotated[str | None, Option(help="The reference; by default exact, or else numeric.")] = None,
    rtol: Rtol = None,
    quantity: Judged = "temperature",
    dimensionless: Annotated[bool, Option("--dimensionless", help="The files hold x/L and θ.")] = False,
    x: XColumn = None,
    y: YColumn = None,
    z: ZColumn = None,
    value: Value = None,
    heat_flux: HeatFluxColumn = None,
    u: UColumn = None,
    v: VColumn = None,
    pressure: PressureColumn = None,
    region: RegionColumn = None,
    zone: ZoneOption = None,
    time: TimeOption = None,
    x_unit: UnitOption = None,
    value_unit: UnitOption = None,
    origin: Origin = "0",
    reverse: Reverse = False,
    negate: Negate = False,
    radius: Radius = None,
    out: Annotated[Path, Option(help="Folder for check.pdf and check.json.")] = Path("reports"),
    report: Annotated[bool, Option(help="Whether to write check.pdf and check.json.")] = True,
    junit: Annotated[Path | None, Option(help="Write JUnit XML to this file.")] = None,
    form: FormatOption = Format.text,
) -> None:
    """Judge whether another solver converges to the reference, and if not, why."""
    from chtverify.commands.check import check_files
    from chtverify.commands.terminal import verdict_options

    options = verdict_options(context.params)
    with judging_a_solver():
        status = check_files(case, files, out if report else None, junit, form, options)
    raise typer.Exit(status)


@app.command(cls=Command)
def inspect(
    context: typer.Context,
    file: Annotated[Path, Argument(help="A solver's output.")],
    quantity: Annotated[str, Option(help="temperature, heat-flux, u, v or pressure.")] = "temperature",
    x: XColumn = None,
    y: YColumn = None,
    z: ZColumn = None,
    value: Value = None,
    heat_flux: HeatFluxColumn = None,
    u: UColumn = None,
    v: VColumn = None,
    pressure: PressureColumn = None,
    region: RegionColumn = None,
    zone: ZoneOption = None,
    time: TimeOption = None,
    x_unit: UnitOption = None,
    value_unit: UnitOption = None,
    origin: Origin = "0",
    reverse: Reverse = False,
    negate: Negate = False,
    form: FormatOption = Format.text,
) -> None:
    """Show what is read from a solver's output."""
    from chtverify.commands.inspect import inspect_file
    from chtverify.readers.samples import Reading

    keywords = {name: flag for name, flag in context.params.items() if name not in ("file", "form")}
    inspect_file(file, Reading(**keywords), form)


class Sense(StrEnum):
    size = "size"
    count_ = "count"


class Procedure(StrEnum):
    celik = "celik"
    eca_hoekstra = "eca-hoekstra"


@app.command(cls=Command)
def gci(
    file: Annotated[Path | None, Argument(help="A table with one row per mesh, instead of --values.")] = None,
    values: Annotated[str | None, Option(help="The scalar on each mesh, separated by commas.")] = None,
    cells: Annotated[str | None, Option(help="The cell count of each mesh.")] = None,
    sizes: Annotated[str | None, Option(help="The cell size of each mesh, instead of --cells.")] = None,
    dimension: Annotated[int | None, Option(min=1, max=3, help="The dimension of the meshes, for cell counts.")] = None,
    method: Annotated[
        Procedure, Option(help="celik takes the three finest; eca-hoekstra four or more.")
    ] = Procedure.celik,
    limiter: Annotated[bool, Option("--limiter", help="Apply NASA's limits for orders far from two.")] = False,
    x: Annotated[str | None, Option(help="The column of cell sizes or counts, by name or by number from 1.")] = None,
    value: Annotated[str | None, Option(help="The column of the scalar.")] = None,
    zone: ZoneOption = None,
    sense: Annotated[
        Sense | None, Option("--as", help="What the mesh column holds, where its name leaves doubt.")
    ] = None,
    rows: Annotated[
        list[str] | None, Option(help="Take only the rows with COLUMN=VALUE. Repeat it for several.")
    ] = None,
    form: FormatOption = Format.text,
) -> None:
    """Estimate a scalar's order and uncertainty from three or more meshes."""
    from chtverify.commands.gci import from_options, report
    from chtverify.readers.mesh_study import read_study

    if file and (values or cells or sizes):
        raise InputError("give either a file or --values, not both")
    if not file and (x or value or zone or sense or rows):
        raise InputError("--x, --value, --zone, --as and --rows choose from a file, and none is given")
    study = (
        read_study(file, x, value, zone, dimension, sense, rows or [])
        if file
        else from_options(cells, sizes, values, dimension)
    )
    raise typer.Exit(report(study, method, limiter, form))


class Language(StrEnum):
    c = "c"
    fortran = "fortran"
    python = "python"


@app.command(cls=Command)
def export(
    case: Annotated[str, Argument(help="A case file or a named case.")],
    values: Annotated[list[str] | None, Argument(help="Parameters, as name=value.")] = None,
    method: Annotated[str | None, Option(help="The reference, whose equations the sheet states.")] = None,
    out: Annotated[Path | None, Option(help="Folder for the files; by default reports/CASE.")] = None,
    openfoam: Annotated[Path | None, Option(help="Also write an OpenFOAM case into this new folder.")] = None,
    level: Annotated[int, Option(min=0, max=5, help="The OpenFOAM mesh; each level halves the cell size.")] = 1,
    levels: Annotated[int, Option(min=0, max=6, help="How many levels of Gmsh and VTU meshes to write.")] = 3,
    mesh: Annotated[
        str | None, Option(help="Only this kind of mesh: uniform, distorted, non-matching or simplex.")
    ] = None,
    sources: Annotated[Language | None, Option(help="Print a manufactured case's functions instead.")] = None,
) -> None:
    """Write a case sheet, the reference and meshes, to set the case up in any solver."""
    from chtverify.commands.export import Meshing, export_case, export_sources

    if not sources:
        export_case(case, values or [], method, out, openfoam, Meshing(mesh, level, levels))
    elif out or openfoam:
        raise InputError("--sources prints the source terms as code, and takes neither --out nor --openfoam")
    else:
        export_sources(case, values or [], sources)


SolverOption = Annotated[str | None, Option(help="openfoam, in place of a command.")]
Timeout = Annotated[float, Option(help="Seconds that each run may take.")]
Scheduler = Annotated[str | None, Option(help="Run on the Dask cluster at this address.")]
Resume = Annotated[bool, Option("--resume", help="Keep the runs that the same command has finished.")]
Suffix = Annotated[str, Option(help="The ending of {out}, such as .vtu.")]
Closeness = Annotated[float | None, Option(help="Ask for closeness, not convergence.")]
Order = Annotated[float | None, Option(help="Require this order in space, within 0.2.")]
Refine = Annotated[str, Option(help="What each level refines: both, space or time.")]
About = Annotated[str, Option(help="Your words on the solver and its version, for the report.")]
RunFolder = Annotated[Path, Option(help="Folder for the runs and the report.")]
Levels = Annotated[
    int | None, Option(help="The number of meshes, up to 10. By default 3, and a fourth if the verdict needs it.")
]


@app.command(cls=Command)
def study(
    context: typer.Context,
    case: Annotated[
        str, Argument(help="all; one of its tracks: conduction, advection, radiation, flow; ladder; or one case.")
    ],
    command: Annotated[
        list[str] | None,
        Argument(help="Any name=value, then -- and your command, with {case} {level} {out} or {mesh}."),
    ] = None,
    solver: SolverOption = None,
    levels: Levels = None,
    timeout: Timeout = 600,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    last_failed: Annotated[
        bool, Option("--last-failed", help="Run only what did not pass last time, and what that blocked.")
    ] = False,
    about: About = "",
    mesh: Annotated[str, Option(help="What {mesh} is: uniform, distorted, non-matching or simplex.")] = "uniform",
    without: Annotated[str, Option(help="Leave out the rungs with these needs: contact,periodic.")] = "",
    strict: Annotated[bool, Option("--strict", help="Fail if any other rung is skipped.")] = False,
    suffix: Suffix = ".csv",
    tolerance: Closeness = None,
    order: Order = None,
    time_order: TimeOrder = None,
    floor: Floor = None,
    refine: Refine = "both",
    experiments: Annotated[bool, Option(help="Whether to test a failure's causes by further runs.")] = True,
    method: Annotated[str | None, Option(help="The reference; by default exact, or else numeric.")] = None,
    quantity: Judged = "temperature",
    dimensionless: Annotated[bool, Option("--dimensionless", help="The output holds x/L and θ.")] = False,
    x: XColumn = None,
    y: YColumn = None,
    z: ZColumn = None,
    value: Value = None,
    heat_flux: HeatFluxColumn = None,
    u: UColumn = None,
    v: VColumn = None,
    pressure: PressureColumn = None,
    region: RegionColumn = None,
    zone: ZoneOption = None,
    time: TimeOption = None,
    x_unit: UnitOption = None,
    value_unit: UnitOption = None,
    origin: Origin = "0",
    reverse: Reverse = False,
    negate: Negate = False,
    radius: Radius = None,
    window: Window = None,
    probe: Probe = None,
    rtol: Rtol = None,
    out: RunFolder = Path("reports"),
    junit: Annotated[Path | None, Option(help="Write JUnit XML here, and not to study.xml.")] = None,
    form: FormatOption = Format.text,
) -> None:
    """Run your solver on exact solutions that each add one term, and say which term is wrong."""
    from chtverify.commands.study import run_study

    with judging_a_solver():
        status = run_study(case, command or [], solver, out, junit, form, context.params)
    raise typer.Exit(status)


@app.command(cls=Command)
def explore(
    context: typer.Context,
    command: Annotated[
        list[str] | None, Argument(help="-- and your command, with {case} and {out}, and {mesh} if it takes one.")
    ] = None,
    seed: Annotated[int, Option(help="The same seed gives the same cases.")] = 0,
    cases: Annotated[int, Option(help="How many cases to draw that the solver accepts.")] = 100,
    without: Annotated[str, Option(help="Draw no case with these features: 3d,radiation.")] = "",
    with_: Annotated[str, Option("--with", help="Also draw these features: uneven-steps,restart.")] = "",
    strict: Annotated[bool, Option("--strict", help="Fail if the solver declines any other feature.")] = False,
    experiments: Annotated[bool, Option(help="Whether to shrink a case that fails.")] = True,
    solver: SolverOption = None,
    levels: Levels = None,
    timeout: Timeout = 600,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    about: About = "",
    mesh: Annotated[str | None, Option(help="The only kind of {mesh} beside uniform; by default every kind.")] = None,
    suffix: Suffix = ".csv",
    tolerance: Closeness = None,
    order: Order = None,
    time_order: TimeOrder = None,
    floor: Floor = None,
    refine: Refine = "both",
    x: XColumn = None,
    y: YColumn = None,
    z: ZColumn = None,
    value: Value = None,
    heat_flux: HeatFluxColumn = None,
    u: UColumn = None,
    v: VColumn = None,
    pressure: PressureColumn = None,
    region: RegionColumn = None,
    zone: ZoneOption = None,
    time: TimeOption = None,
    x_unit: UnitOption = None,
    value_unit: UnitOption = None,
    out: RunFolder = Path("reports"),
    junit: Annotated[Path | None, Option(help="Write JUnit XML here, and not to explore.xml.")] = None,
    form: FormatOption = Format.text,
) -> None:
    """Generate cases for your solver, and shrink each that it gets wrong to the smallest one."""
    from chtverify.commands.explore import run_exploration

    with judging_a_solver():
        status = run_exploration(command or [], solver, out, junit, form, context.params)
    raise typer.Exit(status)


@app.command(cls=Command)
def sweep(
    file: Annotated[str, Argument(help="A sweep file, or a shipped sweep that `list` shows.")],
    out: Annotated[Path | None, Option(help="Folder for the results; by default reports/SWEEP.")] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, Option(help="Run on the Dask cluster at this address.")] = None,
    form: FormatOption = Format.text,
) -> None:
    """Map methods' errors over ranges of parameters. Run it again to resume."""
    from chtverify.commands.sweep import run_sweep_file

    raise typer.Exit(run_sweep_file(file, out, jobs, scheduler, form))


def main() -> None:
    run_to_an_end(lambda: app(prog_name="chtverify"))
