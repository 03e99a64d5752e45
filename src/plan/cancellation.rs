//! The part of a `Control` that the making of a division may see.

use crate::base::control::Control;

/// Lets the caller cancel some planning, and see that it is under way. It tells nothing of threads or memory.
#[derive(Clone, Copy)]
pub struct Cancellation<'a>(&'a Control);

impl<'a> From<&'a Control> for Cancellation<'a> {
    fn from(control: &'a Control) -> Cancellation<'a> {
        Cancellation(control)
    }
}

impl Cancellation<'_> {
    /// A control with one thread, which is the same on every machine.
    pub(super) fn control(self) -> Control {
        self.0.with_steps(u64::MAX)
    }

    /// Runs a long stage of the planning. Meanwhile the progress shows the time of the work that is being planned.
    pub(super) fn telling<T>(self, nanoseconds: f64, stage: &str, work: impl FnOnce() -> T) -> T {
        self.0.expecting(nanoseconds, stage, work)
    }
}
