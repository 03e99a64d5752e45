//! A count's result as lines: the bare number, its extremes, or a row for each prefix.

use super::formats::{Format, shortened};
use crate::base::{control::Control, error::Result, nat::Nat};
use crate::number::{Stored, value_of};
use crate::search::Search;
use crate::search::tally::{Tally, Totals};

/// Gives `put` each line of the result.
pub fn write(
    search: &Search,
    totals: &Totals,
    format: Format,
    control: &Control,
    mut put: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let by_prefix = search.by_prefix.is_some();
    let extremes = by_prefix || search.extremes;
    let spell = |number: &Option<Stored>| -> Result<Option<String>> {
        let Some(Stored(number)) = number else { return Ok(None) };
        let mut text = String::new();
        match format {
            Format::Text => text = shortened(&value_of(&number.factors)),
            Format::Jsonl | Format::Csv => value_of(&number.factors).write(&mut text),
            _ => format.write(number, &mut text, control)?,
        }
        Ok(Some(text))
    };
    if format == Format::Csv {
        put(&[
            if by_prefix { "prefix," } else { "" },
            "count,squarefree",
            if extremes { ",least,greatest" } else { "" },
        ]
        .concat())?;
    }
    let overall = (Vec::new(), totals.overall());
    let rows: Vec<(&Vec<Nat>, &Tally)> = match by_prefix {
        true => totals.tallies.iter().filter(|(_, tally)| tally.count != 0).collect(),
        false => vec![(&overall.0, &overall.1)],
    };
    for (prefix, Tally { count, squarefree, least, greatest }) in rows {
        let primes: Vec<_> = prefix.iter().map(Nat::to_string).collect();
        let (least, greatest) = (spell(least)?, spell(greatest)?);
        let mut fields = vec![("count", Some(count.to_string())), ("squarefree", Some(squarefree.to_string()))];
        fields.splice(
            ..0,
            by_prefix.then(|| ("prefix", Some(if primes.is_empty() { "1".into() } else { primes.join("*") }))),
        );
        fields.extend([("least", least.clone()), ("greatest", greatest.clone())].into_iter().filter(|_| extremes));
        match format {
            Format::Jsonl => {
                let pairs: Vec<_> =
                    fields.iter().map(|(name, value)| format!("\"{name}\":{}", serde_json::json!(value))).collect();
                put(&format!("{{{}}}", pairs.join(",")))?;
            }
            Format::Csv => {
                put(&fields.into_iter().map(|(_, value)| value.unwrap_or_default()).collect::<Vec<_>>().join(","))?
            }
            _ if by_prefix => put(&format!(
                "[{}] {count} {} {}",
                primes.join(", "),
                least.unwrap_or_default(),
                greatest.unwrap_or_default()
            ))?,
            _ => {
                put(&count.to_string())?;
                least.map_or(Ok(()), |least| put(&format!("least {least}")))?;
                greatest.map_or(Ok(()), |greatest| put(&format!("greatest {greatest}")))?;
            }
        }
    }
    Ok(())
}
