"""The process that runs one job."""

import pkgutil
import sys
import time
import traceback
from dataclasses import replace
from pathlib import Path

from rimecast.errors import AmbiguousInputError, RimecastError
from rimecast.jobs.processes import die_with_parent
from rimecast.store.jobs import Jobs
from rimecast.workflows.workspace import User, Workspace

REPORT_SECONDS = 0.25


class Cancelled(BaseException):
    """Not an `Exception`, so that a workflow's own error handling lets it through."""


class Reporter:
    """A `Progress` that writes to the job's row. It keeps every curve point, but skips mere repeats of a message."""

    def __init__(self, jobs: Jobs, job_id: int) -> None:
        self._jobs = jobs
        self._job_id = job_id
        self._points: list[dict[str, float]] = []
        self._share = 0.0
        self._message = ""
        self._due = 0.0

    def __call__(self, share: float, message: str, **points: float) -> None:
        news = message != self._message
        self._share, self._message = min(1.0, max(0.0, float(share))), message
        if points:
            self._points.append({name: float(value) for name, value in points.items()})
        if (news or time.monotonic() >= self._due) and not self.flush():
            raise Cancelled

    def flush(self) -> bool:
        self._due = time.monotonic() + REPORT_SECONDS
        return self._jobs.report(self._job_id, self._share, self._message, self._points)


def run_job(workspace: Workspace, job_id: int, target: str) -> None:
    jobs = workspace.store.jobs
    reporter = Reporter(jobs, job_id)
    try:
        job = jobs.get(job_id)
        workflow = pkgutil.resolve_name(target)
        result = workflow(replace(workspace, user=User(job.author)), job.site, progress=reporter, **job.params)
        reporter.flush()
        jobs.finish(job_id, result)
    except Cancelled:
        pass
    except AmbiguousInputError as error:
        jobs.fail(job_id, error.cause, error.remedy, error.option, error.choices)
    except RimecastError as error:
        jobs.fail(job_id, error.cause, error.remedy)
    except MemoryError:
        jobs.fail(job_id, "The computer ran out of memory.", "Close other programs, or use less data.")
    except Exception as error:
        traceback.print_exc()
        jobs.fail(
            job_id,
            f"Rimecast met a fault of its own ({type(error).__name__}: {error}).",
            "Nothing was half stored. The terminal that runs Rimecast has the details for a bug report.",
        )


if __name__ == "__main__":
    die_with_parent()
    with Workspace.open(Path(sys.argv[1])) as opened:
        run_job(opened, int(sys.argv[2]), sys.argv[3])
