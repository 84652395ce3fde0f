"""python -m benchmarks.exploring prints whether `explore` passes sound solvers, and how many hidden bugs it finds."""

import argparse
import sys
import time
from collections import Counter

import chtverify
from benchmarks.exploring.hunts import SEED, Hunt, hunted, rungs_run_by
from benchmarks.zoo.hidden_bugs import ELEMENTS, HIDDEN_BUGS, MESHED_VOLUMES, ROW_OF, VOLUMES, HiddenBug, Host
from chtverify.output.table_formats import as_markdown
from compare.tables import Table

HOSTS = {host.name: host for host in (VOLUMES, MESHED_VOLUMES, ELEMENTS)}
HEADINGS = ["Bug", "Row", "Passes `study all`", "Found", "Right features", "Further choices", "The finding"]


def print_sound(host: Host, seeds: range, with_: str) -> None:
    runs: Counter[str] = Counter()
    cases: Counter[str] = Counter()
    for seed in seeds:
        start = time.process_time()
        found = chtverify.explore(lambda case, level: host.solve(case, ()), seed, mesh=host.mesh, with_=with_ or ())
        own = Counter(case.verdict for case in found.cases)
        print(f"Seed {seed}: {found.verdict}, in {time.process_time() - start:.0f} s of CPU. Cases: {_counted(own)}.")
        for case in [*found.cases, *found.findings]:
            if case.verdict != "pass":
                print(f"  {case.name}, {case.verdict}: {case.trial.explanation}")
                print(f"    {case.case}: {' '.join(case.choices)}")
        sys.stdout.flush()
        runs[found.verdict] += 1
        cases += own
    print(f"\nRuns of {host.name}: {_counted(runs)}. Cases: {_counted(cases)}.")


def _counted(verdicts: Counter[str]) -> str:
    return (
        f"{verdicts['pass']} pass, {verdicts['inconclusive']} inconclusive, {verdicts['fail'] + verdicts['error']} fail"
    )


def print_bugs(bugs: list[HiddenBug], seed: int) -> None:
    hunts = []
    for bug in bugs:
        hunts.append(hunted(bug, seed))
        print(f"{hunts[-1].seconds:3.0f} s: {' | '.join(_row(hunts[-1]))}", file=sys.stderr, flush=True)
    hidden = [hunt for hunt in hunts if not hunt.rungs_against]
    found = [hunt for hunt in hidden if hunt.fault]
    right = [hunt for hunt in found if hunt.is_right]
    least = [hunt for hunt in right if not hunt.further_choices]
    rungs = ", ".join(f"{host.name} {rungs_run_by(host)}" for host in dict.fromkeys(bug.host for bug in bugs))
    caption = (
        f"Of {len(hunts)} bugs, {len(hidden)} pass `study all` (rungs that are run: {rungs}). With seed {seed}, "
        f"`explore` finds {len(found)} of those. For {len(right)} its first finding names the right features "
        f"(model-labelled), and for {len(least)} no further choice."
    )
    print(f"{caption}\n\n{as_markdown(Table(caption, HEADINGS, [_row(hunt) for hunt in hunts]))}")


def _row(hunt: Hunt) -> list[str]:
    bug = hunt.bug
    start = [f"{bug.what} (`--with {bug.with_}`)" if bug.with_ else bug.what, ROW_OF[bug]]
    if hunt.rungs_against:
        return [*start, f"no: {', '.join(hunt.rungs_against)}", "–", "–", "–", "–"]
    if hunt.fault is None:
        return [*start, "yes", "no", "–", "–", "–"]
    right = "yes" if hunt.is_right else "no"
    further = " ".join(hunt.further_choices) or "–"
    return [*start, "yes", f"in case {hunt.cases}", right, further, hunt.fault.explanation]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.exploring", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    sound = commands.add_parser("sound", help="explore a sound solver with several seeds")
    sound.add_argument("solver", nargs="?", choices=HOSTS, default=VOLUMES.name)
    sound.add_argument("first", type=int, help="the first seed")
    sound.add_argument("count", type=int, help="the number of seeds")
    sound.add_argument("--with", dest="with_", default="", metavar="FEATURES", help="as for chtverify explore")
    bugs = commands.add_parser("bugs", help="explore the solver with each hidden bug")
    bugs.add_argument("words", nargs="*", help="take only the bugs whose name or row holds one of these")
    bugs.add_argument("--seed", type=int, default=SEED)
    options = parser.parse_args()
    if options.command == "sound":
        print_sound(HOSTS[options.solver], range(options.first, options.first + options.count), options.with_)
        return
    words = options.words or [""]
    chosen = [bug for bug in HIDDEN_BUGS if any(word in bug.what or word == ROW_OF[bug] for word in words)]
    if not chosen:
        parser.error("no bug has such a name or row")
    print_bugs(chosen, options.seed)


if __name__ == "__main__":
    main()
