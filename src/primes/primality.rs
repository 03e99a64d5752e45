//! Primality tests: deterministic below 2^64, Baillie–PSW above.

use super::Cpu;
use crate::base::{control::Control, error::Result, nat::Nat};
use rug::Integer;
use rug::integer::IsPrime;

/// With this many repetitions GMP runs Baillie–PSW and nothing more.
const BAILLIE_PSW: u32 = 24;

/// Certain for a word. For a larger number, `true` means probable.
pub fn is_prime(n: &Nat) -> bool {
    match n {
        Nat::Word(n) => machine_prime::is_prime(*n),
        Nat::Big(n) => n.is_probably_prime(BAILLIE_PSW) != IsPrime::No,
    }
}

/// How many numbers of this size [`pass_fermat`] tests for the price of one.
pub fn fermat_lanes(cpu: Cpu, bits: u32) -> usize {
    #[cfg(target_arch = "x86_64")]
    if cpu.level() == super::cpu::Level::Avx512 && super::fermat_avx512::BITS.contains(&bits) {
        return super::fermat_avx512::LANES;
    }
    let _ = (cpu, bits);
    1
}

/// Whether 2^(n−1) ≡ 1 (mod n), for each odd n above 2. Every prime passes, and very little else.
pub fn pass_fermat(cpu: Cpu, numbers: &[Integer], control: &Control) -> Result<Vec<bool>> {
    let lanes = fermat_lanes(cpu, numbers.iter().map(Integer::significant_bits).max().unwrap_or(0));
    let mut passed = Vec::new();
    for group in numbers.chunks(lanes) {
        control.check()?;
        #[cfg(target_arch = "x86_64")]
        if group.len() > 1 {
            // SAFETY: there are several lanes only on a CPU where AVX-512 IFMA was detected.
            passed.extend(unsafe { super::fermat_avx512::pass_fermat(group, control) }?);
            continue;
        }
        passed.push(Integer::from(2).pow_mod(&Integer::from(&group[0] - 1), &group[0]).is_ok_and(|power| power == 1));
    }
    Ok(passed)
}
