//! The classes of numbers.

/// What a number is.
///
/// ```
/// use weirdnum::{Class, Control, Number};
/// let control = Control::new();
/// assert_eq!(Number::parse("70", &control)?.class(&control)?, Class::Weird);
/// assert_eq!(Class::Weird.to_string(), "weird");
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Its proper divisors sum to less than itself.
    Deficient,
    /// They sum to itself.
    Perfect,
    /// It is abundant, and some of them sum to itself.
    Semiperfect,
    /// It is abundant, and none of them do.
    Weird,
    /// It is abundant, and the decider's budget ran out.
    Undecided,
}

impl Class {
    pub(crate) fn name(self) -> &'static str {
        ["deficient", "perfect", "semiperfect", "weird", "undecided"][self as usize]
    }
}

impl std::fmt::Display for Class {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
