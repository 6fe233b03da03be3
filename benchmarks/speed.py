"""Measure rivergrid's speed: python benchmarks/speed.py [PART ...]

Prints a Markdown table. Run it on a quiet machine, under Linux or macOS.
"""

import argparse
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import baseline
from processor import SEEDS, kernel_seconds
from workloads import Workload

import rivergrid

Rows = Iterator[tuple[str, str]]  # what, measured
ROUNDS = 7
PROCESSORS = {
    "this processor": {},
    "AVX2 without AVX-512": {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"},
    "no AVX": {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
}


class Cost(NamedTuple):
    wall: float
    cpu: float
    gigabytes: float

    def less(self, other: "Cost") -> "Cost":
        return Cost(self.wall - other.wall, self.cpu - other.cpu, self.gigabytes)

    def __str__(self) -> str:
        return f"{self.wall:.2f} s ({self.cpu:.2f} s of CPU)"


def python(*arguments: object, **variables: str) -> Cost:
    """Run Python in the working folder, with its output in log.txt."""
    environment = os.environ | variables
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an install has its bytecode
    with Path("log.txt").open("w") as log:
        start = time.perf_counter()
        command = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{Path('log.txt').read_text()}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(wall, usage.ru_utime + usage.ru_stime, peak / 1e9)


def run(workload: Workload, workers: int) -> Cost:
    study = workload.write(Path.cwd())
    return python("-m", "rivergrid", "run", study, "-o", "result.nc", "--workers", workers)


@cache
def start_up(workload: Workload) -> Cost:
    """The faster of two runs of one crossing. The first also fills the cache."""
    return min(run(workload, 1) for _ in range(2))


def run_less_start_up(workload: Workload, workers: int) -> Cost:
    fixed = start_up(workload.start_up)
    return run(workload, workers).less(fixed)


def time_baseline(method: str) -> float:
    passages, section, layers, _ = Workload(1, method=method).first_year(Path.cwd())
    field = {"ldw": baseline.ldw_shear, "maynord": baseline.maynord_shear}[method]
    return baseline.seconds_per_crossing(field, passages[:100], section, layers)


@cache
def plain_seconds() -> float:
    return min(time_baseline("ldw") for _ in range(ROUNDS))


def rate(seconds: float, plain: float | None = None) -> str:
    """A time for one crossing, and its ratio to a baseline's: by default, that of ldw."""
    return f"{1e6 * seconds:.1f} µs a crossing, **{(plain or plain_seconds()) / seconds:.0f}×**"


def eroding_share() -> float:
    """The share of the nodes that eroded in the last year of the last run."""
    with rivergrid.open_result("result.nc") as result:
        last_two = result.gross_erosion.isel(time=[-2, -1])
        return float((last_two.diff("time") > 0).mean())


def one_core(method: str, transects: int) -> Rows:
    """The sides take turns, and each counts its best round, since other load only slows one."""
    workload = Workload(transects, method=method)
    rounds = [
        (
            time_baseline(method),
            kernel_seconds(workload, Path.cwd()),
            run_less_start_up(workload, 1).wall / workload.crossings,
        )
        for _ in range(ROUNDS)
    ]
    plain, kernel, whole = map(min, zip(*rounds, strict=True))
    ratios = sorted(of_baseline / of_run for of_baseline, _, of_run in rounds)
    yield f"`{method}`, NumPy baseline", f"{1e3 * plain:.2f} ms a crossing"
    yield f"`{method}`, kernel alone", rate(kernel, plain)
    yield (
        f"`{method}`, `rivergrid run` on one core, less start-up",
        f"{rate(whole, plain)} (single rounds {ratios[0]:.0f} to {ratios[-1]:.0f}); "
        f"{eroding_share():.0%} of nodes erode",
    )


def reference() -> Rows:
    workload = Workload(100, evolving=True)
    start_up(workload.start_up)
    cost = run(workload, 2)
    yield (
        f"Reference study, {workload.crossings:,} crossings on two cores, with start-up",
        f"{cost}: {rate(cost.wall / workload.crossings)}; {eroding_share():.0%} of nodes erode "
        "in the last year",
    )
    yield "Reference study, peak memory", f"{cost.gigabytes:.2f} GB"


def workers() -> Rows:
    one, two = (run_less_start_up(Workload(20, evolving=True), count) for count in (1, 2))
    yield (
        "Two workers against one, a fifth of the reference study, less start-up",
        f"{two} against {one}: **{one.wall / two.wall:.2f}×**",
    )


def run_example(**variables: str) -> Cost:
    if not Path("harbour").exists():
        python("-m", "rivergrid", "example", "harbour")
    return python("-m", "rivergrid", "run", "harbour/study.toml", **variables)


def commands() -> Rows:
    fastest = min(python("-m", "rivergrid", "--help") for _ in range(5))
    yield "`rivergrid --help`", str(fastest)
    yield "The example, once compiled", str(min(run_example() for _ in range(3)))


def compilation() -> Rows:
    for method in ("ldw", "maynord"):
        study = Workload(1, method=method).start_up.write(Path.cwd())
        empty = str(Path(f"cache-{method}").resolve())
        first, second = (
            python("-m", "rivergrid", "run", study, NUMBA_CACHE_DIR=empty) for _ in range(2)
        )
        yield f"First compilation of `{method}`", str(first.less(second))


def read_only() -> Rows:
    """Files stand where the cache's folders would go, which stops root as well."""
    run_example()
    package = Path("install/rivergrid").resolve()
    source = Path(rivergrid.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "kernels" / "ldw" / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    cost = run_example(PYTHONPATH=str(package.parent), **homes)
    yield "The example, with nowhere to write a cache", str(cost)


def processors() -> Rows:
    x86 = platform.machine() == "x86_64"
    for number, (name, variables) in enumerate(PROCESSORS.items()):
        if variables and not x86:
            continue
        empty = str(Path(f"cache-{number}").resolve())
        python(Path(__file__).with_name("processor.py"), NUMBA_CACHE_DIR=empty, **variables)
        seconds, instructions, worst = json.loads(Path("log.txt").read_text().splitlines()[-1])
        errors = ", ".join(f"{100 * share:.2f}" for share in worst)
        measured = f"{rate(seconds)}; {instructions}; worst errors of {SEEDS} seeds {errors} %"
        yield f"`ldw` kernel compiled for {name}", measured


PARTS = {
    "ldw": lambda: one_core("ldw", transects=10),
    "maynord": lambda: one_core("maynord", transects=5),
    "reference": reference,
    "workers": workers,
    "commands": commands,
    "compilation": compilation,
    "read-only": read_only,
    "processors": processors,
}


def machine() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba"))
    return (
        f"{named[1] if named else platform.processor()}, {os.cpu_count()} cores, load "
        f"{os.getloadavg()[0]:.1f}; Python {platform.python_version()}, {libraries}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    names = parser.parse_args().parts or list(PARTS)
    if unknown := set(names) - set(PARTS):
        parser.error(f"no part {min(unknown)!r}. The parts are {', '.join(PARTS)}.")
    print(f"{machine()}\n\n| What | Measured |\n|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in names:
            for row in PARTS[name]():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
