//! Times the Fermat filter beside GMP on one core. It is compiled from the library's own files, since it is not public.
//!
//! For each size in bits it prints the size, the path, the method, the greatest rounding error, and the seconds of one
//! test by the filter and by GMP. `sweep` stands for the sizes just past each transform length from 5,000 to 40,000 bits.

#![allow(dead_code)]

mod base {
    pub mod control {
        pub use weirdnum::Control;
    }
    pub mod error {
        pub use weirdnum::Result;
    }
}
#[path = "../src/primes/cpu.rs"]
mod cpu;
#[path = "../src/primes/fermat/mod.rs"]
mod fermat;

use fermat::{Method, fft::Shape};
use rug::{Integer, ops::Pow};
use std::time::Instant;

/// The least time of some runs, which take about a second together.
fn timed<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let (start, mut least) = (Instant::now(), f64::INFINITY);
    loop {
        let (before, result) = (Instant::now(), work());
        least = least.min(before.elapsed().as_secs_f64());
        if start.elapsed().as_secs_f64() > 0.5 {
            return (least, result);
        }
    }
}

fn main() -> weirdnum::Result<()> {
    let control = weirdnum::Control::with_threads(1);
    let sizes = |argument: String| match argument.parse() {
        Ok(bits) => vec![bits],
        Err(_) => Shape::all().map(|shape| shape.capacity() + 1).filter(|bits| (5000..40_000).contains(bits)).collect(),
    };
    let primorial = Integer::from(Integer::primorial(100_000));
    let is_sieved = |n: &Integer| n.clone().gcd(&primorial) == 1;
    for bits in std::env::args().skip(1).flat_map(sizes) {
        let numbers: Vec<Integer> = (0..)
            .map(|i| Integer::from(3).pow(bits + i).keep_bits(bits) | Integer::from(1) << (bits - 1))
            .filter(is_sieved)
            .take(8)
            .collect();
        let (peer, expected) = timed(|| Integer::from(2).pow_mod(&Integer::from(&numbers[0] - 1), &numbers[0]).ok());
        for cpu in cpu::Cpu::all().into_iter().skip(1) {
            let method = Method::best(cpu, bits);
            let (seconds, residues) = timed(|| method.residues(cpu, &numbers[..method.lanes(cpu)], &control));
            let residues = residues?;
            assert!(residues[0].as_ref().is_none_or(|(residue, _)| Some(residue) == expected.as_ref()));
            let error =
                residues.iter().map(|residue| residue.as_ref().map_or(0.5, |found| found.1)).fold(0.0, f64::max);
            let name =
                if let Method::Fft(shape) = method { format!("FFT-{}", shape.length()) } else { format!("{method:?}") };
            println!("{bits} {:?} {name} {error:.3} {:.6} {peer:.6}", cpu.level(), seconds / residues.len() as f64);
        }
    }
    Ok(())
}
