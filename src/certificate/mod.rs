//! Certificates: proofs that a number is weird, which a stranger can check. `docs/certificates.md` has the format.

pub mod cost;
mod export;
mod format;
mod pari;
mod prove;
mod verify;

use crate::base::{control::Control, error::Result};
use crate::number::{Class, Factor, Number};
use std::sync::OnceLock;

pub use format::{FORMAT, LARGEST_FILE};
pub use prove::needs_curves;

/// A claimed proof that a number is weird, and primitive or not. Only [`Certificate::verify`] says whether it holds.
///
/// ```
/// use weirdnum::{Certificate, Control, Number};
/// let control = Control::new();
/// let json = Certificate::prove(&Number::parse("836", &control)?, &control)?.to_json();
/// assert_eq!(Certificate::from_json(&json)?.verify(&control)?.value(), 836);
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Certificate(format::Document, OnceLock<Number>);

impl Certificate {
    /// Proves a weird number, and verifies the proof. Some primes past 2^64 need PARI/GP's `gp`.
    ///
    /// ```
    /// # use weirdnum::{Certificate, Control, Number};
    /// let control = Control::new();
    /// assert!(Certificate::prove(&Number::parse("20", &control)?, &control).is_err());
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if the number is not weird.
    /// [`Error::Failed`](crate::Error::Failed) if `gp` is needed, and is missing or fails.
    /// [`Error::Limit`](crate::Error::Limit) past the limits of a certificate.
    pub fn prove(number: &Number, control: &Control) -> Result<Certificate> {
        let certificate = Certificate(prove::prove(number, control)?, OnceLock::new());
        certificate.verify(control).map_err(|error| error.at("the proof that was made does not verify"))?;
        Ok(certificate)
    }

    /// Checks every step, trusting nothing, and returns the number, whose [`Number::is_primitive`] says which kind was
    /// proved. The error names the step that fails.
    ///
    /// ```
    /// # use weirdnum::{Certificate, Control, Number};
    /// let control = Control::new();
    /// let json = Certificate::prove(&Number::parse("70", &control)?, &control)?.to_json();
    /// assert!(Certificate::from_json(&json.replace("\"70\"", "\"72\""))?.verify(&control).is_err());
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Failed`](crate::Error::Failed), with the step that does not hold.
    pub fn verify(&self, control: &Control) -> Result<Number> {
        if let Some(verified) = self.1.get() {
            return Ok(verified.clone());
        }
        let powers = verify::verify(&self.0, control)?;
        let factors = powers.into_iter().map(|(prime, exponent)| Factor::new(prime.into(), exponent)).collect();
        Ok(self.1.get_or_init(|| Number { factors, class: Some(Class::Weird), certified: true, ratio: None }).clone())
    }

    /// Reads a certificate, without checking its proof.
    ///
    /// # Errors
    /// [`Error::Failed`](crate::Error::Failed) if the text is no certificate of a known version.
    pub fn from_json(text: &str) -> Result<Certificate> {
        format::read(text).map(|document| Certificate(document, OnceLock::new()))
    }

    /// The certificate as versioned JSON.
    ///
    /// ```
    /// # use weirdnum::{Certificate, Control, Number};
    /// let control = Control::new();
    /// assert!(Certificate::prove(&Number::parse("70", &control)?, &control)?.to_json().contains("\"version\": 1"));
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.0).expect("plain data") + "\n"
    }

    /// A PARI/GP script that checks the certificate with none of this library's code.
    ///
    /// ```
    /// # use weirdnum::{Certificate, Control, Number};
    /// let control = Control::new();
    /// assert!(Certificate::prove(&Number::parse("70", &control)?, &control)?.to_gp().contains("n = 70;"));
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn to_gp(&self) -> String {
        export::script(&self.0)
    }
}
