//! The benchmark's GMP peers, on one thread.
//!
//! `expand 1^2 2 -1` finds an index sequence's primes with GMP's next and previous prime, and prints the number.
//! `power P...` does one modular exponentiation for each prime, and prints how many gave 1.

use rug::{Integer, ops::Pow};

fn expand(entries: &[String]) -> Integer {
    let (mut value, mut sigma) = (Integer::from(1), Integer::from(1));
    for entry in entries {
        let (index, exponent) = entry.split_once('^').unwrap_or((entry, "1"));
        let (index, exponent): (i32, u32) = (index.parse().expect("an index"), exponent.parse().expect("an exponent"));
        let deficiency = value.clone() * 2u32 - &sigma;
        let prime = match index {
            1.. => (0..index).fold(sigma.clone() / deficiency, |prime, _| prime.next_prime()),
            _ => (index..0).fold((sigma.clone() - 1u32) / deficiency + 1u32, |prime, _| prime.prev_prime()),
        };
        value *= prime.clone().pow(exponent);
        sigma *= (prime.clone().pow(exponent + 1) - 1u32) / (prime - 1u32);
    }
    value
}

fn main() {
    // This gives GMP its fast kernels, as the program has them.
    weirdnum::Control::new();
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.split_first() {
        Some((mode, entries)) if mode == "expand" => println!("{}", expand(entries)),
        Some((mode, primes)) if mode == "power" => {
            let passes = |prime: &Integer| {
                Integer::from(3).pow_mod(&(prime.clone() - 1u32), prime).is_ok_and(|power| power == 1)
            };
            println!("{}", primes.iter().map(|prime| prime.parse().expect("an integer")).filter(passes).count());
        }
        _ => panic!("give expand or power"),
    }
}
