//! The pieces that the tree is cut into.

use crate::base::nat::Nat;
use crate::prefix::{Path, PrimeRange};
use crate::primes::prime_count::BoundCurve;

/// Some of what grows from a node m with last prime P.
#[derive(Clone, Debug)]
pub enum Piece {
    /// All of it.
    Whole,
    /// The number m, where m is the start.
    Start,
    /// The numbers m·q.
    Last(PrimeRange),
    /// The number m·P.
    RepeatEnd,
    /// All under m·P.
    Repeat,
    /// All under m·p.
    Children(PrimeRange),
    /// All under m·p, which a count takes by formula. No address lies inside one of these children.
    Curve(BoundCurve),
}

/// A piece, with the path to its node.
#[derive(Clone, Debug)]
pub struct Subtree {
    pub path: Path,
    pub piece: Piece,
    /// For children that are being cut into units, the width to try next.
    pub cut_width: Option<Nat>,
}

impl Subtree {
    pub fn new(path: &Path, piece: Piece) -> Box<Subtree> {
        Box::new(Subtree { path: path.clone(), piece, cut_width: None })
    }
}
