//! The tally of what a pruned search looked at.

use serde::{Deserialize, Serialize};

/// What a search looked at, for comparison with another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Examined {
    /// Children that the pruning let through, and those among them that it had to, since inheritance may fail under them.
    pub visited: u64,
    pub exceptions: u64,
    /// Children that were dismissed one by one, and ranges of them that were solved by one progression.
    pub dismissed: u64,
    pub progressions: u64,
    pub candidates: u64,
    /// Numbers that went to the decider.
    pub decided: u64,
}

impl Examined {
    pub fn add(&mut self, other: Examined) {
        let own = [
            &mut self.visited,
            &mut self.exceptions,
            &mut self.dismissed,
            &mut self.progressions,
            &mut self.candidates,
            &mut self.decided,
        ];
        let Examined { visited, exceptions, dismissed, progressions, candidates, decided } = other;
        own.into_iter()
            .zip([visited, exceptions, dismissed, progressions, candidates, decided])
            .for_each(|(sum, part)| *sum += part);
    }

    pub fn is_empty(&self) -> bool {
        *self == Examined::default()
    }
}

impl std::fmt::Display for Examined {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Examined { visited, exceptions, dismissed, progressions, candidates, decided } = self;
        write!(f, "{visited} subtrees entered ({exceptions} as exceptions), {dismissed} dismissed one by one, ")?;
        write!(f, "{progressions} ranges of them solved by {candidates} candidates, {decided} numbers decided")
    }
}
