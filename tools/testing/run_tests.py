# SPDX-License-Identifier: GPL-2.0
"""Runs the linters and every kind of test, a job on each core, and adds up the results."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

TOP = Path(__file__).resolve().parents[2]
GUEST = "tools/testing/guest"
SELFTESTS = "tools/testing/selftests"
HOST_TESTS = ["tools/testing/host", GUEST]
PYTEST = [sys.executable, "-m", "pytest"]
GUEST_SECONDS = "2400"
NOT_OFFERED = 3  # the exit status of guest/kernel
NO_TESTS = 5  # and of pytest
LONGEST_FIRST = ["debug", "6.12", "icount", "lint", "host", "6.1", "kunit"]


@dataclass
class Job:
    name: str
    work: Callable[["Job"], None]
    kernel: str | None = None
    passed: int = 0
    failed: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    @property
    def out(self) -> Path:
        return TOP / "build/test" / self.name

    def say(self, line: str) -> None:
        sys.stdout.write(f"[{self.name}] {line}\n")
        sys.stdout.flush()

    def execute(self, *command: str) -> int:
        with subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as process:
            for line in process.stdout or ():
                if line.strip() and not line.startswith("collecting "):
                    self.say(line.rstrip())
        return process.returncode

    def boot(self, options: list[str], *command: str) -> int:
        assert self.kernel
        common = ["-nl", "-k", self.kernel, "-s", GUEST_SECONDS, "-o", str(self.out)]
        return self.execute(f"{GUEST}/run", *common, *options, *command)

    def conclude(self, status: int) -> None:
        """Count what went wrong around the tests, where no test took the blame."""
        if status == 124:
            self.failed.append("the guest died or hung")
        elif status == 125:
            self.failed.append("the kernel reported a fault or a leak")
        elif status and not self.failed:
            self.failed.append(f"exit status {status}")
        elif not (self.passed or self.failed or self.skipped):
            self.failed.append("no test ran")

    def count_junit(self) -> None:
        report = self.out / "junit.xml"
        for case in ElementTree.parse(report).iter("testcase") if report.exists() else ():
            name = f"{case.get('classname')}::{case.get('name')}"
            if case.find("failure") is not None or case.find("error") is not None:
                self.failed.append(name)
            elif (skip := case.find("skipped")) is not None:
                self.skipped.append(f"{name}: {skip.get('message')}")
            else:
                self.passed += 1

    def run(self) -> None:
        start = time.monotonic()
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir(parents=True)
        self.work(self)
        self.say(f"finished in {time.monotonic() - start:.0f} s")


def lint(job: Job) -> None:
    for check in subprocess.check_output(["tools/testing/lint"], text=True).split():
        job.say(check)
        status = job.execute("tools/testing/lint", check)
        if status == NOT_OFFERED:
            job.skipped.append(f"{check}: apt does not offer the kernel")
        elif status:
            job.failed.append(check)
        else:
            job.passed += 1


def kunit(pattern: str, job: Job) -> None:
    status = job.boot([], f"{GUEST}/kunit.sh", pattern)
    report = job.out / "kunit.ktap"
    results = report.read_text(errors="replace") if report.exists() else ""
    # Cases are indented once. A suite fails by itself if its set-up does.
    for indent, failed, name in re.findall(r"^(|    )(not )?ok \d+ (.*)", results, re.MULTILINE):
        if failed:
            job.failed.append(name)
        elif indent and "# SKIP" in name:
            job.skipped.append(name)
        elif indent:
            job.passed += 1
    if job.failed:
        for line in results.splitlines():
            if not line.lstrip().startswith("ok "):
                job.say(line)
    job.conclude(status)


def host_tests(tests: list[str], job: Job) -> None:
    status = job.execute(*PYTEST, "--no-header", f"--junitxml={job.out}/junit.xml", *tests)
    job.count_junit()
    job.conclude(status)


def guest_tests(options: list[str], selection: list[str], job: Job) -> None:
    pytest = ["pytest", "--no-header", "--durations=15", "--junitxml=/run/guest-out/junit.xml"]
    if "-i" in options:
        # That clock races whenever the guest waits for a file of the host.
        pytest.append("--timeout=0")
    status = job.boot(options, *pytest, *selection)
    job.count_junit()
    job.conclude(status)


def guest_jobs(tests: list[str], kernel: str | None, short_pass: bool) -> Iterator[Job]:
    two_cpus = ["-c", "2"]
    if kernel:
        passes = [(kernel, kernel, "not icount", two_cpus)]
    else:
        passes = [
            ("debug", "debug", "not heavy and not icount", two_cpus),
            ("6.12", "6.12", "heavy or stock" if short_pass else "heavy", two_cpus),
        ]
    if short_pass:
        passes.append(("6.1", "6.1", "stock", two_cpus))
    passes.append(("icount", kernel or "6.12", "icount", ["-i"]))

    for name, guest, markers, options in passes:
        # Collecting here spares the guest the compiling, and the files that have nothing for it.
        command = [*PYTEST, "--collect-only", "-qq", "-m", markers, *tests]
        found = subprocess.run(command, capture_output=True, text=True)
        if found.returncode == NO_TESTS:
            continue
        if found.returncode:
            finish(1, found.stdout + found.stderr)
        files = [f"tools/testing/{f}" for f in re.findall(r"^(\S+): \d+$", found.stdout, re.M)]
        selection = ["-m", markers, *(files if tests == [SELFTESTS] else tests)]
        yield Job(name, partial(guest_tests, options, selection), guest)


def plan(names: list[str], kernel: str | None) -> list[Job]:
    """Return the jobs, longest first."""
    everything = not names
    names = names or [SELFTESTS, *HOST_TESTS, "kunit", "lint"]
    jobs, in_guest, on_host = [], [], []
    for name in names:
        if name == "lint":
            jobs.append(Job("lint", lint))
        elif name.partition(":")[0] == "kunit":
            jobs.append(Job("kunit", partial(kunit, name.partition(":")[2]), "debug"))
        elif Path(name).resolve().is_relative_to(TOP / SELFTESTS):
            in_guest.append(name)
        else:
            on_host.append(name)
    if on_host:
        jobs.append(Job("host", partial(host_tests, on_host)))
    if in_guest:
        jobs += guest_jobs(in_guest, kernel, short_pass=everything and not kernel)
    return sorted(jobs, key=lambda job: LONGEST_FIRST.index(job.name))


def finish(failed: int, message: str, passed: int = 0, skipped: int = 0) -> None:
    print(f"{message}\n{passed} passed, {failed} failed, {skipped} skipped")
    sys.exit(bool(failed))


def make(*arguments: str) -> None:
    if subprocess.call(["make", "-s", f"-j{cores()}", *arguments]):
        finish(1, "The build failed.")


def cores() -> int:
    return len(os.sched_getaffinity(0))


def prepare(kernel: str) -> bool:
    """Fetch the kernel and build for it. Return whether this Debian has it."""
    status = subprocess.call([f"{GUEST}/kernel", kernel], stdout=subprocess.DEVNULL)
    if status == NOT_OFFERED:
        return False
    if status:
        finish(1, f"The {kernel} kernel could not be had.")
    print(f"==> Building the module for the {kernel} kernel", flush=True)
    make("guest-build", f"KERNEL={kernel}")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernel", choices=["6.1", "6.12", "debug"], help="for all guest tests")
    parser.add_argument("names", nargs="*", help="lint, kunit[:PATTERN], or FILE[::TEST]")
    arguments = parser.parse_args()

    os.chdir(TOP)
    # What was meant for the calling make must not reach the builds that tests start.
    for variable in ("MAKEFLAGS", "MAKELEVEL", "MFLAGS"):
        os.environ.pop(variable, None)
    os.environ["PYTHONPATH"] = str(TOP / "userspace/python")
    os.environ["LD_LIBRARY_PATH"] = str(TOP / "build/lib")
    make("userspace", "test-programs", "test-programs-32")
    jobs = plan(arguments.names, arguments.kernel)
    if not jobs:
        finish(1, "No test matches.")
    if any(job.kernel for job in jobs):
        make("test-released")

    offered = {kernel: prepare(kernel) for kernel in sorted({j.kernel for j in jobs if j.kernel})}
    with ThreadPoolExecutor(cores()) as pool:
        running = []
        for job in jobs:
            if job.kernel and not offered[job.kernel]:
                job.skipped.append("apt does not offer the kernel")
            else:
                running.append(pool.submit(job.run))
        for future in running:
            future.result()

    skipped = [f"SKIPPED [{job.name}] {what}" for job in jobs for what in job.skipped]
    failed = [f"FAILED [{job.name}] {what}" for job in jobs for what in job.failed]
    passed = sum(job.passed for job in jobs)
    finish(len(failed), "\n".join(["", *skipped, *failed]), passed, len(skipped))


if __name__ == "__main__":
    main()
