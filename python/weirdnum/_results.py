"""What the calls return."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from typing import Any

from . import _native

_LONGEST_SHOWN = 40


def decimal(n: int) -> str:
    """The digits of ``n``, past Python's own limit on converting integers to text."""
    return int.__repr__(n) if n.bit_length() < 2000 else _native.decimal(f"{n:x}")


def _typeset(n: int) -> str:
    digits = decimal(n)
    if len(digits) <= _LONGEST_SHOWN:
        return digits
    return rf"\underbrace{{{digits[:8]}\ldots{digits[-8:]}}}_{{{len(digits)}\text{{ digits}}}}"


class Number(int):
    """An ``int`` that knows its factorization. In a notebook it shows as a product."""

    _factored: _native.Factored

    def __new__(cls, factored: _native.Factored) -> Number:
        number = super().__new__(cls, factored.value(), 16)
        number._factored = factored
        return number

    @property
    def factors(self) -> dict[int, int]:
        """Each prime with its exponent, in ascending order."""
        return {int(prime, 16): exponent for prime, exponent in self._factored.factors()}

    @property
    def abundance(self) -> int:
        """σ(n) − 2n."""
        return int(self._factored.abundance(), 16)

    def format(self, name: str) -> str:
        """The line that the program's ``--format`` of this name prints, such as ``index`` or ``gp``."""
        return self._factored.line(name, None)

    def __repr__(self) -> str:
        return decimal(self)

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.format("factors"),)

    def _repr_latex_(self) -> str:
        powers = (_typeset(p) + (f"^{{{e}}}" if e > 1 else "") for p, e in self.factors.items())
        product = r" \cdot ".join(powers) or "1"
        return f"${_typeset(self)} = {product}$"


def _restore(factors: str) -> Number:
    return Number(_native.read(factors, None, None))


@dataclass(frozen=True, repr=False)
class Report:
    """The fields of ``weirdnum check``. ``report["class"]`` works too, as does any other field's name."""

    n: Number
    factors: dict[int, int]
    abundance: int
    digits: int
    omega: int
    big_omega: int
    #: "deficient", "perfect", "semiperfect", "weird" or "undecided".
    class_: str
    primitive: bool
    #: "proved" or "probable".
    primality: str
    #: The index sequence, or None where it is not known.
    index: str | None

    @classmethod
    def _of(cls, number: Number, threads: str | None) -> Report:
        fields = json.loads(number._factored.line("jsonl", threads))
        fields.update(n=number, factors=number.factors, abundance=number.abundance, class_=fields.pop("class"))
        return cls(**fields)

    def __getitem__(self, name: str) -> Any:
        return vars(self)["class_" if name == "class" else name]

    def __repr__(self) -> str:
        return f"<Report {self.n.format('factors') if self.digits < 200 else f'{self.digits} digits'}: {self._words()}>"

    def _words(self) -> str:
        return f"{self.class_}{', primitive' if self.primitive else ''}, primes {self.primality}"

    def _repr_latex_(self) -> str:
        return rf"{self.n._repr_latex_()[:-1]} \quad \text{{{self._words()}}}$"


@dataclass(frozen=True)
class Tally:
    """A count, with its least and greatest numbers. ``squarefree`` is what that option would keep of it."""

    count: int
    squarefree: int
    least: Number | None
    greatest: Number | None


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a number is what it is. In a notebook it shows as its picture."""

    text: str
    svg: str

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.svg


class Certificate(str):
    """A certificate's JSON text."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file whole, or leaves what was there."""
        _native.save(path, self)

    def gp(self) -> str:
        """A PARI/GP script that checks the certificate with none of this package's code."""
        return _native.gp_script(self)
