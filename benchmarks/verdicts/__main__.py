"""python -m benchmarks.verdicts [SERIES [SEED]] prints truth against verdict, for that many random series of a kind."""

import sys
from collections import Counter
from functools import partial

from benchmarks.verdicts import trials
from chtverify.output.table_formats import as_markdown
from compare.tables import Table
from compare.workers import local_cores, run_tasks

FIRST_SEED = 20_000  # the rules were chosen on lower seeds
# The kind of series, its digits, and for each truth the number of series that are run for each hundred.
ROWS = (
    ("P1", 8, {"sound": 200, "property": 100, "upwind": 20}),
    ("singular", None, {"sound": 200, "property": 40, "leak": 20}),
    ("smooth", 8, dict.fromkeys(trials.SMOOTH, 20)),
    ("P2", 8, dict.fromkeys(trials.ELEMENTS, 20)),
    *((kind, digits, dict.fromkeys(trials.ELEMENTS, 10)) for kind in ("smooth", "P1") for digits in (6, 5, 4)),
)


def main() -> None:
    count, first = (int(word) for word in [*sys.argv[1:], *["100", str(FIRST_SEED)][len(sys.argv) - 1 :]])
    series = [(kind, truth, digits, share) for kind, digits, shares in ROWS for truth, share in shares.items()]
    tasks = [(*row[:3], seed) for row in series for seed in range(first, first + row[3] * count // 100)]
    found = dict(run_tasks([partial(trials.outcome, *task) for task in tasks], local_cores()))
    for fault in (outcome for outcome in found.values() if isinstance(outcome, BaseException)):
        raise fault
    rows = []
    for kind, truth, digits, _ in series:
        outcomes = [found[index] for index, task in enumerate(tasks) if task[:3] == (kind, truth, digits)]
        verdicts, named = Counter(verdict for verdict, _ in outcomes), sum(named for _, named in outcomes)
        counts = [str(verdicts[verdict]) for verdict in ("pass", "inconclusive", "fail")]
        rows.append([kind, str(digits or "6 to 17"), truth, *counts, "" if truth == "sound" else str(named)])
    print(as_markdown(Table("", ["Series", "Digits", "Truth", "Pass", "Inconclusive", "Fail", "Cause named"], rows)))


if __name__ == "__main__":
    main()
