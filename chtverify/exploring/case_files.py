"""The case files that an exploration leaves, and the commands that run them again."""

import os
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from chtverify.cases.case import Case
from chtverify.export.sheet import case_toml
from chtverify.output.earlier import claim, exported_case, signed
from chtverify.output.files import write_files


@dataclass
class CaseFiles:
    """In one folder. Those of an earlier exploration are replaced, unless the user has edited one."""

    folder: Path
    _texts: dict[Path, str] = field(default_factory=dict)

    def require_replaceable(self) -> None:
        claim([(path, exported_case) for path in self._earlier()])

    def add(self, name: str, case: Case) -> Path:
        path = self.folder / f"{name}.toml"
        self._texts[path] = signed(case_toml(case))
        return path

    def write(self) -> None:
        self.require_replaceable()
        stale = [path for path in self._earlier() if path not in self._texts]
        write_files(self._texts)
        for path in stale:
            path.unlink()

    def _earlier(self) -> list[Path]:
        return sorted([*self.folder.glob("case-[0-9]*.toml"), *self.folder.glob("finding-[0-9]*.toml")])


def command_to_rerun(path: Path, mesh: str, solver: Any, options: Mapping[str, Any]) -> str:
    """`options` are those keywords of `study` that the user gave. For a function it is a line of Python."""
    given = {name: value for name, value in options.items() if name != "mesh"}
    if mesh != "uniform" or (callable(solver) and "mesh" in options):
        given["mesh"] = mesh
    if callable(solver):
        keywords = "".join(f", {name}={value!r}" for name, value in given.items())
        return f"chtverify.study({str(path)!r}, {getattr(solver, '__name__', 'solver')}{keywords})"
    words = ["chtverify", "study", str(path)]
    for name, value in given.items():
        flag = f"--{name.replace('_', '-')}"
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else value
        words.append(flag if value is True else f"{flag}={text}")
    words += ["--solver", solver] if isinstance(solver, str) else ["--", *map(os.fspath, solver)]
    return shlex.join(words)
