//! A quick filter for searches: whole intervals that are certainly sums of distinct divisors of m.
//!
//! It only ever says "these are sums", so it discards semiperfect numbers in bulk and leaves the rest to the decider.
//!
//! Adding a factor q^e gives S = S′ + q^e·D, where S′ and D are the sums of earlier levels. If S′ has a solid run as long
//! as the step q^e, its copies join up, and only gaps of D wider than that run leave a gap in S. So a query becomes one
//! query a level down, which may be off by a growing slack, until it meets a level whose runs are known exactly.
//! Levels that are asked often enough are worked out exactly, once, for all that lie under them.

use super::divisors::divisors_up_to;
use super::exact::Exact;
use crate::base::nat::Nat;
use crate::number::Factor;

/// The largest σ that is worked out as a bitmap.
const LARGEST_EXACT: u64 = 1 << 28;
/// One query costs about as much as this many word operations on a bitmap.
const WORDS_PER_QUERY: u64 = 60;
/// The most queries that one question may lead to.
const FUEL: u32 = 48;
/// Copies of S′ tried, where they do not join up.
const TRIES: u64 = 8;
const CALLS_PER_QUERY: u64 = 4;
const QUERIES_BEFORE_WRAPPING: u64 = 16;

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
    /// Whether S′ is known to have a sum in every residue class of the step.
    wraps: bool,
    /// How wide a gap of D may be all the same, once that has been worked out.
    slack: Option<u64>,
    next_wrap_test: u64,
    queries: u64,
    /// Queries after which working this level out would have been cheaper.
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
            wraps: false,
            slack: None,
            next_wrap_test: QUERIES_BEFORE_WRAPPING,
            queries: 0,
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
        self.levels.push(Level {
            factor,
            step,
            digits,
            sigma,
            divisor_count,
            solid: None,
            exact: None,
            wraps: false,
            slack: None,
            next_wrap_test: QUERIES_BEFORE_WRAPPING,
            queries: 0,
            patience,
        });
    }

    /// An end e ≥ `target` such that every integer from `target` to e is a sum. `None` says nothing.
    #[inline]
    pub fn run_from(&mut self, target: &Nat) -> Option<Nat> {
        self.fuel = FUEL;
        self.reach(self.levels.len() - 1, target, &Nat::ZERO)
    }

    /// Gets ready for so many calls of [`Cover::has`], by working out the highest level that repays it.
    pub fn expect(&mut self, calls: u64) {
        for depth in (1..self.levels.len()).rev() {
            let level = &mut self.levels[depth];
            level.queries += calls / CALLS_PER_QUERY;
            if level.exact.is_some() {
                return;
            } else if level.queries >= level.patience {
                return self.work_out(depth);
            }
        }
    }

    /// Whether a few tries show one word to be a sum. Where runs are short, this is far quicker than finding one.
    #[inline]
    pub fn has(&self, t: u64) -> bool {
        self.has_at(self.levels.len() - 1, t, &mut { FUEL })
    }

    #[inline(always)]
    fn has_at(&self, depth: usize, t: u64, fuel: &mut u32) -> bool {
        match &self.levels[depth] {
            Level { exact: Some(exact), .. } => exact.has(t),
            level if depth == 0 => t <= level.sigma.clamped(),
            _ => self.has_by_digits(depth, t, fuel),
        }
    }

    /// The first digit tried leaves a rest in the middle of S′, where it is densest.
    fn has_by_digits(&self, depth: usize, t: u64, fuel: &mut u32) -> bool {
        let (level, below) = (&self.levels[depth], self.levels[depth - 1].sigma.clamped());
        let (Some(step), most) =
            (level.step.word().filter(|&step| step <= t), self.levels[level.digits].sigma.clamped())
        else {
            return self.has_at(depth - 1, t, fuel);
        };
        let first = (t.saturating_sub(below / 2) / step).min(most);
        for offset in [0, 1, -1, 2, -2, 3, -3, 4] {
            let digit = first.wrapping_add_signed(offset);
            let Some(rest) =
                digit.checked_mul(step).and_then(|part| t.checked_sub(part)).filter(|&rest| rest <= below && *fuel > 0)
            else {
                continue;
            };
            *fuel -= 1;
            if self.has_at(level.digits, digit, fuel) && self.has_at(depth - 1, rest, fuel) {
                return true;
            }
        }
        false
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
        if level.queries >= level.patience && level.exact.is_none() {
            self.work_out(depth);
        }
        let level = &mut self.levels[depth];
        if let Some(exact) = &level.exact {
            return exact.reach(t.clamped(), slack.clamped().min(LARGEST_EXACT)).map(Nat::from);
        }
        level.queries += 1;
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
        let (highest, sigma) = (t / &step, self.levels[depth - 1].sigma.clone());
        // Short runs of S′ join up too if they meet every residue, where D has all the digits that might be needed.
        if length < step
            && *t >= sigma
            && self.wraps(depth)
            && let slack = Nat::from(self.levels[depth].slack.unwrap_or(0))
            && let Some(end) = self.reach(digits, &((t - &sigma + &step - 1) / &step), &slack)
            && end >= highest
        {
            return Some(step * (end + 1) - 1);
        }
        self.by_single_copies(depth, t, slack, highest)
    }

    fn wraps(&mut self, depth: usize) -> bool {
        let [.., below, level] = &mut self.levels[..=depth] else { return false };
        if let Some(exact) = below.exact.as_ref().filter(|_| !level.wraps && level.queries >= level.next_wrap_test) {
            // The longest runs are tried early. All of them are tried once that costs no more than the queries so far.
            let all = level.next_wrap_test > QUERIES_BEFORE_WRAPPING;
            level.wraps = exact.meets_every_residue(level.step.clamped(), all);
            level.next_wrap_test = if all { u64::MAX } else { level.queries + exact.run_count() / 8 + 1 };
        }
        if let Some(exact) = below
            .exact
            .as_ref()
            .filter(|exact| level.wraps && level.queries > QUERIES_BEFORE_WRAPPING + exact.run_count() / 8)
        {
            level.slack.get_or_insert_with(|| exact.sums_in_a_row(level.step.clamped()));
        }
        level.wraps
    }

    /// Tries the first copy of S′, then those nearest to t. `highest` is the digit of the nearest.
    fn by_single_copies(&mut self, depth: usize, t: &Nat, slack: &Nat, highest: Nat) -> Option<Nat> {
        let (step, digits) = (self.levels[depth].step.clone(), self.levels[depth].digits);
        let extent = &self.levels[depth - 1].sigma + slack;
        if *t > extent {
            // In a wide hole no copy comes near, and one query shows it.
            self.reach(digits, &highest, &(&extent / &step))?;
        } else if let Some(end) = self.reach(depth - 1, t, slack) {
            return Some(end);
        }
        let highest = highest.min(self.levels[digits].sigma.clone());
        for digit in (0..TRIES.min(highest.clamped())).map(|k| &highest - k) {
            let offset = &step * &digit;
            let rest = t - &offset;
            self.fuel = self.fuel.checked_sub(1).filter(|_| rest <= extent)?;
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
        // Every level above rests on this run, so it counts as many queries.
        self.levels[depth].queries += QUERIES_BEFORE_WRAPPING;
        let (mut best, fuel) = (self.solid(depth - 1), self.fuel);
        let (sigma, offset) = (self.levels[depth].sigma.clone(), &best.0 * &self.levels[depth].step);
        for from in [&offset + &best.0, offset + &self.levels[depth - 1].sigma, &sigma / 16, &sigma * 5 / 16] {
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
        let (from, to) = exact.longest_run();
        self.levels[depth..].iter_mut().for_each(|level| level.solid = None);
        self.levels[depth].solid = Some((from.into(), to.into()));
        self.levels[depth].exact = Some(Box::new(exact));
    }
}
