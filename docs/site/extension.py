"""What the site adds to the Markdown.

A page asks for an insertion by a comment on a line of its own, such as `<!-- sketch layers -->`, which a git host
does not show. Equations become MathML, so the site needs no script or font from elsewhere.
"""

import os
import re
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import chtverify
from chtverify.commands.listing import describe
from compare.methods.exports import list_solver_exports
from docs.site import pictures

INSERTION = re.compile(r"^<!-- (\w+) ?(\S*) -->$", re.MULTILINE)
LANGUAGES = {".py": "python", ".toml": "toml"}


def picture_folder(app: Sphinx) -> Path:
    return Path(app.doctreedir) / "pictures"


def address(app: Sphinx, path: Path) -> str:
    """Sphinx reads a leading slash as the folder of the pages."""
    return "/" + Path(os.path.relpath(path, app.srcdir)).as_posix()


def as_plain_text(text: str) -> str:
    return re.sub(r"([\\`*_$<>\[\]])", r"\\\1", text)


def sketch(app: Sphinx, problem: str) -> str:
    path = pictures.sketch(problem, picture_folder(app))
    return f"```{{image}} {address(app, path)}\n:alt: A sketch of {problem}\n:class: sketch\n:align: center\n```"


def figures(app: Sphinx, problem: str) -> str:
    blocks = []
    for path, caption in pictures.figures(problem, picture_folder(app)).items():
        options = f":alt: A figure of {problem}\n:class: exhibit"
        blocks.append(f"```{{figure}} {address(app, path)}\n{options}\n\n{as_plain_text(caption)}\n```")
    if not blocks:
        raise ValueError(f"the report has no figure of {problem}")
    return "\n\n".join(blocks)


def listing(app: Sphinx, name: str) -> str:
    """A file of the repository, in full."""
    path = pictures.ROOT / name
    return f"```{{literalinclude}} {address(app, path)}\n:language: {LANGUAGES[path.suffix]}\n:caption: {name}\n```"


def tables(app: Sphinx, problem: str) -> str:
    """What `chtverify list PROBLEM` prints."""
    described = describe(problem)
    lines = []
    for part in ("parameters", "quantities", "methods", "settings"):
        entries = described[part]
        if entries:
            lines += ["", f"## {part.capitalize()}", "", "```{list-table}", ":header-rows: 1", ""]
            lines += table_row({key: key.capitalize() for key in entries[0]}, code=())
            for entry in entries:
                lines += table_row(entry, code=("name", "method"))
            lines.append("```")
        if part == "quantities":
            lines += ["", f"The coordinate, for `--at`, is {as_plain_text(described['coordinate'])}."]
    return "\n".join(lines)


def table_row(entry: dict[str, Any], code: tuple[str, ...]) -> list[str]:
    lines = ["*"]
    for key, value in entry.items():
        text = "–" if value is None else str(value)
        lines.append(f"  - `{text}`" if key in code else f"  - {as_plain_text(text)}")
    return lines


def subpages(app: Sphinx, folder: str) -> str:
    return f"```{{toctree}}\n:hidden:\n:glob:\n\n{folder}/*\n```"


def include(app: Sphinx, name: str) -> str:
    """Return the page `name` of the project's root, with its links as they are seen from the directory of the pages."""
    text = (pictures.ROOT / name).read_text(encoding="utf-8").replace("](CHANGELOG.md)", "](docs/changelog.md)")
    return re.sub(r"\]\((?!#|\w+:)", "](../", text).replace("](../docs/", "](")


def reference(app: Sphinx, _: str) -> str:
    """The public functions, and then the classes."""
    directives = []
    for name in sorted(chtverify.__all__, key=lambda name: name[0].isupper()):
        if name[0].islower():
            directives.append(f".. autofunction:: chtverify.{name}")
        elif issubclass(getattr(chtverify, name), Exception):
            directives.append(f".. autoexception:: chtverify.{name}()")
        else:
            directives.append(f".. autoclass:: chtverify.{name}()")
    return "```{eval-rst}\n" + "\n".join(directives) + "\n```"


def tabulate_solvers(app: Sphinx, package: str) -> str:
    """Return a table for each problem, of the solvers that `package` exports."""
    lines = []
    for problem, exports in groupby(list_solver_exports(package), key=lambda export: export.problem):
        lines += ["", f"## {problem}", "", "```{list-table}", ":header-rows: 1", ""]
        lines += table_row({key: key for key in ("Function", "Source", "Range", "Settings")}, code=())
        for export in exports:
            method = export.method
            row = {"name": export.name, "source": method.source, "range": method.range}
            lines += table_row(row | {"settings": ", ".join(method.settings) or None}, code=("name",))
        lines.append("```")
    return "\n".join(lines)


INSERTIONS: dict[str, Callable[[Sphinx, str], str]] = {
    make.__name__: make for make in (sketch, figures, listing, tables, subpages, include, reference)
}
INSERTIONS["solvers"] = tabulate_solvers


def insert(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = INSERTION.sub(lambda comment: INSERTIONS[comment[1]](app, comment[2]), source[0])


def prepare_pictures(app: Sphinx) -> None:
    pictures.clear_if_stale(picture_folder(app))


def write_inline_math(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(tex2mathml(node.astext(), as_block=False))
    raise nodes.SkipNode


def write_equation(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="equation">{tex2mathml(node.astext(), as_block=True)}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", prepare_pictures)
    app.connect("source-read", insert)
    app.add_html_math_renderer("mathml", (write_inline_math, None), (write_equation, None))
    return {"parallel_read_safe": True}
