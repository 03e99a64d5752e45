//! What a count by π needs of the tree: the children that it takes by formula, and those that have large bounds.

use crate::base::nat::Nat;
use crate::prefix::{Node, PrimeRange, Walk};
use crate::primes::prime_count::BoundCurve;

/// The children this close to the center have the largest bounds, and are left out of a curve.
const CURVE_HEAD: u64 = 64;
/// A count needs π at the ends of a curve, one value at a time.
const LARGEST_CURVE_CENTER: u64 = 1 << 43;

/// The children in a range that may have a last prime above [`crate::prefix::Strategy::only_primes_above`].
#[inline]
pub fn children_with_large_primes(walk: Walk, node: &Node, range: PrimeRange) -> Option<PrimeRange> {
    let Some(least) = walk.strategy.only_primes_above else { return Some(range) };
    if !node.is_counted_by_pi(walk.criteria) {
        return None;
    }
    // Under m·p, no prime is above N/(m·p).
    let mut high =
        walk.criteria.largest().as_ref().map_or(range.high.clone(), |largest| largest / node.value() / (least + 1));
    // Nor is a last prime above the center of m·p, which is σ·(p + 1)/(d·p − σ).
    let slope = (node.deficiency() * (least + 1)).saturating_sub(node.sigma());
    if node.factors_left(walk.criteria) == Some(2) && walk.criteria.is_primitive() && slope > Nat::ZERO {
        high = high.min(node.sigma() * (least + 2) / slope);
    }
    range.up_to(&high)
}

/// The children in a range that a count takes by formula.
#[inline]
pub fn curve(walk: Walk, node: &Node, range: &PrimeRange) -> Option<BoundCurve> {
    let part = whole_curve(walk, node)?.on(range.low.saturating_u64(), range.high.saturating_u64());
    (!part.is_empty()).then_some(part)
}

/// Two levels above the leaves: the children p that have the last primes from p up to their center, and nothing else.
#[inline]
fn whole_curve(walk: Walk, node: &Node) -> Option<BoundCurve> {
    let has_two_levels =
        node.factors_left(walk.criteria) == Some(2) && walk.criteria.distinct().has(u64::from(node.omega()) + 2);
    if !walk.strategy.uses_curves || !has_two_levels {
        return None;
    }
    if !walk.criteria.shortcuts().has_curves || node.odd_powers() < walk.criteria.odd_powers() {
        return None;
    }
    let sigma = node.sigma().word()?;
    let center = node.center().word().filter(|&center| center <= LARGEST_CURVE_CENTER)?;
    // Past the head, p² is deficient. Past every σ(r^α), all is primitive. Up to 2c, the curve is at least p.
    let low = (center + CURVE_HEAD).max(node.largest_power_sigma().word()?).max(walk.criteria.least_prime().word()?);
    let coefficients = [sigma, sigma - u64::from(!walk.criteria.with_perfect()), node.deficiency().word()?, sigma];
    let curve = BoundCurve::new(coefficients, low, center.checked_mul(2)?).filter(|curve| !curve.is_empty())?;
    // The products fall along the curve, so the first child tells whether a bound on the size cuts into it.
    let first_child = node.value() * (low + 1);
    let is_above = walk.criteria.above().as_ref().is_none_or(|above| &first_child * (low + 1) >= *above);
    let is_below = |largest: &Nat| &first_child * Nat::from_u128(curve.at(low + 1) + 1) <= *largest;
    let is_allowed = walk.criteria.max_prime().as_ref().is_none_or(|most| Nat::from_u128(curve.at(low + 1)) <= *most);
    (is_above && is_allowed && walk.criteria.largest().as_ref().is_none_or(is_below)).then_some(curve)
}
