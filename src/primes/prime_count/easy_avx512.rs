//! Sixteen easy leaves at a time. Close quotients read the table by permuting a loaded group, which is
//! several times faster than a gather.

// The lanes are 32 bits wide, and `easy` bounds what goes into them.
#![allow(clippy::cast_possible_truncation)]

use super::terms::{Divisors, LANES, Term};
use crate::primes::table::PADDING;
use bytemuck::cast;
use std::arch::x86_64::*;

/// ⌊w/p⌋ − 1 in each lane. The float guesses the quotient at most one too low, and the remainder decides.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn quotients_less_one(floats: [__m512d; 2], inverses: [__m512d; 2], low_bits: __m512i, primes: __m512i) -> __m512i {
    let half = |k: usize| _mm512_cvttpd_epu32(_mm512_mul_pd(floats[k], inverses[k]));
    let guess = _mm512_inserti64x4::<1>(_mm512_castsi256_si512(half(0)), half(1));
    let remainder = _mm512_sub_epi32(low_bits, _mm512_mullo_epi32(guess, primes));
    _mm512_mask_sub_epi32(guess, _mm512_cmplt_epu32_mask(remainder, primes), guess, _mm512_set1_epi32(1))
}

/// π(x + 1) in each lane, where lane `LEAST` holds the least x.
#[inline]
#[target_feature(enable = "avx512f,avx512dq,avx512vpopcntdq")]
fn pi<const LEAST: i32>(entries: &[u64], x: __m512i) -> __m512i {
    let places = _mm512_srli_epi32::<6>(x);
    let least = _mm512_permutexvar_epi32(_mm512_set1_epi32(LEAST), places);
    let ahead = _mm512_sub_epi32(places, least);
    let group = &entries[_mm512_cvtsi512_si32(least) as usize..][..PADDING / 2];
    let load = |k: usize| bytemuck::pod_read_unaligned::<__m512i>(bytemuck::cast_slice(&group[8 * k..8 * k + 8]));
    let pick = |even: __m512i, a: __m512i, b: __m512i| {
        let odd = _mm512_or_si512(even, _mm512_set1_epi32(1));
        (_mm512_permutex2var_epi32(a, even, b), _mm512_permutex2var_epi32(a, odd, b))
    };
    let halves = _mm512_add_epi32(ahead, ahead);
    let beyond = _mm512_cmpge_epu32_mask(ahead, _mm512_set1_epi32(16));
    let (bits, counts) = if beyond == 0 {
        pick(halves, load(0), load(1))
    } else if _mm512_cmpge_epu32_mask(ahead, _mm512_set1_epi32(32)) == 0 {
        let near = pick(halves, load(0), load(1));
        let far = pick(halves, load(2), load(3));
        (_mm512_mask_blend_epi32(beyond, near.0, far.0), _mm512_mask_blend_epi32(beyond, near.1, far.1))
    } else {
        let last = _mm512_set1_epi32((entries.len() - 1).min(i32::MAX as usize) as i32);
        let places: [__m256i; 2] = cast(_mm512_min_epu32(places, last));
        // SAFETY: every place was just clamped to the slice.
        let gather = |k: usize| unsafe { _mm512_i32gather_epi64::<8>(places[k], entries.as_ptr().cast()) };
        pick(_mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30), gather(0), gather(1))
    };
    let shift = _mm512_andnot_si512(_mm512_srli_epi32::<1>(x), _mm512_set1_epi32(31));
    _mm512_add_epi32(counts, _mm512_popcnt_epi32(_mm512_sllv_epi32(bits, shift)))
}

/// Sums of 32-bit lanes that do not overflow: pairs of lanes as 64-bit numbers, and the odd lanes alone.
struct LaneSums(__m512i, __m512i);

impl LaneSums {
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn add(&mut self, values: __m512i) {
        *self = LaneSums(_mm512_add_epi64(self.0, values), _mm512_add_epi64(self.1, _mm512_srli_epi64::<32>(values)));
    }

    #[inline]
    fn lanes(self) -> [u64; LANES] {
        let (pairs, odd): ([u64; 8], [u64; 8]) = (cast(self.0), cast(self.1));
        std::array::from_fn(|k| if k % 2 == 1 { odd[k / 2] } else { pairs[k / 2].wrapping_sub(odd[k / 2] << 32) })
    }
}

#[target_feature(enable = "avx512f,avx512dq,avx512vpopcntdq")]
pub fn across_terms(entries: &[u64], terms: &[Term; LANES], divisors: Divisors) -> [u64; LANES] {
    let floats = cast(terms.map(|term| term.float));
    let low_bits = cast(terms.map(|term| term.low_bits));
    let mut totals = LaneSums(_mm512_setzero_si512(), _mm512_setzero_si512());
    for (&prime, &inverse) in divisors.primes.iter().zip(divisors.inverses) {
        let x = quotients_less_one(floats, [_mm512_set1_pd(inverse); 2], low_bits, _mm512_set1_epi32(prime as i32));
        totals.add(pi::<0>(entries, x));
    }
    totals.lanes()
}

#[target_feature(enable = "avx512f,avx512dq,avx512vpopcntdq")]
pub fn across_primes(entries: &[u64], term: Term, divisors: Divisors) -> u64 {
    let floats = [_mm512_set1_pd(term.float); 2];
    let low_bits = _mm512_set1_epi32(term.low_bits as i32);
    let mut totals = LaneSums(_mm512_setzero_si512(), _mm512_setzero_si512());
    for (&primes, &inverses) in
        divisors.primes.as_chunks::<LANES>().0.iter().zip(divisors.inverses.as_chunks::<LANES>().0)
    {
        totals.add(pi::<15>(entries, quotients_less_one(floats, cast(inverses), low_bits, cast(primes))));
    }
    totals.lanes().iter().sum()
}
