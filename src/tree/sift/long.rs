//! The pruning of a node whose σ is too long for a word.

use super::{LARGEST_TARGET, LONGEST_BOUND_BITS, lattice};
use crate::subset_sum::solid::Solid;
use crate::tree::{Path, Span, Tree};
use std::ops::ControlFlow;
use std::sync::Arc;

impl Tree {
    /// Narrows what grows from a longer node. It has so little room left that all under it inherits, as a rule, and that the
    /// congruence has no solution at all.
    pub(in crate::tree) fn sift_long(&self, path: &Path, last: &mut Option<Span>, children: &mut Option<Span>) {
        let node = path.top();
        let Some(largest) = self.largest.as_ref().filter(|largest| largest.bits() <= LONGEST_BOUND_BITS) else {
            return;
        };
        let (value, sigma, deficiency) = (node.value.wide(), node.sigma.wide(), node.deficiency.wide());
        let room = largest.wide() / value;
        let is_tame = |solid: &Arc<Solid>| {
            room.saturating_mul(solid.step.into()).saturating_add(deficiency + 2 * u128::from(solid.start))
                <= value >> value.trailing_zeros()
        };
        let by_holes = node.inherited.clone().or_else(|| self.solid(path, 0)).filter(is_tame).map(|solid| solid.start);
        let by_asking = self.sought.abundance.as_ref().map(|asked| asked.high.clamped());
        let Some(most) = by_holes.into_iter().chain(by_asking).min().filter(|&most| most < LARGEST_TARGET) else {
            return;
        };
        *last = last
            .take()
            .and_then(|span| span.part(&(node.sigma.minus(&(most + 1).into()) / &node.deficiency), &span.high));
        let is_possible =
            |point: lattice::Point| if point.t % 2 == 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let abundances = i128::from(!self.sought.with_perfect)..=most.max(1).into();
        let has_few = room as f64 * most as f64 <= 256.0 * sigma as f64;
        children.take_if(|_| {
            has_few
                && lattice::solutions((sigma, deficiency), 3..=room.max(3) as i128, abundances, is_possible)
                    .is_continue()
        });
    }
}
