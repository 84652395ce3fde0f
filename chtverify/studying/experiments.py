"""Runs the solver on changed tasks, up to a budget. What an experiment shows is for its caller to say."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from chtverify.studying.jobs import Task
from chtverify.studying.record import Trial

Run = Callable[[Task], Trial | None]  # runs and judges a task; None if its case has no reference


@dataclass
class Experiments:
    """Each runs in a folder of its own. `study` tests causes with them, and `explore` shrinks cases."""

    run: Run
    budget: int
    count: int = 0
    label: str = "experiment"  # of their folders

    @property
    def left(self) -> int:
        return self.budget - self.count

    def trial(self, task: Task) -> Trial | None:
        """None if the budget is spent, or if the task cannot be judged against a reference."""
        if not self.left:
            return None
        self.count += 1
        return self.run(replace(task, label=f"{self.label}-{self.count}"))
