//! Carrying one hole along a chain of primes, and ending the chain inside it.
//!
//! With p = c + g, two ratios matter: the hole's width over the deficiency, and the center over the hole's top. Keeping
//! the hole spends g from the first and refills the second. Lifting it does the reverse. So the moves alternate, each
//! with the largest g that the moves after it can afford, and the digits grow by the golden ratio.

use super::finder::{Finder, stride};
use crate::base::{error::Result, nat::Nat};
use crate::number::Factor;
use crate::number::index::Prefix;
use crate::subset_sum::holes::Hole;

/// One more prime: its exponent, and the power of it at which the hole goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub exponent: u32,
    pub power: u32,
}

pub const KEEP: Move = Move { exponent: 1, power: 0 };
pub const LIFT: Move = Move { exponent: 1, power: 1 };
/// Spends g from both ratios, and refills neither.
pub const SQUARE: Move = Move { exponent: 2, power: 1 };

/// After this many alternating moves both ratios have been refilled, so there is no need to look further.
const LOOKAHEAD: usize = 3;

/// A deficient prefix with a hole in its sums.
#[derive(Clone)]
pub struct State {
    pub factors: Vec<Factor>,
    pub prefix: Prefix,
    pub hole: Hole,
}

impl State {
    fn deficiency(&self) -> Nat {
        self.prefix.deficiency().expect("a state is deficient")
    }

    pub fn center(&self) -> Nat {
        &self.prefix.sigma / self.deficiency()
    }

    fn last_prime(&self) -> Nat {
        self.factors.last().map_or(Nat::ONE, |factor| factor.prime.clone())
    }

    /// The next prime must be above this.
    fn floor(&self) -> Nat {
        self.center().max(self.last_prime())
    }

    /// The state after a move, if it is still deficient and has its hole. `prime` may be a guess.
    fn after(&self, step: Move, prime: Nat) -> Option<State> {
        let factor = Factor::new(prime, step.exponent);
        let (prefix, hole) = (self.prefix.times(&factor), self.hole.lifted(&self.prefix.sigma, &factor, step.power));
        prefix.deficiency().filter(|_| hole.width() > Nat::ONE)?;
        Some(State { factors: [&self.factors[..], &[factor]].concat(), prefix, hole })
    }

    /// The last primes `(low, high]` that put the abundance σ − d·p in the hole, and keep the hole below p.
    fn last_primes(&self) -> (Nat, Nat) {
        let (sigma, deficiency) = (&self.prefix.sigma, self.deficiency());
        let low = (sigma.minus(&self.hole.high) / &deficiency).max(&self.hole.high - 1).max(self.last_prime());
        (low, sigma.minus(&(&self.hole.low + 1)) / deficiency)
    }

    /// Whether these moves can be made, and the chain ended, if a prime is always found within `room` of where it is sought.
    pub fn affords(&self, moves: &[Move], room: &impl Fn(&Nat) -> Nat) -> bool {
        let horizon = moves.iter().rposition(|step| *step == SQUARE).map_or(0, |last| last + 1).max(LOOKAHEAD);
        let guess = |state: State, step: &Move| state.after(*step, state.floor() + room(&state.floor()));
        let Some(state) = moves.iter().take(horizon).try_fold(self.clone(), guess) else { return false };
        if moves.len() > horizon {
            return state.hole.width() > state.deficiency() * 2 && state.hole.high < state.center();
        }
        let (low, high) = state.last_primes();
        high.minus(&low) >= room(&high)
    }

    /// Makes the first move, with a prime as far from the center as the other moves can afford.
    fn advance(&self, moves: &[Move], finder: &Finder) -> Result<Option<State>> {
        let floor = self.floor();
        let room = |near: &Nat| {
            Nat::from(2).pow(stride(near, finder.provable))
                * u64::from(near.bits())
                * if near.bits() < 400 { 1 } else { 5 }
        };
        // Distances are tried in steps of a quarter of a bit.
        let distance = |k: u32| Nat::from(2).pow(k / 4) * u64::from(4 + k % 4) / 4;
        let (mut good, mut bad) = (0, 4 * floor.bits());
        while bad - good > 1 {
            finder.control.check()?;
            let k = (good + bad) / 2;
            let fits = self.after(moves[0], &floor + distance(k)).is_some_and(|next| next.affords(&moves[1..], &room));
            *if fits { &mut good } else { &mut bad } = k;
        }
        let far = &floor + distance(good);
        // Where nothing is sure to fit, the nearest prime may still be lucky.
        let prime = finder.greatest(&floor, &far)?.map_or_else(|| finder.least(&far), |prime| Ok(Some(prime)))?;
        Ok(prime.and_then(|prime| self.after(moves[0], prime)))
    }

    /// The factors of a weird number made by these moves and a last prime.
    pub fn complete(&self, moves: &[Move], finder: &Finder) -> Result<Option<Vec<Factor>>> {
        let mut state = self.clone();
        for done in 0..moves.len() {
            let Some(next) = state.advance(&moves[done..], finder)? else { return Ok(None) };
            state = next;
        }
        let (low, high) = state.last_primes();
        Ok(finder.greatest(&low, &high)?.map(|prime| [state.factors, vec![Factor::new(prime, 1)]].concat()))
    }
}
