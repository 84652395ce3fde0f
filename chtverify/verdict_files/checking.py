"""Checks a solver's output against a case: the functions behind `chtverify check`."""

from collections.abc import Mapping
from typing import Any

from chtverify.cases.opening import CaseLike
from chtverify.verdict_files.options import Options
from chtverify.verdict_files.pipeline import judge_results
from chtverify.verdict_files.request import Request
from compare.wording.record import Verification
from compare.wording.verification import verification_of
from problems.errors import require


def check(case: CaseLike, /, *meshes: Any, parameters: Mapping[str, Any] | None = None, **options: Any) -> Verification:
    """Compares a solver's values on one or more meshes with the reference of a case.

    With three or more meshes it asks whether they converge to the reference. With fewer, or with a `tolerance`, it asks
    whether the finest is close to it.

    Args:
        case: The name of a case, the path of a case file, or a dict of such a file's contents.
        *meshes: For each mesh, the solver's output file, a folder or a list of files, or a pair of arrays: positions
            along the wall or rows of points, and values.
        parameters: Values that override the case's.
        **options: The keywords below. Each is also a flag of `chtverify check`, with - in place of _.

    Keyword Args:
        tolerance: Asks only whether the finest mesh is this close, as a fraction of the largest temperature rise.
        window: The two ends of the part of the wall that is judged. They are in x/L, also for an SI case.
        order: Requires three meshes, and this order in space to within 0.2. Give 1 for a scheme that is meant to be
            first order.
        time_order: The order in time. With 1, take four times the steps each time that you halve the cells, so that the
            error in space still shows.
        floor: Lowers the difference that counts as none, which follows from the case and is 1e-5 or more.
        cells: Each mesh's number of cells. By default the points that are judged are counted, so give it if your points
            are samples along a line.
        dimension: The dimension of the meshes, for `cells`; 2 by default.
        steps: Each file's time step. It asks for the order in time.
        probe: The point at which a history was taken, unless its file says so.
        method: The reference's method. The default is `exact`, or `numeric` where there is none.
        rtol: The relative error to which a Navier–Stokes reference is refined; a hundredth of the tolerance by default.
        dimensionless: Whether the files hold x/L and θ, although the case is in SI units.
        quantity: "temperature"; "heat-flux", counted from the wall into the fluid; or for a solved flow "u", "v" or
            "pressure". Of several, joined by commas, the worst verdict counts.
        x: The column of the positions, by name or by number from 1.
        y: The column of the second coordinate, likewise; or "none" if the file has none.
        z: The column of the third coordinate, likewise.
        value: The column or array of the values of `quantity`, or a dict with an array for each block.
        heat_flux: The column or array of the wall's heat flux.
        u: The column or array of a solved flow's velocity along x; or "none" to judge without it.
        v: The same for the velocity along y.
        pressure: The same for the pressure.
        region: The column that gives each row's region.
        zone: The block, patch, curve or sheet to read, by name or number; or "point" or "cell".
        time: One of the file's times or steps, or "last"; the column that holds them; or both, as in "Timestep=60".
        x_unit: The unit of the positions. By default it is that of the header, or else SI.
        value_unit: The unit of the values, likewise.
        origin: The file's x at the leading edge or the film's centre.
        reverse: Whether the file's x runs backwards from `origin`, as a depth does.
        negate: Whether to reverse the sign of the values, for another convention of the flux.
        radius: The axes that make a cylinder's radius: "xy", "xz" or "yz" across a section, and "x", "y" or "z" on an
            r–z mesh.

    Returns:
        A `Verification`.

    Raises:
        InputError: The case, an option or a file is refused.
    """
    require(meshes, "give the solver's output on at least one mesh")
    request = Request.of(case, parameters, Options.of(**options))
    return verification_of(judge_results(request, meshes))


def assert_matches(case: CaseLike, /, *meshes: Any, **options: Any) -> Verification:
    """`check` for a test, which fails unless the verdict is a pass.

    Args:
        case: A case, as for `check`.
        *meshes: The solver's output on each mesh, as for `check`.
        **options: The keywords of `check`.

    Returns:
        The `Verification` of a pass.

    Raises:
        AssertionError: The verdict is not a pass. The message has the error table.
    """
    __tracebackhide__ = True
    result = check(case, *meshes, **options)
    if result.verdict != "pass":
        raise AssertionError("\n".join([f"{result.verdict}: {result.explanation}", *result.warnings, str(result)]))
    return result
