//! Prints every weird number 2^k·p·q below a bound, in ascending order, by trying every pair. It uses none of the library.
//!
//! With M = 2^(k+1) − 1, the abundance is M·(p + 1) − (p − M)·q. That is less than p·q, so the number is weird when it is
//! positive and no a + b·p + c·q with a, b and c from 0 to M.

fn is_sum(abundance: u64, most: u64, p: u64, q: u64) -> bool {
    let rests = (0..=most.min(abundance / q)).rev().map(|c| abundance - c * q);
    rests.take_while(|&rest| rest <= most * (p + 1)).any(|rest| rest - most.min(rest / p) * p <= most)
}

fn odd_primes(limit: usize) -> Vec<u32> {
    let mut is_composite = vec![false; limit / 2 + 1];
    for p in (3..=limit.isqrt()).step_by(2) {
        if !is_composite[p / 2] {
            (p * p / 2..is_composite.len()).step_by(p).for_each(|i| is_composite[i] = true);
        }
    }
    (3..=limit).step_by(2).filter(|n| !is_composite[n / 2]).map(|n| n as u32).collect()
}

fn main() {
    let bound: u64 = std::env::args().nth(1).and_then(|bound| bound.parse().ok()).expect("give the bound in digits");
    let (twos, mut found) = (1..=bound.ilog2() / 3, Vec::new());
    let last_q = |k: u32| ((4u64 << (2 * k)) + (2 << k)).min(bound >> (2 * k + 1));
    let primes = odd_primes(twos.clone().map(last_q).max().unwrap_or(0) as usize);
    for (k, most) in twos.map(|k| (k, (2u64 << k) - 1)) {
        for (place, p) in primes
            .iter()
            .map(|&p| u64::from(p))
            .enumerate()
            .take_while(|&(_, p)| p <= 2 * most + 1)
            .filter(|&(_, p)| p > most)
        {
            let last = ((most * (p + 1) - 1) / (p - most)).min((bound - 1) / (p << k));
            let partners = primes[place + 1..].iter().map(|&q| u64::from(q)).take_while(|&q| q <= last);
            found.extend(
                partners.filter(|&q| !is_sum(most * (p + 1) - (p - most) * q, most, p, q)).map(|q| (p << k) * q),
            );
        }
    }
    found.sort_unstable();
    found.iter().for_each(|n| println!("{n}"));
}
