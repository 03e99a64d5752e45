"""What the calls return."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, fields
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._names import Format

_LONGEST_SHOWN = 40


def decimal(n: int) -> str:
    """The digits of ``n``, past Python's own limit on converting integers to text."""
    return int.__repr__(n) if n.bit_length() < 2000 else _native.decimal(f"{n:x}")


def _typeset(n: int) -> str:
    digits = decimal(n)
    if len(digits) <= _LONGEST_SHOWN:
        return digits
    return rf"\underbrace{{{digits[:8]}\ldots{digits[-8:]}}}_{{{len(digits)}\text{{ digits}}}}"


class _Long(int):
    """An ``int`` that prints at any length."""

    def __repr__(self) -> str:
        return decimal(self)

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return _integer, (f"{self:x}",)


def _integer(hexadecimal: str) -> int:
    value = int(hexadecimal, 16)
    return value if value.bit_length() < 1000 else _Long(value)


def _read(digits: str) -> int:
    """An integer from its decimal digits, past Python's own limit on those."""
    return _integer(f"{int(Decimal(digits)):x}")


class Number(_Long):
    """An ``int`` that knows its factorization, or finds it when asked. In a notebook it shows as a product."""

    #: Its factorization as text and its certificate, where it has them and is not yet factored.
    _text: str | None = None
    _proof: str | None = None
    #: The ratio of the search or the check that it comes from, if that was given one.
    ratio: Fraction | None = None

    def __new__(cls, factored: Any = 0, *base: Any) -> Number:
        if not isinstance(factored, _native.Factored):
            return super().__new__(cls, factored, *base)
        number = super().__new__(cls, factored.value(), 16)
        number._factored = factored
        return number

    @classmethod
    def _proved(cls, factored: _native.Factored, proof: str | None) -> Number:
        number = cls(factored)
        number._proof = proof and str(proof)
        return number

    def _with_ratio(self, ratio: Fraction) -> Number:
        number = Number._proved(self._factored.with_ratio(ratio.numerator, ratio.denominator), self._proof)
        number.ratio = ratio
        return number

    @cached_property
    def _factored(self) -> _native.Factored:
        return (
            _native.verify(self._proof, None) if self._proof else _native.read(self._text or decimal(self), None, None)
        )

    @property
    def factors(self) -> dict[int, int]:
        """Each prime with its exponent, in ascending order."""
        return {_integer(prime): exponent for prime, exponent in self._factored.factors()}

    @property
    def abundance(self) -> int:
        """σ(n) − 2n, or A·σ(n) − B·n if it has a ratio B/A."""
        abundance = _integer(self._factored.abundance())
        if self.ratio is None:
            return abundance
        return _integer(f"{self.ratio.denominator * (abundance + 2 * self) - self.ratio.numerator * self:x}")

    @property
    def omega(self) -> int:
        """The number of its distinct primes."""
        return len(self._factored.factors())

    @property
    def big_omega(self) -> int:
        """The number of its prime factors, with multiplicity."""
        return sum(exponent for _, exponent in self._factored.factors())

    @property
    def indices(self) -> list[int] | None:
        """The index of each distinct prime, or None where those are not known."""
        return self._factored.indices()

    @property
    def index(self) -> str | None:
        """The index sequence as text, with the exponents, or None where it is not known."""
        if (indices := self.indices) is None:
            return None
        entries = (f"{index}^{e}" if e > 1 else str(index) for index, e in zip(indices, self.factors.values()))
        return f"[{', '.join(entries)}]"

    def format(self, name: Format) -> str:
        """The line that the program's ``--format`` of this name prints, such as ``index`` or ``gp``."""
        return self._factored.line(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        text = self.format("factors") if "_factored" in vars(self) else self._text
        return Number, (f"{self:x}", 16), {"_text": text, "_proof": self._proof, "ratio": self.ratio}

    def __deepcopy__(self, memo: object) -> Number:
        return self

    def _repr_latex_(self) -> str:
        powers = (_typeset(p) + (f"^{{{e}}}" if e > 1 else "") for p, e in self.factors.items())
        product = r" \cdot ".join(powers) or "1"
        return f"${_typeset(self)} = {product}$"


if TYPE_CHECKING:
    _Map = map[Number]
else:
    _Map = map


class Numbers(_Map):
    """The numbers of a search, found as they are asked for. It is a ``map``, which is faster than a generator."""

    #: The call that made it.
    _call: str

    def __repr__(self) -> str:
        return f"<lazy iterator of {self._call}: get its numbers with list(…), next(…) or a for loop>"


def _restore(factors: str) -> Number:
    """Opens the pickles of version 0.1."""
    return Number(_native.read(factors, None, None))


@dataclass(frozen=True, repr=False)
class Report(Mapping[str, Any]):
    """The fields of ``weirdnum check``, as attributes and as a mapping, in which ``class_`` is ``"class"``."""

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
    def _of(cls, number: Number, line: str, **more: Any) -> Report:
        values = json.loads(line)
        values.update(n=number, factors=number.factors, abundance=number.abundance, class_=values.pop("class"))
        if "ratio" in values:
            values["ratio"] = number.ratio
        return cls(**values, **more)

    @property
    def indices(self) -> list[int] | None:
        """The index of each distinct prime, or None where those are not known."""
        return self.n.indices

    def __getitem__(self, name: str) -> Any:
        return vars(self)["class_" if name == "class" else name]

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in fields(self) if field.name != "class_")

    def __len__(self) -> int:
        return len(vars(self))

    def __repr__(self) -> str:
        return f"<Report {self.n.format('factors') if self.digits < 200 else f'{self.digits} digits'}: {self._words()}>"

    def _words(self) -> str:
        primitive = ", primitive" if self.primitive else ""
        if self.n.ratio is not None:
            primitive = f" for the ratio 2{primitive or ', not primitive'} for the ratio {self.n.ratio}"
        return f"{self.class_}{primitive}, primes {self.primality}"

    def _repr_latex_(self) -> str:
        return rf"{self.n._repr_latex_()[:-1]} \quad \text{{{self._words()}}}$"


@dataclass(frozen=True, repr=False)
class WitnessReport(Report):
    """A `Report` with the field of ``check --witness``."""

    #: For a perfect or semiperfect number, ``{"divisor": m, "left_out": [...]}`` with integers. Otherwise None.
    witness: dict[str, Any] | None

    @classmethod
    def _with(cls, number: Number, line: str, threads: str | None) -> Report:
        if (witness := json.loads(number._factored.witness(threads))) is not None:
            witness = {"divisor": _read(witness["divisor"]), "left_out": [*map(_read, witness["left_out"])]}
        return cls._of(number, line, witness=witness)


@dataclass(frozen=True, repr=False)
class RatioReport(Report):
    """A `Report` with the field of ``check --ratio``, to which ``abundance`` and ``primitive`` refer."""

    ratio: Fraction


@dataclass(frozen=True, repr=False)
class WitnessRatioReport(WitnessReport, RatioReport):
    """A `Report` with both of those fields."""


# pandas takes its columns from the fields of a dataclass, and no field can be declared with this name.
_class = copy(Report.__dataclass_fields__["class_"])
_class.name, _class.init = "class", False
for _report in (Report, WitnessReport, RatioReport, WitnessRatioReport):
    _report.__dataclass_fields__["class"] = _class
setattr(Report, "class", property(lambda report: report.class_))


@dataclass(frozen=True)
class JobStatus:
    """The fields of ``weirdnum job status``."""

    job: str
    shards: int
    units_done: int
    units: int | None
    share_done: float
    seconds_spent: float
    seconds_left: float | None
    #: The shards that are not finished.
    missing: list[int]
    damaged: int
    routes: list[str] = field(default_factory=list)
    #: Each run that is recorded, with its ``release``, ``commit``, ``routes``, ``machine``, times and dates.
    runs: list[dict[str, Any]] = field(default_factory=list)
    #: None if a release before 0.4 did some of the work.
    cpu_seconds: float | None = None
    #: The count, or how many numbers were listed, as its digits. None until the job has ended.
    result: str | None = None
    #: What that result says, as a sentence.
    claim: str | None = None
    #: What it rests on that is not proved.
    assumptions: list[str] = field(default_factory=list)
    #: These four are None where the folder does not tell them. The dates are in ISO 8601.
    examined: str | None = None
    started: str | None = None
    ended: str | None = None
    commit: str | None = None


@dataclass(frozen=True)
class Estimate:
    """The fields of ``--estimate``. The times are summed over all threads."""

    route: str
    routes: list[str]
    cpu_seconds: float
    cpu_seconds_low: float
    cpu_seconds_high: float
    memory_bytes: int
    shards: int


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
    #: The center of a deficient number, and the nearest primes below and above it.
    center: Fraction | None = None
    prime_below: int | None = None
    prime_above: int | None = None
    #: The neighbouring sums of divisors that differ by more than 1. The list is complete below ``holes_below``.
    holes: list[tuple[int, int]] = field(default_factory=list, compare=False)
    holes_below: int = 0
    #: The greatest last primes whose abundance lands in a hole, each with the class that it gives.
    last_primes: dict[int, str] = field(default_factory=dict, compare=False)
    has_all_last_primes: bool = False
    #: σ(n)/n.
    abundancy: Fraction | None = None

    @classmethod
    def _of(cls, text: str, svg: str, line: str) -> Explanation:
        data = json.loads(line)
        below, above = (data[name] and _read(data[name]) for name in ("prime_below", "prime_above"))
        center = data["center"] and Fraction(*map(_read, data["center"].split("/")))
        holes = [(_read(low), _read(high)) for low, high in data["holes"]]
        last_primes = {_read(last["prime"]): last["class"] for last in data["last_primes"]}
        holes_below = _read(data["holes_below"])
        has_all, abundancy = data["has_all_last_primes"], Fraction(*map(_read, data["abundancy"].split("/")))
        return cls(text, svg, center, below, above, holes, holes_below, last_primes, has_all, abundancy)

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.svg


class Certificate(str):
    """A certificate's JSON text."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file whole, or leaves what was there."""
        _native.save(os.fsdecode(path), self)

    def gp(self) -> str:
        """A PARI/GP script that checks the certificate with none of this package's code."""
        return _native.gp_script(self)
