"""The package and the program in the process around them: its terminal, its forks and its other libraries."""

from __future__ import annotations

import os
import pty
import select
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

#: Only a test that has failed waits this many seconds.
PATIENCE = 120


def output_of(script: str, folder: Path) -> str:
    """Runs a script in a fresh interpreter."""
    line = [sys.executable, "-c", textwrap.dedent(script)]
    return subprocess.check_output(line, cwd=folder, text=True, timeout=PATIENCE)


@pytest.mark.parametrize("term", ["dumb", None])
def test_a_terminal_that_cannot_draw_gets_lines_of_progress(term: str | None) -> None:
    environment = {name: value for name, value in {**os.environ, "TERM": term}.items() if value is not None}
    screen, terminal = pty.openpty()
    line = [sys.executable, "-m", "weirdnum", "count", "pan", "--below", "1e18", "--threads", "1"]
    with subprocess.Popen(line, stderr=terminal, env=environment) as running:
        try:
            shown = b""
            while b"\n" not in shown:
                assert select.select([screen], [], [], PATIENCE)[0]
                shown += os.read(screen, 1000)
        finally:
            running.kill()
            os.close(screen)
            os.close(terminal)
    assert shown.startswith(b"progress: ") and b"\x1b" not in shown


def test_another_library_cannot_replace_the_primality_test(tmp_path: Path) -> None:
    (tmp_path / "other.c").write_text("int is_prime(long n) { return 1; } int is_prime_wc(long n) { return 1; }")
    subprocess.run(["cc", "-shared", "-fPIC", "other.c", "-o", "other.so"], cwd=tmp_path, check=True)
    script = """
        import ctypes
        ctypes.CDLL("./other.so", ctypes.RTLD_GLOBAL)
        import weirdnum
        print(weirdnum.check("[2, 1000036000099]", reading="factors").factors)
    """
    assert output_of(script, tmp_path) == "{2: 1, 1000003: 1, 1000033: 1}\n"


def test_an_inherited_iterator_raises_and_the_parent_goes_on(tmp_path: Path) -> None:
    script = """
        import os, weirdnum
        numbers = weirdnum.list("pan", factors=6)
        next(numbers)
        if os.fork() == 0:
            for _ in range(2):
                try:
                    next(numbers)
                except weirdnum.FailedError as error:
                    print("forked" in str(error), flush=True)
            del numbers
            os._exit(0)
        print(os.wait()[1], 1 + sum(1 for _ in numbers))
    """
    assert output_of(script, tmp_path) == "True\nTrue\n0 265602\n"


@pytest.mark.parametrize("ending", ["sum(1 for _ in numbers)", "os._exit(0)"])
def test_forked_workers_do_not_keep_a_job_locked(ending: str, tmp_path: Path) -> None:
    """A worker is forked during a job, and resumes it once its parent has ended, in order or not."""
    script = f"""
        import os, subprocess, sys, weirdnum
        numbers = weirdnum.list("pan", factors=6, job="j")
        next(numbers)
        parent_ended, parent_lives = os.pipe()
        if os.fork() == 0:
            os.close(parent_lives)
            os.read(parent_ended, 1)
            again = "import weirdnum; print(sum(1 for _ in weirdnum.list('pan', factors=6, job='j')))"
            os._exit(subprocess.call([sys.executable, "-c", again], stdout=os.open("count", os.O_WRONLY)))
        {ending}
    """
    os.mkfifo(tmp_path / "count")
    subprocess.run([sys.executable, "-c", textwrap.dedent(script)], cwd=tmp_path, check=True, timeout=PATIENCE)
    assert (tmp_path / "count").read_text() == "265602\n"
