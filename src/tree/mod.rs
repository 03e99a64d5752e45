//! A space of numbers as a pruned tree of prefixes, the one walk over it, and its division into units.

pub mod branches;
pub mod estimate;
mod exponents;
pub mod node;
pub mod plan;
pub mod space;
mod validate;
pub mod walk;

pub use branches::{Fan, Span, Tree};
pub use node::{Node, Path};
pub use space::{Kind, Space};
pub use walk::{Piece, Task, Visitor, Walk};
