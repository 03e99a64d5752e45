//! Solid numbers: those whose sums of divisors have no hole but near their two ends.
//!
//! Let m = 2^k·o with o odd, and let T(m) hold the sums of distinct divisors of m that are not multiples of o. Its greatest
//! member is the *total* σ(m) − σ(2^k)·o, and it is symmetric. m is *solid* if T(m) holds all of [A, total − A].
//! `docs/mathematics.md` proves what follows from that.

use crate::number::Factor;

/// Past this many divisors or runs, finding the holes costs more than they save.
const MOST_DIVISORS: usize = 1 << 15;
const MOST_RUNS: usize = 1 << 14;
const LARGEST_TOTAL: u128 = 1 << 62;
/// Inherited holes below this are worked out again on a bitmap.
const LONGEST_BITMAP: u64 = 1 << 15;

/// The lower end of T(m). It also serves for every multiple that inherits it, with that one's own total.
#[derive(Debug, PartialEq)]
pub struct Solid {
    /// A.
    pub start: u64,
    /// G, the widest step between neighbouring members.
    pub step: u64,
    /// The closed intervals below A that may hold no sum, in ascending order.
    pub holes: Vec<(u64, u64)>,
    /// Each step that is wider than all before it, by the first integer that it passes over.
    pub records: Vec<(u64, u64)>,
}

/// The runs of a symmetric set that start in its lower half. The last of them may reach past the middle.
struct Half {
    runs: Vec<(u64, u64)>,
    total: u64,
}

impl Half {
    /// Where the run through the middle starts, if there is one.
    fn middle(&self) -> Option<u64> {
        self.runs.last().filter(|run| 2 * run.1 + 1 >= self.total).map(|run| run.0)
    }

    fn add(&mut self, divisor: u64, whole: &mut Vec<(u64, u64)>) {
        let (old, total) = (self.total, self.total + divisor);
        // A copy that starts inside the middle run only makes it longer.
        if self.middle().is_some_and(|start| start <= divisor && divisor + 2 * start <= old + 1) {
            let last = self.runs.len() - 1;
            (self.runs[last].1, self.total) = (total - self.runs[last].0, total);
            return;
        }
        whole.clear();
        whole.extend(&self.runs);
        whole.extend(
            self.runs.iter().rev().skip(usize::from(self.middle().is_some())).map(|&(from, to)| (old - to, old - from)),
        );
        if let Some(start) = self.middle() {
            whole[self.runs.len() - 1].1 = old - start;
        }
        self.runs.clear();
        let (mut plain, mut moved) = (0, 0);
        while moved < whole.len() {
            let is_plain = whole.get(plain).is_some_and(|run| run.0 <= whole[moved].0 + divisor);
            let (from, to) = if is_plain { whole[plain] } else { (whole[moved].0 + divisor, whole[moved].1 + divisor) };
            *if is_plain { &mut plain } else { &mut moved } += 1;
            match self.runs.last_mut() {
                Some(last) if from <= last.1 + 1 => last.1 = last.1.max(to),
                _ if 2 * from > total => break,
                _ => self.runs.push((from, to)),
            }
        }
        self.total = total;
    }
}

impl Solid {
    /// Works it out from the divisors. m has an odd prime, and σ(m) is below 2^126.
    /// It gives up at more than `most_runs` runs.
    pub fn of(factors: &[Factor], most_runs: usize) -> Option<Solid> {
        let twos = factors.first().filter(|factor| factor.prime.clamped() == 2).map_or(0, |factor| factor.exponent);
        let mut odd = vec![1u128];
        for factor in &factors[usize::from(twos > 0)..] {
            let count = odd.len();
            if twos > 60 || count * (factor.exponent as usize + 1) * (twos as usize + 1) > MOST_DIVISORS {
                return None;
            }
            (0..count * factor.exponent as usize).for_each(|i| odd.push(odd[i] * factor.prime.wide()));
        }
        // The last is o itself. The first is 1, whose multiples by powers of 2 give every integer up to their sum.
        let proper = odd.get(1..odd.len() - 1)?;
        let mut divisors: Vec<u128> = (0..=twos).flat_map(|j| proper.iter().map(move |divisor| divisor << j)).collect();
        divisors.sort_unstable();
        let (mut half, mut scratch) = (Half { runs: vec![(0, (2 << twos) - 1)], total: (2 << twos) - 1 }, Vec::new());
        let mut total = u128::from(half.total);
        for divisor in divisors {
            if total + divisor < LARGEST_TOTAL {
                half.add(divisor as u64, &mut scratch);
            } else {
                // Past a word, only copies that make the middle run longer are followed.
                half.middle().map(u128::from).filter(|&start| start <= divisor && divisor + 2 * start <= total + 1)?;
            }
            if half.runs.len() > most_runs.min(MOST_RUNS) {
                return None;
            }
            total += divisor;
        }
        let holes: Vec<_> = half.runs.windows(2).map(|pair| (pair[0].1 + 1, pair[1].0 - 1)).collect();
        half.middle().map(|_| Solid::with_holes(holes))
    }

    fn with_holes(holes: Vec<(u64, u64)>) -> Solid {
        let mut records = vec![(0, 1)];
        for &(from, to) in &holes {
            if to - from + 2 > records[records.len() - 1].1 {
                records.push((from, to - from + 2));
            }
        }
        Solid { start: holes.last().map_or(0, |hole| hole.1 + 1), step: records[records.len() - 1].1, holes, records }
    }

    /// The widest step on the way from 0 to the first member that is `x` or more.
    #[inline]
    pub fn step_below(&self, x: u64) -> u64 {
        self.records[self.records.partition_point(|record| record.0 <= x) - 1].1
    }

    /// The true holes of a multiple that inherits these. Only its divisors below A matter.
    pub fn narrowed(&self, factors: &[Factor], most_runs: usize) -> Option<Solid> {
        if self.start > LONGEST_BITMAP {
            return Solid::of(factors, most_runs);
        }
        let (mut divisors, mut sums) = (vec![1], vec![0u64; self.start as usize / 64 + 1]);
        for factor in factors.iter().take_while(|factor| factor.prime.clamped() < self.start) {
            let mut from = 0;
            for _ in 0..factor.exponent {
                let to = divisors.len();
                for i in from..to {
                    divisors.extend(Some(divisors[i] * factor.prime.clamped()).filter(|&next| next < self.start));
                }
                from = to;
            }
        }
        sums[0] = 1;
        for (words, shift) in divisors.into_iter().map(|divisor| (divisor as usize / 64, divisor % 64)) {
            for i in (0..sums.len() - words).rev() {
                sums[i + words] |= sums[i] << shift | if i == 0 { 0 } else { sums[i - 1] >> 1 >> (63 - shift) };
            }
        }
        let mut holes: Vec<(u64, u64)> = Vec::new();
        for (i, word) in sums.into_iter().enumerate() {
            let mut missing = !word;
            while missing != 0 {
                let (low, first) = (missing.trailing_zeros(), 64 * i as u64 + u64::from(missing.trailing_zeros()));
                let last = (first + u64::from((missing >> low).trailing_ones()) - 1).min(self.start.saturating_sub(1));
                match holes.last_mut() {
                    _ if first >= self.start => break,
                    Some(hole) if hole.1 + 1 == first => hole.1 = last,
                    _ => holes.push((first, last)),
                }
                missing &= missing.wrapping_add(1 << low);
            }
        }
        Some(Solid::with_holes(holes))
    }

    /// The greatest member that is at most `x`, for x up to the end of the middle run.
    #[inline]
    pub fn floor(&self, x: u64) -> u64 {
        if x >= self.start {
            return x;
        }
        self.holes.get(self.holes.partition_point(|hole| hole.1 < x)).map_or(x, |hole| x.min(hole.0 - 1))
    }

    /// The least and the greatest multiple of `unit` from `low` to `high` that lie in holes.
    pub fn multiples_in_holes(&self, unit: u64, (low, high): (u64, u64)) -> Option<(u64, u64)> {
        let within = |&(from, to): &(u64, u64)| {
            Some((from.max(low).div_ceil(unit) * unit, to.min(high) / unit * unit))
                .filter(|(first, last)| first <= last)
        };
        let relevant = &self.holes[self.holes.partition_point(|hole| hole.1 < unit)..];
        Some((relevant.iter().find_map(within)?.0, relevant.iter().rev().find_map(within)?.1))
    }
}
