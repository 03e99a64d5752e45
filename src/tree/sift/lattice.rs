//! The congruence. If n = m·t with t prime to m has the abundance Δ, then σ·s − d·t = Δ, where s = σ(t) − t.
//!
//! The pairs (t, Δ) that solve this form a lattice of determinant σ. Euclid's algorithm on (σ, d) gives a basis that is
//! short for the box of those wanted, so they are listed in about log σ steps and one for each.

use std::ops::{ControlFlow, RangeInclusive};

/// A solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub t: i128,
    pub s: i128,
    pub abundance: i128,
}

impl Point {
    #[inline]
    fn plus(self, times: i128, other: Point) -> Point {
        Point {
            t: self.t + times * other.t,
            s: self.s + times * other.s,
            abundance: self.abundance + times * other.abundance,
        }
    }
}

/// ⌊a/b⌋ for b > 0. Most operands fit in a word, where that is one instruction.
#[inline]
fn floor(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => a.div_euclid(b).into(),
        _ if (-b..b).contains(&a) => -i128::from(a < 0),
        _ => a.div_euclid(b),
    }
}

/// Two neighbouring vectors of Euclid's algorithm, the second of which is the shortest for a box of this shape.
#[inline]
fn basis(sigma: u128, deficiency: u128, slope: f64) -> (Point, Point) {
    let (mut u, mut v) =
        (Point { t: 0, s: 1, abundance: sigma as i128 }, Point { t: 1, s: 0, abundance: -(deficiency as i128) });
    // Which pair is taken changes only the time, so floats may choose it. A step shrinks Δ and lengthens t.
    let is_worth = |t: f64, abundance: f64| abundance * slope > t;
    while u.abundance.unsigned_abs() > i64::MAX as u128 && v.abundance != 0 {
        let next = u.plus(u.abundance.abs() / v.abundance.abs(), v);
        if !is_worth(next.t as f64, v.abundance.abs() as f64) {
            return (u, v);
        }
        (u, v) = (v, next);
    }
    if v.abundance == 0 {
        return (u, v);
    }
    // From here on the steps are gathered in a matrix of words, whose entries stay below |Δ| of u.
    let (mut a, mut b) = (u.abundance.unsigned_abs() as u64, v.abundance.unsigned_abs() as u64);
    let (mut first, mut second, mut lengths) = ((1u64, 0u64), (0u64, 1u64), (u.t as f64, v.t as f64));
    while b != 0 {
        let quotient = a / b;
        let length = lengths.0 + quotient as i64 as f64 * lengths.1;
        if !is_worth(length, b as i64 as f64) {
            break;
        }
        (a, b, lengths) = (b, a % b, (lengths.1, length));
        (first, second) = (second, (first.0 + quotient * second.0, first.1 + quotient * second.1));
    }
    let zero = Point { t: 0, s: 0, abundance: 0 };
    let [u, v] = [first, second].map(|(i, j)| zero.plus(i.into(), u).plus(j.into(), v));
    (u, v)
}

/// The j for which `start + j·step` lies in the range.
#[inline]
fn steps(start: i128, step: i128, range: &RangeInclusive<i128>) -> (i128, i128) {
    let (low, high) = (range.start() - start, range.end() - start);
    match step {
        0 if low <= 0 && 0 <= high => (i128::MIN, i128::MAX),
        0 => (1, 0),
        1.. => (-floor(-low, step), floor(high, step)),
        _ => (-floor(high, -step), floor(-low, -step)),
    }
}

/// Shows `visit` every solution in the box, until it breaks.
///
/// 0 < d < σ, σ·t stays below 2^122 and Δ below 2^40, and the box holds few points, so nothing here overflows.
#[inline]
pub fn solutions(
    (sigma, deficiency): (u128, u128),
    t: RangeInclusive<i128>,
    abundance: RangeInclusive<i128>,
    mut visit: impl FnMut(Point) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let (u, v) = basis(sigma, deficiency, *t.end() as f64 / (abundance.end() - abundance.start() + 1) as f64);
    // A point i·u + j·v has the cross product i·(u × v) with v, and u × v is ±σ.
    let sign = if u.abundance > 0 { -1 } else { 1 };
    let spread = |range: &RangeInclusive<i128>, factor: i128| {
        let (first, last) = (range.start() * factor, range.end() * factor);
        (first.min(last), first.max(last))
    };
    let (by_t, by_abundance) = (spread(&t, sign * v.abundance), spread(&abundance, -sign * v.t));
    for i in -floor(-(by_t.0 + by_abundance.0), sigma as i128)..=floor(by_t.1 + by_abundance.1, sigma as i128) {
        let start = Point { t: 0, s: 0, abundance: 0 }.plus(i, u);
        let (within_t, within_abundance) = (steps(start.t, v.t, &t), steps(start.abundance, v.abundance, &abundance));
        let (first, last) = (within_t.0.max(within_abundance.0), within_t.1.min(within_abundance.1));
        if first <= last {
            let mut point = start.plus(first, v);
            for _ in 0..=(last - first) as u64 {
                visit(point)?;
                point = point.plus(1, v);
            }
        }
    }
    ControlFlow::Continue(())
}
