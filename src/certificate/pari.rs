//! Elliptic-curve proofs from PARI/GP's `primecert`. `gp` gets one integer, and what it returns is verified like any other.

use super::format::{Curve, Decimal};
use super::verify::LONGEST_CURVE_BITS;
use crate::base::control::Control;
use crate::base::error::{Error, Result, bail};
use rug::Integer;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Ends `gp` when the proof is given up.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn curves(prime: &Integer, control: &Control) -> Result<Vec<Curve>> {
    if prime.significant_bits() > LONGEST_CURVE_BITS {
        bail!(
            Limit,
            "a prime of {} bits needs elliptic curves, which are limited to {LONGEST_CURVE_BITS}: it stays probable",
            prime.significant_bits()
        );
    }
    let fault = |source| Error::Io("cannot run gp".into(), source);
    let (mut script, mut output) = (tempfile::tempfile().map_err(fault)?, tempfile::tempfile().map_err(fault)?);
    let print =
        r#"for (i = 1, #c, r = c[i]; print(r[1], " ", r[2], " ", r[3], " ", r[4], " ", r[5][1], " ", r[5][2]))"#;
    writeln!(script, "c = primecert({prime}); {print}; print(\"end\")")
        .and_then(|()| script.rewind())
        .map_err(fault)?;
    let mut command = Command::new("gp");
    command.args([
        "-q",
        "-f",
        "-D",
        "parisizemax=4G",
        "-D",
        "threadsizemax=2G",
        "-D",
        &format!("nbthreads={}", control.threads()),
    ]);
    let mut gp = match command.stdin(script).stdout(output.try_clone().map_err(fault)?).stderr(Stdio::null()).spawn() {
        Err(source) if source.kind() == io::ErrorKind::NotFound => bail!(
            Failed,
            "a prime past 2^64 needs an elliptic-curve proof, and `gp` was not found: install PARI/GP \
             (`apt-get install pari-gp`, `dnf install pari-gp` or `brew install pari`)"
        ),
        child => Running(child.map_err(fault)?),
    };
    while gp.0.try_wait().map_err(fault)?.is_none() {
        control.check()?;
        std::thread::sleep(Duration::from_millis(5));
    }
    control.check()?;
    let mut text = String::new();
    output.rewind().and_then(|()| output.read_to_string(&mut text)).map_err(fault)?;
    let curve = |line: &str| {
        let numbers: Vec<_> = line.split(' ').map(|word| Decimal::parse(word).ok()).collect::<Option<_>>()?;
        let [n, t, s, a, x, y] = numbers.try_into().ok()?;
        Some(Curve { n, t, s, a, x, y })
    };
    let curves = text.trim_end().strip_suffix("end").and_then(|lines| lines.lines().map(curve).collect());
    curves.ok_or_else(|| {
        Error::Failed("gp gave no proof for a prime: it needs PARI/GP 2.11 or later, and enough memory".into())
    })
}
