"""The arguments of the calls, as the native part takes them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, SupportsIndex, TypedDict, Union

from . import _native
from ._convert import flag, fraction, interval, names, several, spell, whole
from ._results import Certificate, Number

#: An integer of any library, a string in any form that ``check`` reads, a list, or a factorization: a dictionary,
#: Sage's or PARI's, or the pair of lists in the files of the paper's authors.
NumberLike = Union[SupportsIndex, str, Mapping[Any, Any], Iterable[Any]]
#: An integer, a string such as ``"10^12"``, or a float such as ``1e12``, which is read as it is written.
Whole = Union[SupportsIndex, str, float]
#: One integer, a ``range``, or the first and the last as a pair, with ``None`` for an end that is left out.
Interval = Union[Whole, range, tuple[Union[Whole, None], Union[Whole, None]]]
#: A whole number, a fraction of any library, a string such as ``"3/2"``, or the pair (B, A).
Ratio = Union[Whole, Fraction, tuple[Whole, Whole]]
Path = Union[str, "os.PathLike[str]"]


class Options(TypedDict, total=False):
    """The options that ``count`` and ``list`` share, for type checkers. The library defines them."""

    factors: Interval | None
    distinct: Interval | None
    below: Whole | None
    above: Whole | None
    abundance: Interval | None
    ratio: Ratio | None
    start: NumberLike | None
    squarefree: bool
    odd: bool
    min_prime: Whole | None
    max_prime: Whole | None
    amplitude: Whole | Iterable[Whole] | None
    odd_powers: Whole | None
    with_perfect: bool
    memory: Whole | None
    table_limit: Whole | None
    sieve_limit: Whole | None
    progression_limit: Whole | None
    unpruned: bool
    route: str | None
    force: bool
    job: Path | None
    threads: Whole | None


@dataclass(frozen=True)
class Request:
    """A command with its options as text, and how to run it."""

    command: str
    options: dict[str, str]
    job: Path | None
    threads: str | None
    memory: str | None
    has_certificate: bool = False


#: How the options are written that are not one integer.
_SPELLINGS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(["abundance", "distinct", "factors"], interval),
    "amplitude": several,
    "by": names,
    "ratio": fraction,
    "route": str,
    "start": spell,
}


def optional(value: object) -> str | None:
    return None if value is None else whole(value)


def optional_ratio(value: object) -> Fraction | None:
    return None if value is None else Fraction(*_native.read_ratio(fraction(value)))


def request(command: str, options: Mapping[str, Any], **own: object) -> Request:
    """The options that were given, as text."""
    given = {name: value for name, value in {**options, **own}.items() if value is not None}
    job, threads, memory = (given.pop(name, None) for name in ("job", "threads", "memory"))
    # A list takes the tuning of a count too, so that one dictionary of options serves both.
    is_flag = dict(_native.settings(command) + (_native.settings("count") if command == "list" else []))
    if unknown := options.keys() - {*is_flag, "job", "threads", "memory"}:
        raise TypeError(f"unknown option {min(unknown)!r}: the options are {', '.join(is_flag)}, job, threads, memory")

    def text(name: str, value: Any) -> str | None:
        try:
            if is_flag.get(name):
                return "" if flag(value) else None
            if name == "start" and isinstance(value, os.PathLike):
                value = factored(value, None, optional(threads))
            return _SPELLINGS.get(name, whole)(value)
        except TypeError as error:
            raise TypeError(f"{name}: {error}") from None

    texts = {name: spelt for name, value in given.items() if (spelt := text(name, value)) is not None}
    return Request(command, texts, None if job is None else os.fsdecode(job), optional(threads), optional(memory))


def certificate_text(certificate: Path) -> str:
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        return certificate
    return _native.read_certificate(os.fsdecode(certificate))


def from_file(native: _native.Factored, path: Path) -> Number:
    """A number that was read from a file. Only a certificate proves a prime past 2^64."""
    number = Number(native)
    if native.is_proved() and max(number.factors, default=0) >> 64:
        number._proof = certificate_text(path)
    return number


def factored(number: object, reading: str | None, threads: str | None) -> Number:
    if isinstance(number, Certificate):
        return Number._proved(_native.verify(number, threads), number)
    if isinstance(number, os.PathLike):
        return from_file(_native.read_file(os.fsdecode(number), reading, threads), number)
    # A number that a search with a ratio found is read afresh, without that.
    if isinstance(number, Number) and number.ratio is None:
        return number
    return Number(_native.read(spell(number), reading, threads))
