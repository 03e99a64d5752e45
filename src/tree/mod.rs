//! A space of numbers as a pruned tree of prefixes, the one walk over it, and its division into units.

pub mod address;
mod branches;
pub mod estimate;
mod exponents;
mod grow;
mod node;
pub mod options;
pub mod plan;
mod sift;
mod sought;
mod space;
mod span;
mod validate;
mod walk;

pub use branches::{Fan, Tree};
pub use grow::{Piece, Task};
pub use node::{Node, Path};
pub use sift::Examined;
pub use sought::{Abundances, Sought};
pub use space::{Kind, Space};
pub use span::{Span, WIDEST_LISTED_AMPLITUDE};
pub use walk::{Visitor, Walk};
