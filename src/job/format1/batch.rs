//! The batch's units in format 1. Frozen: a change to any number here misreads stored jobs.

use crate::primes::batch::{Batch, Part};
use crate::tree::address::Interval;
use std::ops::Range;

const LINE_SPAN: u64 = 1920;

fn rough_pi(x: f64) -> f64 {
    x / (0.66 * f64::from((x as u64).max(4).ilog2()))
}

/// Each unit's track and address, in the order of their numbers.
pub fn units(batch: &Batch) -> Vec<(usize, Interval)> {
    let (terms, curves) = batch.outline();
    let terms: Vec<(f64, u32)> = terms.collect();
    let cost_of_stretch = |low: u64, high: u64| {
        let below = |w: f64| terms.partition_point(|term| term.0 < w) as f64;
        let (mut leaves, mut p, step) = (0.0, 23.0, curves.len() / 4096 + 1);
        while p * p < high as f64 {
            leaves += rough_pi(p) * 0.2 * (below(p * high as f64) - below(p * (low as f64).max(p * p)));
            p *= 1.25;
        }
        let above = |curve: &crate::primes::batch::Curve, x| {
            (curve.crossing(x) - curve.low) as f64 / (0.69 * f64::from(curve.low.max(4).ilog2()))
        };
        let bounds =
            curves.clone().step_by(step).map(|curve| above(curve, low) - above(curve, high)).sum::<f64>() * step as f64;
        (high - low) as f64 * 0.15 + leaves * 2.0 + bounds * 4.0
    };
    let (mut units, mut low, end) = (Vec::<(Part, Range<u64>, f64)>::new(), 0u64, batch.length(Part::Sieve));
    while low < end {
        let mut width = (low / 8).min(20 * low.isqrt() * low.isqrt().isqrt()).max(512 * LINE_SPAN);
        let high = |width: u64| end.min(low + width.next_multiple_of(LINE_SPAN));
        while cost_of_stretch(low, high(width)) > 3e10 && width > LINE_SPAN {
            width /= 2;
        }
        units.push((Part::Sieve, low..high(width), cost_of_stretch(low, high(width))));
        low = high(width);
    }
    let cost_of_term = |&(float, cap): &(f64, u32)| {
        200.0 + 0.25 * rough_pi(if cap == u32::MAX { float.sqrt() } else { float.sqrt().min(cap.into()) })
    };
    let (grain, mut from, mut cost) = ((terms.iter().map(cost_of_term).sum::<f64>() / 512.0).clamp(1e6, 1e10), 0, 0.0);
    for (term, to) in terms.iter().zip(1..) {
        cost += cost_of_term(term);
        if cost >= grain || to == terms.len() as u64 {
            units.push((Part::Terms, from..to, cost));
            (from, cost) = (to, 0.0);
        }
    }
    units.sort_by(|a, b| b.2.total_cmp(&a.2));
    units.into_iter().map(|(part, range, _)| (1 + part as usize, Interval::of(range, batch.length(part)))).collect()
}
