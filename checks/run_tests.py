"""Runs a tier of the tests for scripts/test, and keeps every core busy while it does.

`cargo test` runs one test program after another, so cores idle while each one's last test ends. Here
the tests of all programs are jobs in one queue, the longest first.
"""

import argparse
import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
QUICK = ROOT / "checks/quick.txt"
CARGO_TEST = ["cargo", "test", "--locked", "--workspace"]

# The jobs that start first, in this order. They only compute, so they yield to the others, some of
# which talk to a virtual board under a timeout.
LONGEST = ["commands bitstream::*", "commands rgmii::*", "proofs *", "gateware *", "engines *"]
# Each test of these programs is a job. Elsewhere a module is one, since its tests share their models.
ONE_BY_ONE = ["commands", "proofs", "engines"]
# The examples of these crates are long measurements with scripts of their own.
NOT_RUN = ["cli", "checks"]
# A job that hangs is ended after this, so that the run can name it.
JOB_LIMIT = "40m"
SKIP = re.compile(r"SKIPPED .*|test .* \.\.\. ignored.*")


@dataclass
class Job:
    name: str
    command: list[str]
    folder: Path
    status: int = 0
    output: str = ""
    processor_s: float = 0
    elapsed_s: float = 0

    def rank(self) -> int:
        ranks = (rank for rank, pattern in enumerate(LONGEST) if fnmatchcase(self.name, pattern))
        return next(ranks, len(LONGEST))

    def run(self) -> "Job":
        command = ["nice", *self.command] if self.rank() < len(LONGEST) else self.command
        command = ["timeout", "--verbose", JOB_LIMIT, *command]
        start = time.monotonic()
        # A file, not a pipe: a program that a test has left behind must not hold the job open.
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            child = subprocess.Popen(
                command, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
            _, status, usage = os.wait4(child.pid, 0)
            self.status = child.returncode = os.waitstatus_to_exitcode(status)
            log.seek(0)
            self.output = log.read()
        self.processor_s, self.elapsed_s = usage.ru_utime + usage.ru_stime, time.monotonic() - start
        return self


@dataclass
class Program:
    name: str
    path: str
    crate: Path
    has_tests: bool

    def job_of(self, test: str) -> str:
        if self.name in ONE_BY_ONE:
            return test
        return test.split("::")[0] if "::" in test else "tests"

    def tests(self, *options: str) -> list[str]:
        listing = subprocess.check_output([self.path, "--list", *options], cwd=self.crate, text=True)
        return re.findall(r"^(\S+): test$", listing, re.MULTILINE)


def build() -> Iterator[Program]:
    """The test programs and the examples. A crate's unit tests are named `CRATE/src`."""
    command = [*CARGO_TEST, "--no-run", "--message-format", "json-render-diagnostics"]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=False)
    if built.returncode:
        sys.exit(built.returncode)
    for artifact in map(json.loads, built.stdout.splitlines()):
        if not artifact.get("executable"):
            continue
        crate, target = Path(artifact["manifest_path"]).parent, artifact["target"]
        name = target["name"] if target["kind"] in (["test"], ["example"]) else f"{crate.name}/src"
        if artifact["profile"]["test"] or (target["kind"] == ["example"] and crate.name not in NOT_RUN):
            yield Program(name, artifact["executable"], crate, artifact["profile"]["test"])


def jobs(tier: str, scratch: Path, failures: list[str]) -> Iterator[Job]:
    lines = (line.strip() for line in QUICK.read_text().splitlines())
    quick = [line for line in lines if line and not line.startswith("#")]
    unused = set(quick)
    for program in build():
        if not program.has_tests:
            yield Job(f"example {program.name}", [program.path], scratch)
            continue
        ignored = [] if tier == "all" else program.tests("--ignored")
        chosen = []
        for test in sorted(program.tests()):
            patterns = {pattern for pattern in quick if fnmatchcase(f"{program.name} {test}", pattern)}
            unused -= patterns
            if test not in ignored and (patterns or tier != "quick"):
                chosen.append(test)
        for group, tests in itertools.groupby(chosen, program.job_of):
            command = [program.path, "--test-threads=1", "--include-ignored", "--exact", *tests]
            yield Job(f"{program.name} {group}", command, program.crate)
    failures += (f"no test matches `{pattern}` of {QUICK}" for pattern in sorted(unused))
    if tier != "quick":
        yield Job("doctests", [*CARGO_TEST, "--doc"], ROOT)


def run(queue: list[Job]) -> None:
    # The one job more uses a core while another waits for a download, a compile or a board.
    pool = ThreadPoolExecutor((os.cpu_count() or 1) + 1)
    try:
        for done in as_completed([pool.submit(job.run) for job in sorted(queue, key=Job.rank)]):
            job = done.result()
            # An example may print a whole Verilog file.
            output = "" if job.name.startswith("example ") and not job.status else job.output
            lines = "\n".join(line for line in output.splitlines() if line)
            print(f"--- {job.name} ({job.processor_s:.0f} s)\n{lines}", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tier", choices=["quick", "default", "all"])
    tier = parser.parse_args().tier
    start = time.monotonic()
    failures: list[str] = []
    with tempfile.TemporaryDirectory() as scratch:
        queue = list(jobs(tier, Path(scratch), failures))
        built = time.monotonic()
        run(queue)

    print("\nprocessor  elapsed  the slowest jobs, with the models and tools that they compiled")
    for job in sorted(queue, key=lambda job: -job.processor_s)[:20]:
        print(f"{job.processor_s:7.0f} s {job.elapsed_s:6.0f} s  {job.name}")
    passed = sum(int(count) for job in queue for count in re.findall(r"\. (\d+) passed;", job.output))
    print(
        f"\n{passed} tests passed. Building took {built - start:.0f} s, and running "
        f"{time.monotonic() - built:.0f} s ({sum(job.processor_s for job in queue):.0f} s of processor time)"
    )
    skips = [skip for job in queue for skip in SKIP.findall(job.output)]
    failures += (job.name for job in queue if job.status)
    if skips and os.environ.get("SLOTBAR_NO_SKIP"):
        failures.append("a test was skipped, and SLOTBAR_NO_SKIP is set")
    for line in [*skips, *(f"FAILED: {failure}" for failure in failures)]:
        print(line)
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
