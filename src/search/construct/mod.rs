//! Builds primitive weird numbers of a given shape, by carrying a hole in the sums of divisors from prime to prime.

mod chain;
mod finder;
mod recipes;
mod seeds;

use super::ledger::{Ledger, Segment, Setup, Shard, Track, unreadable};
use crate::base::error::{Error, Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::number::{Number, Stored};
use crate::primes::PrimeTable;
use crate::subset_sum::decide::Class;
use crate::tree::{address::Interval, options::options};
use finder::Finder;
use recipes::{GOLDEN_RATIO, Recipe};
use serde::{Deserialize, Serialize};

/// A number of more bits than 2 to this power would take over a year of one core.
const LONGEST_LOG_BITS: f64 = 19.6;
/// Each square doubles the bits, from about 2 to this power.
const LOG_BITS_BEFORE_SQUARES: f64 = 8.0;
/// Longer shapes are priced from this one, since all are far out of reach.
const LONGEST_SHAPE: u32 = 1000;
/// The track that holds the finished number.
pub const RESULT: &str = "number";

options! {
    /// The shape of a primitive weird number to build. The result is the same for any number of threads.
    ///
    /// ```
    /// use weirdnum::{Construction, Control};
    /// let number = Construction::distinct(9).run(&Control::new())?;
    /// assert_eq!(number.factors().len(), 9);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    #[derive(Clone, Debug, Default, Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    pub struct Construction {}

    /// The number of distinct primes
    distinct "K": Option<u32>, All;
    /// The number of odd primes that are squared
    squares "N": Option<u32>, All;
    /// Begin with the factorization of the deficient number M
    start "M": Stored, All => fn start(m: Number) = Stored(m),
        "assert_eq!(Construction::distinct(6).start(Number::parse(\"8\", &control)?).run(&control)?.factors()[0], (2.into(), 3));";
    /// Make it quick to prove, where the shape allows: each new prime past 2^64 then takes one exponentiation, and no gp
    provable: bool, All => fn provable() = true,
        "assert!(Certificate::prove(&Construction::distinct(10).provable().run(&control)?, &control)?.to_json().contains(\"bls\"));";
}

impl Construction {
    /// A number with `k` distinct primes.
    ///
    /// ```
    /// # use weirdnum::{Construction, Control};
    /// assert_eq!(Construction::distinct(3).run(&Control::new())?.value(), 70);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn distinct(k: u32) -> Construction {
        Construction { distinct: Some(k), ..Construction::default() }
    }

    /// A number with `n` odd primes squared.
    ///
    /// ```
    /// # use weirdnum::{Construction, Control};
    /// let factors = Construction::squares(2).run(&Control::new())?.factors();
    /// assert_eq!(factors[1..].iter().filter(|(_, exponent)| *exponent == 2).count(), 2);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn squares(n: u32) -> Construction {
        Construction { squares: Some(n), ..Construction::default() }
    }

    /// Builds the number, and has the general decider confirm it.
    ///
    /// ```
    /// # use weirdnum::{Construction, Control};
    /// assert!(Construction::distinct(40).run(&Control::new()).is_err());
    /// ```
    pub fn run(&self, control: &Control) -> Result<Number> {
        self.run_in(&Shard::WHOLE, control)
    }

    /// Refuses a shape or a start that cannot work.
    pub(crate) fn check(&self, control: &Control) -> Result<()> {
        self.with_finder(&Shard::WHOLE, control, |finder| self.recipes(finder).map(drop))
    }

    fn with_finder<T>(
        &self,
        ledger: &dyn Ledger,
        control: &Control,
        body: impl FnOnce(&Finder) -> Result<T>,
    ) -> Result<T> {
        let table = PrimeTable::shared(1 << 20, control)?;
        body(&Finder { provable: self.provable && self.distinct.is_some(), control, table: &table, ledger })
    }

    fn recipes(&self, finder: &Finder) -> Result<Vec<Recipe>> {
        let start = &self.start.0.factors;
        self.start.0.check_as_start()?;
        match (self.distinct, self.squares) {
            (Some(_), Some(_)) | (None, None) => bail!(Input, "give one shape: either `distinct` or `squares`"),
            (Some(..3), _) => bail!(Input, "a weird number has at least 3 distinct primes: raise `distinct`"),
            (Some(k), _) if k as usize <= start.len() => {
                bail!(Input, "`distinct {k}` leaves no prime to add to a start with {}: raise it", start.len())
            }
            (_, Some(n)) if (n as usize) < seeds::odd_powers(start) => {
                bail!(Input, "the start has more than {n} odd powers already: raise `squares`")
            }
            _ => {}
        }
        let least_log_bits =
            f64::from(self.squares.unwrap_or(0)) - seeds::odd_powers(start) as f64 + LOG_BITS_BEFORE_SQUARES;
        if least_log_bits > LONGEST_LOG_BITS {
            return Err(too_long(least_log_bits));
        }
        let wanted = self.distinct.or(self.squares).unwrap_or(0);
        let shape = wanted.min(LONGEST_SHAPE + start.len() as u32) as usize;
        let (most_primes, most_squares) = if self.distinct.is_some() { (shape - 1, 0) } else { (usize::MAX, shape) };
        for widths in seeds::ROUNDS {
            let mut seeds = seeds::Seeds {
                table: finder.table,
                control: finder.control,
                most_primes,
                most_squares,
                provable: finder.provable,
                found: Vec::new(),
            };
            seeds.grow_from(start, widths)?;
            let mut recipes = match self.distinct {
                Some(_) => recipes::for_distinct(seeds.found, shape, finder)?,
                None => recipes::for_squares(seeds.found, shape, finder)?,
            };
            let Some(least) = recipes.iter().map(|recipe| recipe.log_bits).min_by(f64::total_cmp) else { continue };
            recipes.retain(|recipe| recipe.log_bits <= LONGEST_LOG_BITS);
            if recipes.is_empty() {
                let growth = if self.distinct.is_some() { GOLDEN_RATIO.log2() } else { 1.0 };
                return Err(too_long(least + growth * (wanted as usize - shape) as f64));
            }
            return Ok(recipes);
        }
        bail!(Limit, "{NO_HOLE}")
    }

    pub(crate) fn run_in(&self, ledger: &dyn Ledger, control: &Control) -> Result<Number> {
        let confirmed = |number: Number| -> Result<Option<Number>> {
            let number = number.is_primitive().then(|| number.decided(control)).transpose()?;
            Ok(number.filter(|number| number.class == Some(Class::Weird)))
        };
        if let [Segment::Done(record)] = &ledger.segments(&Track::new(RESULT))?[..] {
            let number = Number::from_record(&ledger.read(record)?).map(confirmed).transpose()?;
            return number.flatten().ok_or_else(|| unreadable("a number"));
        }
        let recipes = self.with_finder(&Shard::WHOLE, control, |finder| self.recipes(finder))?;
        // The last prime has about 3/8 of the digits, and most of the cost.
        let cost =
            1.2 * crate::primes::range::cost_of_prime(&Nat::from(2).pow((recipes[0].log_bits.exp2() * 0.38) as u32));
        ledger.fix(Setup::single(RESULT, cost))?;
        control.begin(cost);
        self.with_finder(ledger, control, |finder| {
            for recipe in &recipes {
                let Some(number) = recipe.seed.complete(&recipe.moves(), finder)?.map(Number::from_factors) else {
                    continue;
                };
                if let Some(number) = confirmed(number)? {
                    let mut record = String::new();
                    number.write_record(&mut record);
                    ledger.record(RESULT, &Interval::whole(), cost, &record)?;
                    return Ok(number);
                }
            }
            bail!(Limit, "{NO_HOLE}")
        })
    }
}

fn too_long(log_bits: f64) -> Error {
    let exponent = log_bits * std::f64::consts::LOG10_2 + std::f64::consts::LOG10_2.log10();
    let digits = format!("{:.1}e{}", 10f64.powf(exponent.fract()), exponent.floor());
    Error::Limit(format!(
        "this number would have about {digits} digits, and its primes would take years to find: ask for fewer"
    ))
}

const NO_HOLE: &str = "this start does not work for this shape: the method needs a hole in the sums of divisors that is wider than \
    the deficiency and lies below the center, and neither the start nor the nearby extensions tried have one that lasts. \
    Try a shorter or an even start, or none";
