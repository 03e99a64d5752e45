"""Writes results/counts.csv, and the record of each of its searches in results/records.

The argument is a folder for the jobs, so that the same command resumes.
"""

from __future__ import annotations

import subprocess
import sys
from bisect import bisect_left
from pathlib import Path

RESULTS = Path(__file__).parents[1] / "results"
COLUMNS = {
    "pan": "pan --below 1e18",
    "odd_pan": "pan --odd --below 1e17",
    "weird": "weird --below 1e12",
}
PWN_EXPONENT = 20


def weirdnum(*arguments: str) -> str:
    return subprocess.check_output(["weirdnum", *arguments], text=True)


def counts_below_powers_of_ten(name: str, space: str) -> list[str]:
    job = str(Path(sys.argv[1]) / name)
    data = weirdnum("count", *space.split(), "--by", "digits", "--cumulative", "--format", "data", "--job", job)
    (RESULTS / f"records/counts-{name.replace('_', '-')}.txt").write_text(weirdnum("job", "status", job))
    return data.strip().split(", ")


def counts_of_listed_pwn() -> list[str]:
    """The PWN are on file, so they need no search."""
    lines = (RESULTS / f"pwn-below-1e{PWN_EXPONENT}.txt").read_text().splitlines()
    terms = [int(line.split()[1]) for line in lines if not line.startswith("#")]
    return [str(bisect_left(terms, 10**exponent)) for exponent in range(1, PWN_EXPONENT + 1)]


def main() -> None:
    counts = {name: counts_below_powers_of_ten(name, space) for name, space in COLUMNS.items()}
    counts["pwn"] = counts_of_listed_pwn()
    names = ["pan", "odd_pan", "pwn", "weird"]
    columns = [counts[name] for name in names]
    rows = [["below", *names]]
    for place in range(max(map(len, columns))):
        rows.append([f"1e{place + 1}", *(column[place] if place < len(column) else "" for column in columns)])
    (RESULTS / "counts.csv").write_text("".join(",".join(row) + "\n" for row in rows))


if __name__ == "__main__":
    main()
