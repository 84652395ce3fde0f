"""python -m benchmarks.zoo prints how many of the bugs fail `study all`, and how good their causes are."""

import argparse
import sys
from functools import partial

from benchmarks.zoo import trials
from benchmarks.zoo.bugs import BUGS
from chtverify.output.table_formats import as_markdown
from compare.workers import local_cores, run_tasks


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.zoo", description=__doc__)
    parser.add_argument("words", nargs="*", help="take only the bugs whose name or rung holds one of these")
    parser.add_argument("--own-rung", action="store_true", help="study only the rung that adds each bug's term")
    parser.add_argument("--verbose", action="store_true", help="print what each study says")
    parser.add_argument("--jobs", type=int, default=local_cores())
    options = parser.parse_args()
    words = options.words or [""]
    chosen = [index for index, bug in enumerate(BUGS) if any(word in bug.what or word in bug.rung for word in words)]
    if not chosen:
        parser.error("no bug has such a name or rung")
    if not options.words and (sound := trials.studied([])).verdict != "pass":
        sys.exit(f"The solver does not pass without a bug:\n{sound}")

    outcomes = {}
    for task, found in run_tasks([partial(trials.outcome, index, options.own_rung) for index in chosen], options.jobs):
        if isinstance(found, BaseException):
            raise found
        bug = BUGS[chosen[task]]
        outcomes[bug] = found
        if options.verbose:
            print(f"{bug.what}: {found.grade}, {found.seconds:.1f} s\n{found.findings}\n", flush=True)
    in_order = {bug: outcomes[bug] for bug in BUGS if bug in outcomes}
    for table in (trials.table_of_rungs(in_order), trials.table_of_causes(in_order)):
        print(f"{table.caption}\n\n{as_markdown(table)}\n")


if __name__ == "__main__":
    main()
