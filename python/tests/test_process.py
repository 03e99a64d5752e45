"""The package and the program in the process around them: its terminal, its forks and its other libraries."""

from __future__ import annotations

import os
import pty
import select
import subprocess
import sys

import pytest

#: Only a test that has failed waits this many seconds.
PATIENCE = 120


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
