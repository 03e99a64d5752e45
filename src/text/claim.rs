//! What a result says, as a sentence that a paper can quote.

use crate::base::nat::Nat;
use crate::number::{Number, Ratio, digits_of, value_of};
use crate::space::{Abundances, Counts, Kind, Search, Space, Summary};

/// A bound as a paper would write it. No digit is left out, since the claim must be exact.
fn bound(n: &Nat) -> String {
    let digits = n.to_string();
    let head = digits.trim_end_matches('0');
    match (head, digits.len() - head.len()) {
        (_, ..6) => digits.clone(),
        ("1", zeros) => format!("10^{zeros}"),
        (head, zeros) => format!("{head}*10^{zeros}"),
    }
}

fn how_many(counts: Counts) -> String {
    match (counts.only(), counts.least, counts.most) {
        (Some(count), ..) => format!("exactly {count}"),
        (_, 0, Some(most)) => format!("at most {most}"),
        (_, least, Some(most)) => format!("{least} to {most}"),
        (_, least, None) => format!("at least {least}"),
    }
}

/// With another ratio the abundance is given as a formula, because the word has no common meaning there.
fn abundances(Abundances { low, high }: &Abundances, ratio: Option<Ratio>) -> String {
    let abundance = match ratio {
        None => "the abundance".into(),
        Some(Ratio { numerator, denominator: 1 }) => format!("sigma(n) - {numerator}*n"),
        Some(Ratio { numerator, denominator }) => format!("{denominator}*sigma(n) - {numerator}*n"),
    };
    match [low, high].map(|end| end.as_ref().map(|end| end.integer())) {
        [Some(low), Some(high)] if low == high => format!("{abundance} equal to {low}"),
        [Some(low), Some(high)] => format!("{abundance} from {low} to {high}"),
        [Some(low), None] => format!("{abundance} at least {low}"),
        [None, Some(high)] => format!("{abundance} at most {high}"),
        [None, None] => "any abundance".into(),
    }
}

/// The numbers of a search, as in "odd primitive weird numbers below 10^30".
pub fn numbers(search: &Search, is_plural: bool) -> String {
    // Every option is named here, so that the compiler asks for the words of a new one.
    let Space {
        factors,
        distinct,
        below,
        above,
        abundance,
        ratio,
        start,
        squarefree,
        odd,
        min_prime,
        max_prime,
        amplitude,
        odd_powers,
        with_perfect,
    } = &search.space;
    let has_start = !start.0.factors.is_empty();
    let noun = match search.kind {
        Kind::Pan if *with_perfect => "perfect or primitive abundant number",
        Kind::Pan => "primitive abundant number",
        Kind::Pwn => "primitive weird number",
        Kind::Weird => "weird number",
        Kind::Any => "positive integer",
    };
    let mut words = String::new();
    words.extend(odd.then_some("odd "));
    words.extend((*squarefree && !has_start).then_some("squarefree "));
    words.extend([noun, if is_plural { "s" } else { "" }]);
    let sizes = [("above", above), ("below", below)].map(|(word, n)| Some(format!(" {word} {}", bound(n.as_ref()?))));
    words += &sizes.into_iter().flatten().collect::<Vec<_>>().join(" and");

    let later = if has_start { "later " } else { "" };
    let limits: Vec<String> = amplitude.iter().map(u64::to_string).collect();
    let conditions = [
        factors.map(|counts| format!("{} prime factors counted with multiplicity", how_many(counts))),
        distinct.map(|counts| format!("{} distinct primes", how_many(counts))),
        abundance.as_ref().map(|range| abundances(range, *ratio)),
        max_prime.as_ref().map(|prime| format!("no prime above {}", bound(prime))),
        (*odd_powers > 0).then(|| format!("at least {odd_powers} odd primes of exponent 2 or more")),
        has_start.then(|| format!("a factorization that begins with {}", start.0)),
        (*squarefree && has_start).then(|| "no repeated prime after that".into()),
        min_prime.as_ref().map(|prime| format!("no {later}prime factor below {}", bound(prime))),
        (!limits.is_empty()).then(|| format!("the {later}indices within the amplitude {}", limits.join(","))),
    ];
    let conditions: Vec<String> = conditions.into_iter().flatten().collect();
    words += &match &conditions[..] {
        [] => String::new(),
        [only] => format!(" with {only}"),
        [first, second] => format!(" with {first} and {second}"),
        [others @ .., last] => format!(" with {}, and {last}", others.join(", ")),
    };
    if let Some(ratio) = ratio.filter(|_| search.kind == Kind::Pan) {
        words += &format!(", where abundant means that sigma(n)/n is above {ratio}, and deficient that it is below");
    }
    words
}

/// The claim of a count or a list that has ended with this summary.
pub fn of_search(search: &Search, summary: &Summary) -> String {
    let count = &summary.count;
    let (verb, numbers) = (if *count > 1 { "are" } else { "is" }, numbers(search, *count > 1));
    if search.limit.is_none_or(|limit| *count < limit) {
        let amount = if *count == 0 { "no".into() } else { format!("exactly {count}") };
        format!("There {verb} {amount} {numbers}.")
    } else if *count == 0 {
        "Nothing is claimed, since the limit is 0.".into()
    } else if summary.stopped_in_tree_order {
        format!("There {verb} at least {count} {numbers}. The list stops there, and need not have the least.")
    } else {
        format!("The list has the {count} least {numbers}.")
    }
}

/// The claim of a construction that has built this number.
pub fn of_construction(number: &Number) -> String {
    let kind = if number.is_primitive() { "primitive weird number" } else { "weird number" };
    let (primes, digits) = (number.factors.len(), digits_of(&value_of(&number.factors)));
    format!("There is a {kind} with {primes} distinct primes and {digits} digits.")
}
