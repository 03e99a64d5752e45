//! A quick filter for searches: whole intervals that are certainly sums of distinct divisors of m.
//!
//! It only ever says "these are sums", so it discards semiperfect numbers in bulk and leaves the rest to the decider.
//!
//! Adding a factor q^e gives S = S′ + q^e·D, where S′ and D are the sums of earlier levels. If S′ has a solid run as long
//! as the step q^e, its copies join up, and only gaps of D wider than that run leave a gap in S. So a query becomes one
//! query a level down, which may be off by a growing slack, until it meets a level whose runs are known exactly.
//! Levels that are asked often enough are worked out exactly, once, for all that lie under them.

use super::divisors::divisors_up_to;
use crate::base::nat::Nat;
use crate::number::Factor;

/// The largest σ that is worked out as a bitmap.
const LARGEST_EXACT: u64 = 1 << 28;
/// One query costs about as much as this many word operations on a bitmap.
const WORDS_PER_QUERY: u64 = 60;
/// The most queries that one question may lead to.
const FUEL: u32 = 120;
/// Copies of S′ tried at each end, where they do not join up.
const TRIES: u64 = 12;

/// The runs of an exact level.
struct Exact {
    runs: Vec<(u32, u32)>,
    /// For the gap after each run, the next run with a wider gap after it.
    wider: Vec<u32>,
}

struct Level {
    factor: (Nat, u32),
    step: Nat,
    /// The level of D: the one before this prime came in.
    digits: usize,
    sigma: Nat,
    divisor_count: u64,
    /// A long run of sums, found when first needed.
    solid: Option<(Nat, Nat)>,
    exact: Option<Box<Exact>>,
    /// Queries left before working this level out would have been cheaper.
    patience: u64,
}

/// The levels of one m. Moving to the next m keeps the levels that they share.
pub struct Cover {
    levels: Vec<Level>,
    fuel: u32,
}

impl Default for Cover {
    fn default() -> Cover {
        Cover { levels: vec![Level::power_of_two(0)], fuel: 0 }
    }
}

impl Level {
    /// Every integer up to σ is a sum.
    fn power_of_two(exponent: u32) -> Level {
        let sigma = Nat::from(2).pow(exponent + 1) - 1;
        let (solid, divisor_count) = (Some((Nat::ZERO, sigma.clone())), u64::from(exponent) + 1);
        Level {
            factor: (2.into(), exponent),
            step: Nat::ONE,
            digits: 0,
            sigma,
            divisor_count,
            solid,
            exact: None,
            patience: u64::MAX,
        }
    }
}

impl Cover {
    pub fn move_to(&mut self, factors: &[Factor]) {
        let twos = factors.first().filter(|factor| factor.prime == Nat::Word(2)).map_or(0, |factor| factor.exponent);
        if self.levels[0].factor.1 != twos {
            self.levels = vec![Level::power_of_two(twos)];
        }
        let mut depth = 1;
        for factor in &factors[usize::from(twos > 0)..] {
            let digits = depth - 1;
            for exponent in 1..=factor.exponent {
                if self
                    .levels
                    .get(depth)
                    .is_none_or(|level| level.factor.0 != factor.prime || level.factor.1 != exponent)
                {
                    self.levels.truncate(depth);
                    self.push(&factor.prime, exponent, digits);
                }
                depth += 1;
            }
        }
        self.levels.truncate(depth);
    }

    fn push(&mut self, prime: &Nat, exponent: u32, digits: usize) {
        let (last, base) = (&self.levels[self.levels.len() - 1], &self.levels[digits]);
        let step = if exponent == 1 { prime.clone() } else { &last.step * prime };
        let (sigma, divisor_count) =
            (&last.sigma + &step * &base.sigma, last.divisor_count.saturating_add(base.divisor_count));
        let patience = match sigma.clamped() {
            sigma @ ..=LARGEST_EXACT => 8 + sigma / 64 * (divisor_count / 4 + 4) / WORDS_PER_QUERY,
            _ => u64::MAX,
        };
        let factor = (prime.clone(), exponent);
        self.levels.push(Level { factor, step, digits, sigma, divisor_count, solid: None, exact: None, patience });
    }

    /// An end e ≥ `target` such that every integer from `target` to e is a sum. `None` says nothing.
    #[inline]
    pub fn run_from(&mut self, target: &Nat) -> Option<Nat> {
        self.fuel = FUEL;
        self.reach(self.levels.len() - 1, target, &Nat::ZERO)
    }

    /// An end e ≥ t such that each x from t to e has a sum of this level in [x − slack, x].
    fn reach(&mut self, mut depth: usize, t: &Nat, slack: &Nat) -> Option<Nat> {
        // Below its step, a level has just the sums of the one before.
        while depth > 0 && *t < self.levels[depth].step && self.levels[depth].exact.is_none() {
            depth -= 1;
        }
        let level = &mut self.levels[depth];
        if depth == 0 || *t >= level.sigma {
            return Some(&level.sigma + slack).filter(|end| t <= end);
        }
        if level.patience == 0 && level.exact.is_none() {
            self.work_out(depth);
        }
        let level = &mut self.levels[depth];
        if let Some(exact) = &level.exact {
            return exact.reach(t.clamped(), slack.clamped().min(LARGEST_EXACT)).map(Nat::from);
        }
        level.patience -= 1;
        self.fuel = self.fuel.checked_sub(1)?;
        let (step, digits) = (level.step.clone(), level.digits);
        let (from, to) = self.solid(depth - 1);
        let length = to + slack + 1 - &from;
        if length >= step
            && *t >= from
            && let Some(end) = self.reach(digits, &((t - &from) / &step), &(&length / &step - 1))
        {
            return Some(from + &step * (end + 1) - 1);
        }
        // Try single copies of S′: those nearest to t, then the first few.
        let (highest, extent) = (t / &step, &self.levels[depth - 1].sigma + slack);
        let highest = highest.min(self.levels[digits].sigma.clone());
        let nearest = (0..TRIES.min(highest.clamped().saturating_add(1))).map(|k| &highest - k);
        let first = (0..TRIES.min(highest.clamped().saturating_sub(TRIES - 1))).map(Nat::from);
        for digit in nearest.chain(first.take(if *t <= extent { usize::MAX } else { 0 })) {
            let offset = &step * &digit;
            let rest = t - &offset;
            if rest > extent || self.fuel == 0 {
                break;
            }
            if self.reach(digits, &digit, &Nat::ZERO).is_some()
                && let Some(end) = self.reach(depth - 1, &rest, slack)
            {
                return Some(end + offset);
            }
        }
        None
    }

    /// A long run of one level's sums: the best of a few probes.
    fn solid(&mut self, depth: usize) -> (Nat, Nat) {
        if let Some(solid) = &self.levels[depth].solid {
            return solid.clone();
        }
        let (mut best, fuel) = (self.solid(depth - 1), self.fuel);
        let sigma = self.levels[depth].sigma.clone();
        for from in [&best.0 + &best.0 * &self.levels[depth].step, &sigma / 16, &sigma * 5 / 16] {
            self.fuel = FUEL;
            if let Some(to) = self.reach(depth, &from, &Nat::ZERO).filter(|to| to - &from > &best.1 - &best.0) {
                best = (from, to);
            }
            if (&best.1 - &best.0) * 8 > sigma {
                break;
            }
        }
        self.fuel = fuel;
        self.levels[depth].solid.get_or_insert(best).clone()
    }

    fn work_out(&mut self, depth: usize) {
        let powers = self.levels[..=depth].iter().map(|level| Factor::new(level.factor.0.clone(), level.factor.1));
        let mut factors: Vec<_> = powers.rev().collect();
        factors.dedup_by(|lower, higher| lower.prime == higher.prime);
        factors.reverse();
        let divisors = divisors_up_to(&factors, &self.levels[depth].sigma, usize::MAX).expect("they are few");
        let exact =
            Exact::new(divisors.iter().map(|divisor| divisor.clamped() as usize), self.levels[depth].sigma.clamped());
        let &(from, to) = exact.runs.iter().rev().max_by_key(|(from, to)| to - from).expect("0 is a sum");
        self.levels[depth..].iter_mut().for_each(|level| level.solid = None);
        self.levels[depth].solid = Some((u64::from(from).into(), u64::from(to).into()));
        self.levels[depth].exact = Some(Box::new(exact));
    }
}

impl Exact {
    fn new(divisors: impl Iterator<Item = usize>, sigma: u64) -> Exact {
        let mut bits = vec![0u64; sigma as usize / 64 + 3];
        let mut total = 0;
        bits[0] = 1;
        for divisor in divisors {
            let (words, shift) = (divisor / 64, divisor % 64);
            for i in (0..=total / 64 + 1).rev() {
                let carried = if i == 0 { 0 } else { bits[i - 1] >> 1 >> (63 - shift) };
                bits[i + words] |= bits[i] << shift | carried;
            }
            total += divisor;
        }
        let (mut edges, mut carry) = (Vec::new(), 0);
        for (i, word) in bits.into_iter().enumerate() {
            let mut changes = word ^ (word << 1 | carry);
            carry = word >> 63;
            while changes != 0 {
                edges.push(i as u32 * 64 + changes.trailing_zeros());
                changes &= changes - 1;
            }
        }
        let runs: Vec<_> = edges.chunks(2).map(|pair| (pair[0], pair[1] - 1)).collect();
        let mut exact = Exact { wider: vec![runs.len() as u32 - 1; runs.len()], runs };
        for run in (0..exact.runs.len() - 1).rev() {
            let mut next = run + 1;
            while exact.gap_after(next) <= exact.gap_after(run) {
                next = exact.wider[next] as usize;
            }
            exact.wider[run] = next as u32;
        }
        exact
    }

    fn gap_after(&self, run: usize) -> u64 {
        self.runs.get(run + 1).map_or(u64::MAX, |next| (next.0 - self.runs[run].1 - 1).into())
    }

    fn reach(&self, t: u64, slack: u64) -> Option<u64> {
        let mut run = self.runs.partition_point(|&(from, _)| u64::from(from) <= t) - 1;
        if t > u64::from(self.runs[run].1) + slack {
            return None;
        }
        while self.gap_after(run) <= slack {
            run = self.wider[run] as usize;
        }
        Some(u64::from(self.runs[run].1) + slack)
    }
}
