"""Times whole processes."""

import compileall
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[2]

# A child inherits its parent's peak memory, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.call(sys.argv[2:])
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
open(sys.argv[1], "w").write(f"{time.perf_counter() - began} {used.ru_utime + used.ru_stime} {peak}")
sys.exit(status)
"""


class Measured(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: float
    output: str

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def python(*arguments: object, checkout: Path = ROOT) -> Measured:
    with tempfile.NamedTemporaryFile() as figures:
        command = [sys.executable, "-S", "-c", _MEASURE, figures.name, sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=checkout, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{arguments} failed:\n{done.stderr[-2000:]}")
        seconds, cpu_seconds, peak_bytes = map(float, figures.read().split())
    return Measured(seconds, cpu_seconds, peak_bytes, done.stdout)


def outprobe(*arguments: object) -> Measured:
    return python("-m", "crawler", *arguments)


def fresh_crawl(database: Path, *flags: object, checkout: Path = ROOT) -> Measured:
    database.unlink(missing_ok=True)
    return python("-m", "crawler", "crawl", database, *flags, "--json", checkout=checkout)


def check_out(commit: str, folder: Path) -> Path:
    """Unpacks and compiles another commit of this project, and returns where."""
    archive = folder / f"{commit}.tar"
    subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
    (folder / commit).mkdir()
    subprocess.run(["tar", "-xf", archive], cwd=folder / commit, check=True)
    compileall.compile_dir(folder / commit, quiet=2)
    return folder / commit


def medians(repeats: int, **runs: Callable[[], Measured]) -> dict[str, Measured]:
    """The runs take turns, so that a busy spell on the machine falls on all of them."""
    rounds = [{name: run() for name, run in runs.items()} for _ in range(repeats)]
    return {name: sorted(each[name] for each in rounds)[repeats // 2] for name in runs}
