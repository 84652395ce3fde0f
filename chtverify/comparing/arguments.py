"""Validates the arguments that `run_suite` and `run_sweep` share."""

import os
import pickle
from pathlib import Path
from typing import Any

from problems.errors import InputError, require
from problems.specs import Spec

JOB_COUNT = Spec("number of processes", 1, 256, integer=True)


def parse_job_count(jobs: Any, work: object) -> int:
    """Return `jobs` as an integer. For more than one process, `work` must be picklable."""
    job_count: int = JOB_COUNT.parse("jobs", jobs)
    if job_count > 1:
        try:
            pickle.dumps(work)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"jobs = {job_count} needs functions that are defined at the top level of a module: {error}"
            ) from None
    return job_count


def parse_output_directory(out: Any) -> Path | None:
    require(out is None or isinstance(out, str | os.PathLike), f"out must be a path or None, not {type(out).__name__}")
    return None if out is None else Path(out)
