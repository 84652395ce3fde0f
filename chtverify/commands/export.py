"""chtverify export"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from chtverify.analysis.model_selection import require_valid_default, select_model
from chtverify.cases.case import Case
from chtverify.cases.opening import open_case
from chtverify.commands.terminal import name_values, warn
from chtverify.export.case_files import set_up_files
from chtverify.export.mesh_files import mesh_files
from chtverify.export.meshes import build, fits
from chtverify.output.earlier import EXPORTED_TABLE, SET_UP, SHEET, VTU, claim, exported_case, exported_mesh
from chtverify.output.files import to_json, write_files
from chtverify.output.manifest import record_outputs
from compare.tables import printable
from problems.errors import require
from problems.set_up.data import set_up_data
from problems.set_up.record import MESH_KINDS
from problems.specs import Spec


@dataclass(frozen=True)
class Meshing:
    """The `kind` that the user chose, the `level` of an OpenFOAM case, and the number of `levels` of mesh files."""

    kind: str | None
    level: int
    levels: int


def export_case(
    target: str, words: list[str], method: str | None, out: Path | None, openfoam: Path | None, meshing: Meshing
) -> None:
    wanted = MESH_KINDS if meshing.kind is None else [Spec("", choices=MESH_KINDS).parse("mesh", meshing.kind)]
    opened, settings = open_case(target, name_values(words))
    require(set(settings) <= {"rtol"}, f"export takes parameters and rtol, but not {', '.join(settings)}")
    foam = {}
    if not openfoam:
        case = select_model(opened, method).in_si()
    else:
        from chtverify.export.openfoam import openfoam_files, openfoam_method

        # An earlier run's results would be taken up by the solver, on the wrong mesh.
        require(not (openfoam.is_dir() and any(openfoam.iterdir())), f"{openfoam} is not empty: choose a new folder")
        if method is None:
            require_valid_default(opened)
        case = select_model(opened, method or openfoam_method(opened)).in_si()
        foam = {openfoam / name: text for name, text in openfoam_files(case, meshing.level, wanted[0]).items()}
    contents, notes = set_up_files(case, method, settings, wanted[0])
    warn(notes)
    folder = out or openfoam or Path("reports") / case.name
    files = {folder / name: text for name, text in contents.items()}
    if (folder / "case.toml").resolve() == Path(target).resolve():
        require(not words, f"{target} would no longer state this case: choose another folder with --out")
        del files[folder / "case.toml"]  # the user's own case file is never replaced by its rewritten form
    kinds = {".md": SHEET, ".toml": exported_case, ".csv": EXPORTED_TABLE, ".msh": exported_mesh, ".vtu": VTU}
    kinds[".json"], levels = SET_UP, 0 if openfoam else meshing.levels
    meshes = {folder / "meshes" / name: data for name, data in _meshes(case, method, levels, wanted).items()}
    claim({path: kinds[path.suffix] for path in (*files, *meshes)}, [target])
    write_files({**files, **meshes, **foam})
    record_outputs([*files, *meshes])
    print("\n".join(printable(str(path)) for path in (*files, *[folder / "meshes"] * bool(meshes))))
    if openfoam:
        (openfoam / "Allrun").chmod(0o755)
        print(
            printable(f"{openfoam}: run Allrun there, then check the .raw file in postProcessing, or else this folder")
        )


def _meshes(case: Case, method: str | None, levels: int, kinds: Sequence[str]) -> dict[str, bytes]:
    """With the set-up for each kind, since the needs and the faces of an interface depend on it."""
    shape, set_up, files = case.shape(method), case.set_up(method), dict[str, bytes]()
    for kind, level in product(kinds, range(levels)):
        if shape and fits(shape.geometry, level, kind):
            files |= mesh_files(build(shape, level, kind), f"{kind}-{level}")
            files |= {f"{kind}.json": to_json(set_up_data(set_up, kind)).encode()} if set_up else {}
        elif shape:
            warn([f"the {kind} mesh of level {level} is too large to write"])
    return files


def export_sources(target: str, words: list[str], language: str) -> None:
    from chtverify.export.sources import source_code

    problem = open_case(target, name_values(words))[0].problem
    code = source_code(problem, language)
    warn(problem.cautions(""))
    print(code, end="")
