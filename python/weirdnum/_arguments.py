"""Turns Python's values into the text that the program's parser reads."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, SupportsIndex, TypedDict, Union

from . import _native
from ._results import Certificate, Number, decimal

#: An integer of any library, a string in any form that ``check`` reads, a dictionary of factors, or a list.
NumberLike = Union[SupportsIndex, str, Mapping[Any, Any], Iterable[Any]]
#: An integer, a string such as ``"10^12"``, or a float such as ``1e12``, which is read as it is written.
Whole = Union[SupportsIndex, str, float]
Path = Union[str, "os.PathLike[str]"]


class Options(TypedDict, total=False):
    """The options of the command line that ``count`` and ``list`` share, for type checkers. The library defines them."""

    factors: Whole | None
    distinct: Whole | None
    below: Whole | None
    above: Whole | None
    abundance: Whole | range | tuple[Whole, Whole] | None
    start: NumberLike | None
    squarefree: bool
    odd: bool
    min_prime: Whole | None
    amplitude: Whole | Iterable[Whole] | None
    odd_powers: Whole | None
    with_perfect: bool
    memory: Whole | None
    table_limit: Whole | None
    sieve_limit: Whole | None
    progression_limit: Whole | None
    unpruned: bool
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


def _integer(value: Any) -> int | None:
    try:
        return operator.index(value)
    except TypeError:
        return None


def spell(number: object) -> str:
    if isinstance(number, str):
        return number
    if isinstance(number, Number):
        return number.format("factors")
    if (integer := _integer(number)) is not None:
        return decimal(integer)
    if isinstance(number, Mapping):
        return "*".join(f"({spell(prime)})^({spell(exponent)})" for prime, exponent in number.items()) or "1"
    if isinstance(number, Iterable) and not isinstance(number, (bytes, bytearray)):
        entries = ", ".join("None" if entry is None else spell(entry) for entry in number)
        return f"[{entries}]"
    raise TypeError(f"give an integer, a string, a dictionary of factors or a list, not {type(number).__name__}")


def whole(value: object) -> str:
    if isinstance(value, str):
        return value
    if (integer := _integer(value)) is not None:
        return decimal(integer)
    if isinstance(value, Iterable):
        return ",".join(map(whole, value))
    # Floats of every library print their shortest decimal form, which is what their author wrote.
    return str(value)


def optional(value: object) -> str | None:
    return None if value is None else whole(value)


def request(command: str, options: Mapping[str, Any], **own: object) -> Request:
    """The options that were given, as text."""
    given = {name: value for name, value in {**options, **own}.items() if value is not None}
    job, threads, memory = (given.pop(name, None) for name in ("job", "threads", "memory"))
    # A list takes the tuning of a count too, so that one dictionary of options serves both.
    is_flag = dict(_native.settings(command) + (_native.settings("count") if command == "list" else []))
    if unknown := options.keys() - {*is_flag, "job", "threads", "memory"}:
        raise TypeError(f"unknown option {min(unknown)!r}: the options are {', '.join(is_flag)}, job, threads, memory")

    def text(name: str, value: object) -> str:
        return "" if is_flag.get(name) else spell(value) if name == "start" else whole(value)

    texts = {name: text(name, value) for name, value in given.items() if not is_flag.get(name) or value}
    return Request(command, texts, job, optional(threads), optional(memory))


def certificate_text(certificate: Path) -> str:
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        return certificate
    return _native.read_certificate(certificate)


def factored(number: object, reading: str | None, threads: str | None) -> Number:
    if isinstance(number, (Certificate, os.PathLike)):
        return Number(_native.verify(certificate_text(number), threads))
    return number if isinstance(number, Number) else Number(_native.read(spell(number), reading, threads))
