//! Cuts a line into tokens, whatever its typography. Numerals are read exactly here.

use super::MOST_DIGITS;
use crate::base::error::{Error, Result};
use crate::base::nat::Nat;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Numeral(Nat),
    /// Python's `None`, which repeats a prime in the authors' index sequences.
    None,
    /// One of `^ * + - , ; : = ( ) [ ] { }`.
    Mark(char),
}

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
/// These group digits, and mean nothing else between two of them.
const GROUPERS: [char; 6] = ['_', '\'', '’', '\u{a0}', '\u{2009}', '\u{202f}'];

/// An input error at a column, counted from 0.
pub fn fault(column: usize, text: &str) -> Error {
    Error::Input(format!("column {}: {text}", column + 1))
}

pub fn too_large(column: usize) -> Error {
    Error::Limit(format!("column {}: the number is past the size limit of {MOST_DIGITS} digits", column + 1))
}

/// Each token with its column. `trust_floats` takes `1.5E+09` at its word, where no spreadsheet can have rounded it.
pub fn tokens(line: &str, trust_floats: bool) -> Result<Vec<(usize, Token)>> {
    let chars: Vec<char> = line.chars().collect();
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(&next) = chars.get(at) {
        let column = at;
        let mut run = |skip: usize, belongs: &dyn Fn(char) -> bool| -> String {
            at += skip + chars[at + skip..].iter().take_while(|&&c| belongs(c)).count();
            chars[column..at].iter().collect()
        };
        let token = match next {
            '0'..='9' => Token::Numeral(numeral(&chars, &mut at, trust_floats)?),
            _ if SUPERSCRIPTS.contains(&next) => {
                let digit =
                    |c: char| SUPERSCRIPTS.iter().position(|&s| s == c).map(|digit| char::from(b'0' + digit as u8));
                let digits: String = run(0, &|c| SUPERSCRIPTS.contains(&c)).chars().filter_map(digit).collect();
                tokens.push((column, Token::Mark('^')));
                Token::Numeral(digits.parse().expect("digits"))
            }
            '\\' | 'a'..='z' | 'A'..='Z' => match run(1, &|c| c.is_ascii_alphabetic()).as_str() {
                "x" | "X" | "\\cdot" | "\\times" => Token::Mark('*'),
                "None" => Token::None,
                "Mat" | "\\" | "\\left" | "\\right" => {
                    // LaTeX's thin spaces.
                    at += usize::from(at == column + 1 && matches!(chars.get(at), Some(',' | ';' | '!')));
                    continue;
                }
                word => {
                    let word: String = word.chars().take(20).collect();
                    return Err(fault(
                        column,
                        &format!("'{word}' is not part of a number: write it as 836, 2^2*11*19 or [1^2, 1, -1]"),
                    ));
                }
            },
            _ => {
                at += 1;
                match next {
                    '*' if chars.get(at) == Some(&'*') => {
                        at += 1;
                        Token::Mark('^')
                    }
                    '·' | '×' | '⋅' | '∙' | '∗' | '•' => Token::Mark('*'),
                    '−' | '–' | '‐' => Token::Mark('-'),
                    _ if "^*+-,;:=()[]{}".contains(next) => Token::Mark(next),
                    _ if next.is_whitespace()
                        || "$†\u{feff}\u{200b}".contains(next)
                        || (next == '.' && at == chars.len()) =>
                    {
                        continue;
                    }
                    '…' => return Err(fault(column, "the number is shortened: print it with --format factors")),
                    _ => return Err(fault(column, &format!("{next:?} is not part of a number: remove it"))),
                }
            }
        };
        tokens.push((column, token));
    }
    Ok(tokens)
}

fn numeral(chars: &[char], at: &mut usize, trust_floats: bool) -> Result<Nat> {
    let column = *at;
    let digit_at = |place: usize| chars.get(place).is_some_and(char::is_ascii_digit);
    let digits_from = |place: usize| chars[place.min(chars.len())..].iter().take_while(|c| c.is_ascii_digit()).count();
    let take = |at: &mut usize| -> String {
        let from = std::mem::replace(at, *at + digits_from(*at));
        chars[from..*at].iter().collect()
    };
    let mut digits = take(at);
    // Two or more dots group digits. One is a decimal point.
    let is_group = |place: usize| chars.get(place) == Some(&'.') && digits_from(place + 1) == 3;
    let dotted = digits.len() <= 3 && is_group(*at) && is_group(*at + 4);
    while let Some(mark) = chars.get(*at).filter(|_| digit_at(*at + 1)) {
        let by_threes = digits_from(*at + 1) == 3 && (*at - column > digits.len() || digits.len() <= 3);
        if !(*mark == '_' || (by_threes && (GROUPERS.contains(mark) || (dotted && *mark == '.')))) {
            break;
        }
        *at += 1;
        digits += &take(at);
    }
    let mut fraction = String::new();
    if chars.get(*at) == Some(&'.') && digit_at(*at + 1) {
        *at += 1;
        fraction = take(at);
    }
    let mut exponent = None;
    let sign = chars.get(*at + 1).filter(|sign| matches!(sign, '+' | '-'));
    if matches!(chars.get(*at), Some('e' | 'E')) && digit_at(*at + 1 + usize::from(sign.is_some())) {
        if sign == Some(&'+') && !trust_floats {
            return Err(fault(
                column,
                "this looks rounded by a spreadsheet, which keeps few digits: format the cell as text, and enter it again",
            ));
        }
        *at += 1 + usize::from(sign.is_some());
        let size = take(at).parse::<u32>().map_err(|_| too_large(column))?;
        exponent = Some(if sign == Some(&'-') { -i64::from(size) } else { size.into() });
    }
    if exponent.is_none() && fraction.len() == 3 && digits.len() <= 3 {
        return Err(fault(
            column,
            "this is not an integer, or its digits are grouped with a dot: write it without the dot",
        ));
    }
    digits += &fraction;
    let shift = exponent.unwrap_or(0) - fraction.len() as i64;
    if digits.len() as i64 + shift > MOST_DIGITS as i64 {
        return Err(too_large(column));
    }
    let (whole, dropped) = digits.split_at(digits.len().saturating_sub((-shift).max(0) as usize));
    if dropped.bytes().any(|digit| digit != b'0') {
        return Err(fault(column, "this is not an integer: give a whole number"));
    }
    Ok(whole.parse().unwrap_or(Nat::ZERO) * Nat::from(10).pow(shift.max(0) as u32))
}
