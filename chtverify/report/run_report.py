"""The files of a run: the PDF, results.json, the tables and the figures."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path

from chtverify.cases.plans import Plan
from chtverify.cases.shipped import shipped_cases
from chtverify.export.sheet import sheet_table
from chtverify.output.earlier import Kind
from chtverify.output.files import to_json
from chtverify.output.manifest import write_outputs
from chtverify.output.reports import delete_archived_files, list_verdict_files
from chtverify.output.table_formats import as_csv, as_latex, as_markdown
from chtverify.report.chapters import THEORY
from chtverify.report.check_figures import MOST_PANELS, against_tolerance, along_the_wall
from chtverify.report.convergence import convergence_figure, convergence_table
from chtverify.report.errata import errata_tables, reference_table
from chtverify.report.figure_files import FOLDER, Drawn, drawn, figure_kinds
from chtverify.report.findings import overview, pairs_table, sentences
from chtverify.report.parameters import parameters_in
from chtverify.report.suite import Wanted
from chtverify.report.summaries import error_table, range_table, summary_table
from chtverify.report.typeset import Block, block, table_block, typeset
from compare.methods import METHODS
from compare.record import FORMAT_VERSION, CheckResult, SuiteResult
from compare.tables import Table, assignments, printable
from problems.catalogue import PROBLEMS

TITLE = "Conjugate heat transfer: verification report"
ALL_ERRORS, CONVERGENCE, ALONG_THE_WALL = "errors-against-tolerances", "{}-convergence", "{}-errors"  # figures' names
LONGEST_NOTE = 2500  # characters; a longer one could push a figure off its page
INTRODUCTION = (
    "Each check solves one problem by two methods, and compares them along the wall. Discretisation error is the "
    "difference between a mesh solver and the exact solution, which share no code. Truncation error is the difference "
    "between a paper's formula and the exact solution. Model error is the difference between two sets of equations, "
    "or between a user's formula and its reference. "
    "Against outside values, which are rounded or approximate, an error includes theirs. "
    "A check passes only if its error plus the reference's own error is within its tolerance."
)


def headline(run: SuiteResult) -> str:
    passed = sum(check.verdict == "pass" for check in run.checks)
    return f"{passed} of {len(run.checks)} checks passed"


def failures(run: SuiteResult) -> list[str]:
    return [f"{check.name}: {check.message}" for check in run.checks if check.verdict != "pass"] + run.faults


@dataclass(frozen=True)
class Contents:
    """What a run's report will hold, which is known before anything is solved."""

    plans: Sequence[Plan]
    wanted: Sequence[Wanted]
    names: Sequence[str]  # as on the command line
    quick: bool

    def files(self, folder: Path) -> dict[Path, Kind]:
        """All that it may write, each with the test for an earlier one."""
        figures = [ALL_ERRORS, *(each.name for each in self.wanted)]
        for plan in self.plans:
            figures += [CONVERGENCE.format(plan.problem), ALONG_THE_WALL.format(plan.problem)]
        return list_verdict_files("run", folder) | figure_kinds(folder, figures)

    def plans_of(self, problem: str) -> list[Plan]:
        return [plan for plan in self.plans if plan.problem == problem]

    def command(self, names: Sequence[str]) -> str:
        return shlex.join(["chtverify", "run", *names, *(["--quick"] if self.quick else [])])

    def command_of(self, problem: str) -> str:
        """The one that runs this problem's part again."""
        plans = self.plans_of(problem)
        own = [plan.own_file for plan in plans if plan.own_file]
        if not self.names or problem in self.names:
            return self.command([problem, *own])
        return self.command([plan.own_file or plan.name for plan in plans])

    def methods_of(self, problem: str) -> list[str]:
        """All of them for a case of the suite, and for another case those that it uses."""
        used = {"exact"} & set(METHODS[problem])
        for plan in self.plans_of(problem):
            if not plan.own_file:
                return list(METHODS[problem])
            used |= {name for check in plan.checks for name in (check.method, check.reference)}
            used |= {name for scan in plan.scans for name in (scan.method, str(scan.reference))}
        return [name for name in METHODS[problem] if name in used]

    def get_user_formulas(self, problem: str) -> list[tuple[str, str]]:
        """Return the name and the equation of each user's formula in a check or a range."""
        pairs = [pair for plan in self.plans_of(problem) for pair in (*plan.checks, *plan.scans)]
        formulas = [formula for pair in pairs for formula in pair.formulas.values()]
        return list(dict.fromkeys((formula.name, f"{formula.quantity} = {formula.source}") for formula in formulas))

    def uses_formulas(self, problem: str) -> bool:
        return any(METHODS[problem][name].kind == "formula" for name in self.methods_of(problem))


def write_report(run: SuiteResult, contents: Contents, exhibits: Mapping[str, Drawn | Table], folder: Path) -> None:
    report = _Report(run, contents, exhibits)
    report.compose()
    files: dict[Path, str | bytes] = {
        folder / "report.pdf": typeset(TITLE, report.blocks),
        folder / "results.json": results_json(run),
    }
    for figure in report.figures:
        files |= figure.files(folder)
    tables = {
        "summary": summary_table(run.checks),
        "errors": error_table(run.checks),
        "ranges": range_table(run.ranges),
    }
    for name, table in tables.items():
        for suffix, text in (("csv", as_csv(table)), ("md", as_markdown(table)), ("tex", as_latex(table))):
            files[folder / f"{name}.{suffix}"] = text
    write_outputs(files)
    delete_archived_files("run", folder)


def results_json(run: SuiteResult) -> str:
    return to_json({"format_version": FORMAT_VERSION, "verdict": run.verdict, **asdict(run)})


@dataclass
class _Report:
    """Gathers the blocks of the PDF, and the figures among them."""

    run: SuiteResult
    contents: Contents
    exhibits: Mapping[str, Drawn | Table]
    blocks: list[Block] = field(default_factory=list)
    figures: list[Drawn] = field(default_factory=list)

    def compose(self) -> None:
        run = self.run
        groups = {name: [check for check in run.checks if check.problem == name] for name in PROBLEMS}
        groups = {name: checks for name, checks in groups.items() if checks}
        self._first_page(groups)
        for name, checks in groups.items():
            self._chapter(name, checks)
        self._references(list(groups))
        self.blocks.append(block("chapter", "Appendix: methods, ranges and every check"))
        for name, checks in groups.items():
            self._appendix(name, checks)
        self._errata(list(groups))
        settings = {**run.versions, **{name: str(value) for name, value in run.settings.items() if name != "cases"}}
        self.blocks.append(block("note", f"Versions and settings: {assignments(settings)}"))

    def _first_page(self, groups: dict[str, list[CheckResult]]) -> None:
        run = self.run
        self.blocks += [
            block("note", f"chtverify {run.versions['chtverify']}, {date.today().isoformat()}"),
            block("verdict", headline(run), verdict=run.verdict),
            *(block("item", failure) for failure in failures(run)),
            table_block(overview(groups)),
            block("paragraph", INTRODUCTION),
        ]
        if len(run.checks) > MOST_PANELS:
            self._figure(drawn(against_tolerance(run.checks), ALL_ERRORS), self.contents.command(self.contents.names))
        if len(groups) > 1:
            self.blocks.append(block("contents"))
        if shared := list(dict.fromkeys(THEORY[name] for name in groups if name in THEORY)):
            self.blocks += [block("chapter", "Shared equations"), *(block("problem", name) for name in shared)]

    def _chapter(self, problem: str, checks: list[CheckResult]) -> None:
        command = self.contents.command_of(problem)
        ranges = [found for found in self.run.ranges if found.problem == problem]
        self.blocks += [
            block("chapter", PROBLEMS[problem].title),
            block("lead", sentences(checks, ranges)),
            block("problem", problem),
            table_block(pairs_table(checks), (0, 1)),
        ]
        for wanted in self.contents.wanted:
            if wanted.problem == problem:
                self._exhibit(wanted, command)
        if figure := convergence_figure(checks, self.contents.plans_of(problem)):
            self._figure(drawn(figure, CONVERGENCE.format(problem)), command)
            self.blocks.append(table_block(convergence_table(checks), (1,)))
        if len(self.run.checks) > MOST_PANELS:
            checks = [check for check in checks if check.verdict != "pass"]
        if figure := along_the_wall(checks):
            self._figure(drawn(figure, ALONG_THE_WALL.format(problem)), command)

    def _exhibit(self, wanted: Wanted, command: str) -> None:
        if wanted.own_file:
            plan = next(plan for plan in self.contents.plans if plan.own_file == wanted.own_file)
            sheet = sheet_table(plan.source.case)
            caption = f"The case {plan.own_file}: {plan.title}" if plan.title else f"The case {plan.own_file}."
            self.blocks.append(table_block(Table(caption, sheet.header, sheet.rows), (1,)))
        exhibit = self.exhibits.get(wanted.name)  # one that could not be made is among the failures
        if isinstance(exhibit, Table):
            self.blocks.append(table_block(exhibit))
        elif exhibit:
            self._figure(exhibit, command)

    def _figure(self, figure: Drawn, command: str) -> None:
        notes = [
            f"Parameters: {_cut(figure.parameters)}.",
            f"Redraw with “{_cut(command)}”. Files: {FOLDER}/{figure.name}.svg and .csv.",
        ]
        self.blocks.append(block("figure", figure.caption, svg=figure.svg, notes=list(map(printable, notes))))
        self.figures.append(figure)

    def _references(self, problems: list[str]) -> None:
        cases = [plan.name for plan in self.contents.plans if not plan.own_file]
        # The stock figures of a problem show cases that need not be in the run.
        for wanted in self.contents.wanted:
            exhibit = self.exhibits.get(wanted.name)
            if isinstance(exhibit, Drawn) and not wanted.own_file:
                cases += [name for name in shipped_cases() if f"{name}:" in exhibit.parameters]
        table = reference_table([*problems, *cases])
        if table.rows:
            self.blocks += [block("chapter", "References"), table_block(table, (1,))]

    def _appendix(self, problem: str, checks: list[CheckResult]) -> None:
        methods = [METHODS[problem][name] for name in self.contents.methods_of(problem)]
        rows = [[method.name, method.source, method.range] for method in methods]
        rows += [[name, equation, "none"] for name, equation in self.contents.get_user_formulas(problem)]
        self.blocks += [
            block("section", PROBLEMS[problem].title),
            table_block(Table("", ["Method", "Source", "Stated range"], rows), (1, 2)),
            table_block(_case_table(self.contents.plans_of(problem)), (1,)),
        ]
        ranges = range_table([found for found in self.run.ranges if found.problem == problem])
        if ranges.rows:
            rows = [row[1:] for row in ranges.rows]
            self.blocks.append(table_block(Table(ranges.caption, ranges.header[1:], rows), (1,)))
        self.blocks += _check_blocks(checks)

    def _errata(self, problems: list[str]) -> None:
        tables = errata_tables([name for name in problems if self.contents.uses_formulas(name)])
        if not tables:
            return
        caveat = "The copies of the papers were extracted text, so an original may be right where a copy is wrong."
        self.blocks += [block("chapter", "Appendix: errata"), block("lead", caveat)]
        self.blocks += [table_block(table, tuple(range(1, len(table.header)))) for table in tables]


def _cut(text: str) -> str:
    return text if len(text) <= LONGEST_NOTE else f"{text[:LONGEST_NOTE]} …"


def _case_table(plans: Sequence[Plan]) -> Table:
    rows = []
    for plan in plans:
        parameters = _cut(parameters_in(plan, [check.problem for check in plan.checks]))
        rows.append([plan.name, f"{plan.title}: {parameters}" if plan.title else parameters])
    return Table("", ["Case", "With the parameters of its checks"], rows)


def _check_blocks(checks: Sequence[CheckResult]) -> list[Block]:
    errors = error_table(checks)
    reasons = list(dict.fromkeys(check.reason for check in checks))
    rows = [[*row[:-1], str(reasons.index(c.reason) + 1), row[-1]] for row, c in zip(errors.rows, checks, strict=True)]
    numbered = "  ".join(f"({index}) {reason}" for index, reason in enumerate(reasons, 1))
    return [
        table_block(Table(errors.caption, [*errors.header[:-1], "Reason", "Verdict"], rows)),
        block("note", f"Reasons for the tolerances: {numbered}"),
    ]
