//! The ratio B/A that may stand for 2. The abundance is then A·σ(n) − B·n.

use super::{Factor, Number, sigma_of, value_of};
use crate::base::error::{Result, bail};
use crate::base::{narrow::gcd, nat::Nat};
use rug::Integer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Ratio {
    /// B.
    pub numerator: u64,
    /// A.
    pub denominator: u64,
}

impl Ratio {
    pub const TWO: Ratio = Ratio { numerator: 2, denominator: 1 };

    /// Refuses one that is not above 1, or not in lowest terms.
    pub fn check(self) -> Result<()> {
        let Ratio { numerator, denominator } = self;
        if denominator == 0 || numerator <= denominator {
            bail!(Input, "`ratio {self}` is no number above 1, as sigma(n)/n is: give one such as 3 or 3/2");
        }
        let common = gcd(numerator, denominator);
        if common > 1 {
            let lowest = Ratio { numerator: numerator / common, denominator: denominator / common };
            bail!(Input, "`ratio {self}` is not in lowest terms: give {lowest}, and divide any abundance by {common}");
        }
        Ok(())
    }

    /// A·σ(n) and B·n.
    pub fn sides(self, factors: &[Factor]) -> (Nat, Nat) {
        (sigma_of(factors) * self.denominator, value_of(factors) * self.numerator)
    }

    pub fn abundance(self, number: &Number) -> Integer {
        let (sigma, multiple) = self.sides(&number.factors);
        sigma.integer() - &*multiple.big()
    }

    /// A prime p for which n/p is not deficient, if there is one.
    ///
    /// Dividing by p multiplies σ(n)/n by 1 − 1/σ(p^e), so only the largest σ(p^e) needs a look.
    pub fn removable_prime(self, number: &Number) -> Option<&Factor> {
        let factor = number.factors.iter().max_by_key(|factor| factor.sigma())?;
        let (sigma, multiple) = self.sides(&number.factors);
        (&sigma - &sigma / factor.sigma() >= multiple).then_some(factor)
    }

    /// Whether the number is not deficient, while every proper divisor is.
    pub fn is_primitive(self, number: &Number) -> bool {
        self.abundance(number) >= 0 && self.removable_prime(number).is_none()
    }

    /// Searches and constructions both begin with a deficient number.
    pub fn check_start(self, start: &Number) -> Result<()> {
        if self.abundance(start) >= 0 {
            let by = if self == Ratio::TWO { String::new() } else { format!(" for the ratio {self}") };
            bail!(
                Input,
                "`start` must be a deficient number, and this one is perfect or abundant{by}: drop its last factors"
            );
        }
        Ok(())
    }
}

impl Number {
    /// The same number, whose [`Report`](crate::Report) and lines have their abundance and `primitive` for the ratio B/A.
    /// [`read_ratio`](crate::read_ratio) reads B and A from text.
    ///
    /// ```
    /// # use weirdnum::{Control, Number};
    /// let control = Control::new();
    /// assert_eq!(Number::parse("120", &control)?.with_ratio(3, 1)?.report(&control)?.abundance, 0);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if the ratio is not above 1, or not in lowest terms.
    pub fn with_ratio(self, numerator: u64, denominator: u64) -> Result<Number> {
        let ratio = Ratio { numerator, denominator };
        ratio.check().map(|()| Number { ratio: Some(ratio), ..self })
    }

    /// σ(n)/n, as a numerator and a denominator in lowest terms. Numbers that have the same are *friends*.
    ///
    /// ```
    /// # use weirdnum::{Control, Number};
    /// assert_eq!(Number::parse("30", &Control::new())?.abundancy(), (12.into(), 5.into()));
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn abundancy(&self) -> (Integer, Integer) {
        let (sigma, value) = (sigma_of(&self.factors).integer(), self.value());
        let common = sigma.clone().gcd(&value);
        (sigma / &common, value / common)
    }
}

/// `B/A`, or `B` for a whole number.
impl std::fmt::Display for Ratio {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            denominator => write!(f, "{}/{denominator}", self.numerator),
        }
    }
}
