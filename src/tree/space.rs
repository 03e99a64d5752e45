//! What the user asks for: a kind of number, and the options that narrow it.

use crate::base::error::{Error, Result, bail};
use crate::base::nat::Nat;
use crate::number::{Number, Stored};
use rug::Integer;
use serde::{Deserialize, Serialize};

/// Which numbers to look for.
///
/// ```
/// assert_eq!("primitive-weird".parse::<weirdnum::Kind>()?, weirdnum::Kind::Pwn);
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Primitive abundant: abundant, with every proper divisor deficient.
    Pan,
    /// Primitive weird.
    Pwn,
    /// Weird, primitive or not. It needs [`Space::below`].
    Weird,
}

impl std::str::FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Kind> {
        match name.to_ascii_lowercase().as_str() {
            "pan" | "primitive-abundant" => Ok(Kind::Pan),
            "pwn" | "primitive-weird" => Ok(Kind::Pwn),
            "weird" => Ok(Kind::Weird),
            _ => bail!(Input, "unknown kind '{name}': use pan, pwn or weird"),
        }
    }
}

/// The options that narrow a search. They combine, and are checked when the search runs.
///
/// ```
/// use weirdnum::{Control, Kind, Search, Space};
/// let space = Space::new().factors(5).odd().squarefree();
/// assert_eq!(Search::new(Kind::Pan, space).count(&Control::new())?, 87);
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Space {
    pub(crate) factors: Option<u32>,
    pub(crate) distinct: Option<u32>,
    pub(crate) below: Option<Nat>,
    pub(crate) start: Stored,
    pub(crate) squarefree: bool,
    pub(crate) odd: bool,
    pub(crate) min_prime: Option<Nat>,
    pub(crate) amplitude: Vec<u64>,
    pub(crate) odd_powers: u32,
    pub(crate) with_perfect: bool,
}

/// Declares an option, with an example that counts the PAN it leaves.
macro_rules! option {
    ($(#[$doc:meta])* $name:ident($($arg:ident: $type:ty),*) = $value:expr; $example:literal => $count:literal) => {
        $(#[$doc])*
        ///
        /// ```
        /// # use weirdnum::{Control, Kind, Number, Search, Space};
        /// # let control = Control::new();
        #[doc = concat!("let space = Space::new()", $example, ";")]
        #[doc = concat!("assert_eq!(Search::new(Kind::Pan, space).count(&control)?, ", $count, ");")]
        /// # Ok::<(), weirdnum::Error>(())
        /// ```
        #[must_use]
        pub fn $name(self $(, $arg: $type)*) -> Space {
            Space { $name: $value, ..self }
        }
    };
}

fn natural(n: impl Into<Integer>) -> Option<Nat> {
    Some(n.into().max(Integer::ZERO).into())
}

impl Space {
    /// No limits yet.
    ///
    /// ```
    /// assert_eq!(weirdnum::Space::new(), weirdnum::Space::default());
    /// ```
    pub fn new() -> Space {
        Space::default()
    }

    option! {
        /// Keeps the numbers with Ω = `k`, the start's factors included.
        factors(k: u32) = Some(k); ".factors(4)" => 25
    }
    option! {
        /// Keeps the numbers with ω = `k`, the start's primes included.
        distinct(k: u32) = Some(k); ".distinct(3).odd()" => 8
    }
    option! {
        /// Keeps the numbers less than `n`.
        below(n: impl Into<Integer>) = natural(n); ".below(100)" => 3
    }
    option! {
        /// Keeps the numbers whose factorization begins with that of the deficient `m`. Its last prime may repeat.
        start(m: Number) = Stored(m); ".factors(3).start(Number::parse(\"10\", &control)?)" => 1
    }
    option! {
        /// Keeps the numbers in which every prime added to the start is new and appears once.
        squarefree() = true; ".factors(4).squarefree()" => 18
    }
    option! {
        /// Keeps the odd numbers.
        odd() = true; ".factors(5).odd()" => 121
    }
    option! {
        /// Keeps the numbers in which every prime added to the start is at least `p`.
        min_prime(p: impl Into<Integer>) = natural(p); ".factors(5).min_prime(3)" => 121
    }
    option! {
        /// Keeps the numbers whose indices after the start are at most this in size: one limit, or one per new prime.
        amplitude(limits: &[u64]) = limits.to_vec(); ".distinct(4).squarefree().amplitude(&[1])" => 1
    }
    option! {
        /// Keeps the numbers with at least `n` odd primes of exponent 2 or more.
        odd_powers(n: u32) = n; ".below(1000).odd_powers(1)" => 3
    }
    option! {
        /// Takes the perfect numbers as well, for [`Kind::Pan`].
        with_perfect() = true; ".below(100).with_perfect()" => 5
    }
}

/// Every option at once, for the program and the Python package.
pub struct SpaceOptions {
    pub factors: Option<u32>,
    pub distinct: Option<u32>,
    pub below: Option<Nat>,
    pub start: Number,
    pub squarefree: bool,
    pub odd: bool,
    pub min_prime: Option<Nat>,
    pub amplitude: Vec<u64>,
    pub odd_powers: u32,
    pub with_perfect: bool,
}

impl SpaceOptions {
    pub fn into_space(self) -> Space {
        let Self { factors, distinct, below, start, squarefree, odd, min_prime, amplitude, odd_powers, with_perfect } =
            self;
        Space {
            factors,
            distinct,
            below,
            start: Stored(start),
            squarefree,
            odd,
            min_prime,
            amplitude,
            odd_powers,
            with_perfect,
        }
    }
}
