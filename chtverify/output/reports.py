"""The files in which each command states its verdict. A run that reaches none must not leave an earlier one there."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from chtverify.output import earlier
from chtverify.output.manifest import is_edited, record_outputs
from problems.errors import InputError

_RUN_TABLES = (f"{name}.{suffix}" for name in ("summary", "errors", "ranges") for suffix in ("csv", "md", "tex"))
VERDICT_FILES: dict[str, dict[str, earlier.Kind]] = {
    "check": {"check.pdf": earlier.CHECK_PDF, "check.json": earlier.CHECK_JSON},
    "study": {"study.pdf": earlier.STUDY_PDF, "study.json": earlier.STUDY_JSON},
    "explore": {"explore.pdf": earlier.EXPLORE_PDF, "explore.json": earlier.EXPLORE_JSON},
    "run": {"report.pdf": earlier.RUN_PDF, "results.json": earlier.RUN_JSON}
    | dict.fromkeys(_RUN_TABLES, earlier.RUN_TABLE),
}


def list_verdict_files(command: str, directory: Path) -> dict[Path, earlier.Kind]:
    """Return the paths in `directory`, each with the test for an earlier output of its kind."""
    return {directory / name: is_own for name, is_own in VERDICT_FILES[command].items()}


def archive_verdict_files(command: str, directory: Path, inputs: Collection[str] = ()) -> None:
    """Rename each unedited file of `command` to earlier-NAME. What cannot be renamed is refused when it is claimed."""
    for path, is_own in list_verdict_files(command, directory).items():
        with suppress(OSError, InputError):
            if path.is_file():
                earlier.claim({path: is_own, _get_archive_path(path): is_own}, inputs)
                record_outputs([path.replace(_get_archive_path(path))])


def delete_archived_files(command: str, directory: Path) -> None:
    """Delete the unedited files that `archive_verdict_files` renamed, once there is a new verdict."""
    for path, is_own in list_verdict_files(command, directory).items():
        archive = _get_archive_path(path)
        if archive.is_file() and is_own(archive) and not is_edited(archive):
            archive.unlink()


def _get_archive_path(path: Path) -> Path:
    return path.with_name(f"earlier-{path.name}")
