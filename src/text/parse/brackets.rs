//! What brackets mean: an index sequence, one factorization, or a list of numbers.

use super::syntax::{Item, Product, Value};
use super::tokens::fault;
use super::{MOST_BITS, Reading, Written};
use crate::base::error::{Error, Result};
use crate::base::nat::Nat;
use crate::number::factoring::LONGEST_PRIME_BITS;
use crate::number::{Factor, Number};
use crate::primes::is_prime;

/// The largest index that may be written.
const LARGEST_INDEX: u64 = 1_000_000_000_000;

fn product(item: &Item) -> Option<&Product> {
    if let Value::Product(product) = &item.value { Some(product) } else { None }
}

fn group(item: &Item) -> Option<&[Item]> {
    if let Value::Group(_, items) = &item.value { Some(items) } else { None }
}

/// The primes of a line in the authors' files, which has them and their index sequence side by side.
pub fn authors_pair(items: &[Item]) -> Option<&[Item]> {
    let pair = match items {
        [Item { value: Value::Group('(', inner), .. }] => &inner[..],
        [_, Item { after: ' ', .. }] => items,
        _ => return None,
    };
    let [Item { value: Value::Group('[', primes), .. }, indices] = pair else { return None };
    if matches!(indices.value, Value::None) {
        return Some(primes);
    }
    // `None` stands exactly where a prime repeats, which tells this from two pairs and from two lists.
    let indices = group(indices).filter(|indices| indices.len() == primes.len())?;
    let repeats =
        |i: usize| i > 0 && product(&primes[i]).zip(product(&primes[i - 1])).is_some_and(|(a, b)| a.powers == b.powers);
    let aligned = indices.iter().enumerate().all(|(i, index)| matches!(index.value, Value::None) == repeats(i));
    (aligned && (items.len() == 1 || indices.iter().any(marks_index))).then_some(primes)
}

/// Each item by itself.
pub fn list(items: &[Item], reading: Reading) -> Result<Vec<Written>> {
    let mut all = Vec::new();
    for item in items {
        match &item.value {
            Value::Product(product) => all.push(Written::Product(item.column, product.clone())),
            Value::None => return Err(fault(item.column, "None belongs in an index sequence, after an index")),
            // PARI/GP writes a matrix of one row as Mat([p, e]).
            Value::Group('(', inner) if inner.len() == 1 => all.extend(read('{', inner, Reading::Factors)?),
            Value::Group(open, inner) => all.extend(read(*open, inner, reading)?),
        }
    }
    Ok(all)
}

/// Whether an entry can only be an index: 1, 0, one with a sign, or `None`.
fn marks_index(item: &Item) -> bool {
    match &item.value {
        Value::Product(product) => {
            product.sign.is_some() || (product.powers.len() == 1 && product.powers[0].0 <= Nat::ONE)
        }
        Value::None => true,
        Value::Group(..) => false,
    }
}

/// Turns each way of writing "p with exponent e" into one entry, and says whether there was any.
fn with_pairs_joined(items: &[Item]) -> Result<Option<(Vec<Item>, bool)>> {
    let has = |mark: char| items.iter().any(|item| item.after == mark);
    let matrix = has(';') && items.iter().skip(1).any(|item| item.after != ';');
    let rows: Vec<&[Item]> = match () {
        _ if has(':') => items.chunk_by(|_, next| next.after == ':').collect(),
        _ if matrix => items.chunk_by(|_, next| next.after != ';').collect(),
        _ => items.iter().map(|item| group(item).unwrap_or(std::slice::from_ref(item))).collect(),
    };
    let mut entries = Vec::new();
    for row in &rows {
        match row {
            [entry] if group(entry).is_none() && !matrix && !has(':') => entries.push(entry.clone()),
            [base, exponent] if let Some((p, e)) = product(base).zip(product(exponent)) => {
                entries.push(Item { value: Value::Product(p.clone().raised_to(e, base.column)?), ..base.clone() });
            }
            [first, ..] if matrix || has(':') => {
                return Err(fault(first.column, "each row needs a prime and its exponent"));
            }
            _ => return Ok(None),
        }
    }
    Ok(Some((entries, rows.iter().any(|row| row.len() == 2))))
}

/// What a pair of brackets holds.
pub fn read(open: char, items: &[Item], reading: Reading) -> Result<Vec<Written>> {
    let Some((entries, paired)) = with_pairs_joined(items)?.filter(|_| reading != Reading::Values) else {
        return list(items, reading);
    };
    let is_index = entries.iter().any(marks_index) && !(paired && open == '{');
    if reading == Reading::Index || (reading == Reading::Guess && is_index) {
        return Ok(vec![Written::Index(index_sequence(&entries)?)]);
    }
    let stated = paired || reading == Reading::Factors;
    let powers = entries
        .iter()
        .map(|entry| product(entry).filter(|p| !p.starred).map(|p| &p.powers[0]))
        .collect::<Option<Vec<_>>>();
    let primes = powers.filter(|powers| !stated && powers.is_sorted_by_key(|(base, _)| base)).and_then(|powers| {
        let number = Number::from_factors(
            powers.into_iter().map(|(base, exponent)| Factor::new(base.clone(), *exponent)).collect(),
        );
        number
            .factors
            .iter()
            .all(|factor| factor.prime.bits() <= LONGEST_PRIME_BITS && is_prime(&factor.prime))
            .then_some(number)
    });
    if !stated && primes.is_none() {
        return list(items, reading);
    }
    let mut all: Option<Product> = None;
    for entry in &entries {
        let factor = product(entry)
            .ok_or_else(|| fault(entry.column, "None belongs in an index sequence, not among factors"))?;
        all = Some(all.map_or(Ok(factor.clone()), |all| all.times(factor.clone(), entry.column))?);
    }
    Ok(vec![match (primes, all) {
        (None, Some(product)) => Written::Product(entries[0].column, product),
        (primes, _) => Written::Known(primes.unwrap_or_default()),
    }])
}

fn index_sequence(entries: &[Item]) -> Result<Vec<(i64, u32)>> {
    let mut sequence: Vec<(i64, u32)> = Vec::new();
    for entry in entries {
        match (product(entry), sequence.last_mut()) {
            (Some(Product { powers, sign, .. }), _) if powers.len() == 1 && powers[0].1 > 0 => {
                if powers[0].0 > Nat::Word(LARGEST_INDEX) {
                    return Err(Error::Limit(format!(
                        "column {}: an index is at most 1e12. For a list of numbers, add --as values",
                        entry.column + 1
                    )));
                }
                sequence.push((powers[0].0.clamped() as i64 * if *sign == Some('-') { -1 } else { 1 }, powers[0].1));
            }
            (None, Some((_, exponent))) if u64::from(*exponent) < MOST_BITS => *exponent += 1,
            _ => {
                return Err(fault(
                    entry.column,
                    "an index sequence has entries like 2, -1, 1^2, or None after one of those",
                ));
            }
        }
    }
    Ok(sequence)
}
