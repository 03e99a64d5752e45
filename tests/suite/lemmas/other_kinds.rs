//! Other kinds, windows and wide holes.

use super::*;

#[test]
fn lemma_27() {
    let mut cases = Cases::at_least(20);
    for n in (1..20_000).filter(|&n| is_weird(n)) {
        let first = prefixes(n).into_iter().find(|&x| abundance(x) >= 0).unwrap();
        cases.check(is_weird(first) && abundance(first) < first, n);
    }
}

#[test]
fn lemma_28() {
    let mut cases = Cases::at_least(1000);
    for (m, u) in splittings(40_000).filter(|&(_, u)| big_omega(u) > 1) {
        if prefixes(u).into_iter().any(|v| 1 < v && v < u && abundance(m * v) >= 0) {
            let factor = if abundance(m) >= 0 { least_prime(u) } else { 1 };
            cases.check(abundance(m * u) >= factor * sigma(m), (m, u));
        }
    }
}

#[test]
fn lemma_29() {
    let mut small_deficiencies = Cases::at_least(10);
    // 495·19² needs the last term of (a).
    for (m, u) in splittings(200_000).filter(|&(m, u)| abundance(m) < 0 && big_omega(u) > 1) {
        let (sigma, d, most) = (sigma(m), -abundance(m), (-abundance(m * u)).max(0));
        let (p, k) = (least_prime(u), factors(u).len() as i128);
        let excess = p * d - k * 2 * m;
        assert!(excess < 0 || excess * excess < most * d, "{m} {u}");
        assert!(h(u).ln() + 1e-12 >= (2.0 / h(m)).ln() - most as f64 / (sigma * p * p) as f64, "{m} {u}");
        if most < sigma {
            small_deficiencies.check(excess < d && (k > 1 || (p - 2) * d < sigma), (m, u));
        }
    }
}

#[test]
fn lemma_30() {
    let mut cases = Cases::at_least(100);
    for (m, u) in splittings(100_000).filter(|&(m, u)| u % 2 == 1 && abundance(m * u) % 2 != 0) {
        let sigma = sigma(m);
        let has_root = (0..sigma).any(|x| (x * x + 2 * m * abundance(m * u)) % sigma == 0);
        cases.check(sigma % 2 == 1 && u.isqrt().pow(2) == u && has_root, (m, u));
    }
}

#[test]
fn lemma_35() {
    let [mut deficient, mut weird] = [1000, 10].map(Cases::at_least);
    for (m, u) in splittings(30_000).chain([(70, 149 * 149), (70, 293 * 307), (836, 563)]) {
        let (sigma, k, bound) = (sigma(m), factors(u).len() as i128, least_prime(u) - 1);
        let room = 2 * m * (bound - k) - sigma * bound;
        if k < bound && room >= 0 {
            deficient.check(-abundance(m * u) * bound > u * room, (m, u));
        } else if k < bound && abundance(m) > 0 && margin(m) * (bound - k) > sigma * k {
            weird.check(is_weird(m * u), (m, u));
        }
    }
    // Part (c), with u in the place of a prime.
    let mut apparent = Cases::at_least(1000);
    for (m, u) in splittings(6000) {
        let apparent_divisors: Vec<i128> = divisors(m).into_iter().flat_map(|d| [d, d * u]).collect();
        let is_true_and_distinct =
            |d: &i128| m * u % d == 0 && apparent_divisors.iter().filter(|e| *e == d).count() == 1;
        apparent
            .check(apparent_divisors.iter().all(is_true_and_distinct) && sigma(m * u) >= sigma(m) * (u + 1), (m, u));
    }
}

#[test]
fn lemma_36() {
    let mut cases = Cases::at_least(20);
    for (m, a, b) in [(5, 1, 5), (7, 1, 7), (11, 1, 11), (22, 3, 11), (26, 3, 13)] {
        assert_eq!(Sums::of(divisors(m), b).next(a + 1), Some(b));
        for (p, e) in primes(largest_prime(m), 24).flat_map(|p| [(p, 3), (p, 4)]) {
            for q in primes(p * p - 20, p * p + 20) {
                let (x, y) = (p.pow(e - 1), q * p.pow(e - 3));
                let z = if e == 3 { 1 + p } else { 1 + p + p * p + q };
                let (low, high) = (a * (x + y) + sigma(m) * z, b.min(p) * x.min(y));
                if low + 1 < high {
                    let sums = Sums::of(divisors(m * p.pow(e) * q), high - 1);
                    cases.check(sums.next(low + 1).is_none(), (m, p, e, q));
                }
            }
        }
    }
}

#[test]
fn lemma_40() {
    let mut cases = Cases::at_least(20);
    for n in (2..30_000).step_by(2).chain([70 * 149 * 149, 70 * 293 * 307]).filter(|&n| is_weird(n)) {
        let primitive: Vec<i128> = divisors(n).into_iter().filter(|&w| is_pan(w)).collect();
        assert!(!primitive.is_empty(), "{n}");
        for w in primitive {
            cases.check(divisors(n / w).into_iter().all(|cofactor| is_weird(w * cofactor)), (n, w));
        }
    }
}
