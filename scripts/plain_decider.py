"""Primitive weirdness from the definition, with none of the program's shortcuts."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from math import prod


def sigma(factors: dict[int, int]) -> int:
    return prod((p ** (e + 1) - 1) // (p - 1) for p, e in factors.items())


def is_sum(divisors: list[int], target: int) -> bool:
    totals, seen, states = [0, *accumulate(divisors)], set(), [(target, len(divisors))]
    while states:
        left, usable = states.pop()
        usable = bisect_right(divisors, left, 0, usable)
        if left in (0, totals[usable]):
            return True
        if left < totals[usable] and (left, usable) not in seen:
            seen.add((left, usable))
            states += [(left, usable - 1), (left - divisors[usable - 1], usable - 1)]
    return False


def is_weird(factors: dict[int, int]) -> bool:
    divisors = [1]
    for p, e in factors.items():
        divisors = [d * p**k for d in divisors for k in range(e + 1)]
    abundance = sum(divisors) - 2 * divisors[-1]
    return abundance > 0 and not is_sum(sorted(divisors)[:-1], abundance)


def is_primitive_weird(factors: dict[int, int]) -> bool:
    n = prod(p**e for p, e in factors.items())
    return is_weird(factors) and all(sigma({**factors, p: e - 1}) < 2 * n // p for p, e in factors.items())
