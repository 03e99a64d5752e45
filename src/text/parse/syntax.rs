//! The shape of a line: products of powers, and bracketed groups of them. Products stay factored as they were written.

use super::MOST_BITS;
use super::tokens::{Token, fault, too_large};
use crate::base::error::{Error, Result};
use crate::base::nat::Nat;

pub const DEEPEST_NESTING: usize = 32;

#[derive(Clone, Debug)]
pub struct Product {
    /// The sign, if one was written.
    pub sign: Option<char>,
    pub powers: Vec<(Nat, u32)>,
    /// Whether it was written with a multiplication sign, and whether with a power.
    pub starred: bool,
    pub raised: bool,
    /// At least its length in bits, less one.
    bits: u64,
}

#[derive(Clone, Debug)]
pub enum Value {
    Product(Product),
    None,
    /// The opening bracket, and what it holds.
    Group(char, Vec<Item>),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub column: usize,
    /// The mark before it: one of `, ; : =`, or a space.
    pub after: char,
    pub value: Value,
}

impl Product {
    fn of(n: Nat) -> Product {
        Product {
            sign: None,
            bits: n.bits().saturating_sub(1).into(),
            powers: vec![(n, 1)],
            starred: false,
            raised: false,
        }
    }

    pub fn value(&self) -> Nat {
        self.powers.iter().fold(Nat::ONE, |value, (base, exponent)| value * base.pow(*exponent))
    }

    fn signed(&self) -> rug::Integer {
        self.value().integer() * if self.sign == Some('-') { -1 } else { 1 }
    }

    fn checked(self, column: usize) -> Result<Product> {
        if self.bits > MOST_BITS { Err(too_large(column)) } else { Ok(self) }
    }

    pub fn times(mut self, other: Product, column: usize) -> Result<Product> {
        refuse_negative(&self, column).and(refuse_negative(&other, column))?;
        self.powers.extend(other.powers);
        Product { bits: self.bits + other.bits, starred: true, ..self }.checked(column)
    }

    pub fn raised_to(mut self, exponent: &Product, column: usize) -> Result<Product> {
        if exponent.sign == Some('-') {
            return Err(fault(column, "a negative exponent gives no integer: use a positive one"));
        }
        let exponent = exponent.value().word().and_then(|e| u32::try_from(e).ok()).ok_or_else(|| too_large(column))?;
        for (_, inner) in &mut self.powers {
            *inner =
                inner.checked_mul(exponent).filter(|&e| u64::from(e) <= MOST_BITS).ok_or_else(|| too_large(column))?;
        }
        Product { bits: self.bits * u64::from(exponent), raised: true, ..self }.checked(column)
    }
}

struct Parser {
    /// The next one last.
    tokens: Vec<(usize, Token)>,
    end: usize,
    depth: usize,
    /// The bits of all powers so far, which bounds the work that one line can ask for.
    spent: u64,
}

/// The items of a line whose length is `end`.
pub fn items(mut tokens: Vec<(usize, Token)>, end: usize) -> Result<Vec<Item>> {
    // The authors' logs end some lines with a star.
    if let [.., (_, Token::Mark(']')), (_, Token::Mark('*'))] = tokens[..] {
        tokens.pop();
    }
    tokens.reverse();
    Parser { tokens, end, depth: 0, spent: 0 }.items(None)
}

impl Parser {
    fn column(&self) -> usize {
        self.tokens.last().map_or(self.end, |(column, _)| *column)
    }

    fn mark(&mut self, marks: &str) -> Option<char> {
        match self.tokens.pop_if(|(_, token)| matches!(token, Token::Mark(mark) if marks.contains(*mark))) {
            Some((_, Token::Mark(mark))) => Some(mark),
            _ => None,
        }
    }

    fn deeper<T>(&mut self, parse: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST_NESTING {
            return Err(Error::Limit(format!(
                "column {}: brackets and powers nest at most {DEEPEST_NESTING} deep",
                self.column() + 1
            )));
        }
        self.depth += 1;
        parse(self).inspect(|_| self.depth -= 1)
    }

    fn items(&mut self, close: Option<char>) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        loop {
            let after = if items.is_empty() { None } else { self.mark(",;:=") };
            let (column, closed) =
                (self.column(), close.map_or(self.tokens.is_empty(), |close| self.mark(&close.to_string()).is_some()));
            match after {
                Some('=') if closed => return Err(fault(column, "a number is missing after '='")),
                _ if closed => return Ok(items),
                _ if self.tokens.is_empty() => {
                    return Err(fault(column, &format!("a closing '{}' is missing", close.unwrap_or(')'))));
                }
                // In square brackets and braces a sign starts the next entry, even where its comma is missing.
                _ => items.push(Item {
                    column,
                    after: after.unwrap_or(' '),
                    value: self.sum(matches!(close, None | Some(')')))?,
                }),
            }
        }
    }

    fn number(&mut self, parse: impl FnOnce(&mut Parser) -> Result<Value>) -> Result<Product> {
        let column = self.column();
        as_product(parse(self)?, column)
    }

    fn sum(&mut self, adds: bool) -> Result<Value> {
        let column = self.column();
        let mut value = self.product()?;
        while adds && let Some(sign) = self.mark("+-") {
            let (left, right) = (as_product(value, column)?.signed(), self.number(Parser::product)?.signed());
            let sum = if sign == '+' { left + right } else { left - right };
            self.spend(sum.significant_bits().into())?;
            value = Value::Product(Product {
                sign: sum.is_negative().then_some('-'),
                starred: true,
                ..Product::of(sum.abs().into())
            });
        }
        Ok(value)
    }

    fn spend(&mut self, bits: u64) -> Result<()> {
        self.spent += bits;
        if self.spent > 16 * MOST_BITS { Err(too_large(self.column())) } else { Ok(()) }
    }

    fn product(&mut self) -> Result<Value> {
        let (column, sign) = (self.column(), self.mark("+-"));
        let mut value = self.power()?;
        while self.mark("*").is_some() {
            value = Value::Product(as_product(value, column)?.times(self.number(Parser::power)?, column)?);
        }
        if sign.is_none() {
            return Ok(value);
        }
        let product = as_product(value, column)?;
        refuse_negative(&product, column).map(|()| Value::Product(Product { sign, ..product }))
    }

    fn power(&mut self) -> Result<Value> {
        let column = self.column();
        let base = self.atom()?;
        if self.mark("^").is_none() {
            return Ok(base);
        }
        let sign = self.mark("-");
        let exponent = match self.deeper(Parser::power)? {
            Value::Group('{', mut items) if items.len() == 1 => items.remove(0).value,
            exponent => exponent,
        };
        let exponent = match exponent {
            Value::Product(exponent) => Product { sign: sign.or(exponent.sign), ..exponent },
            _ => return Err(fault(column, "the exponent is not a number")),
        };
        let base = as_product(base, column)?;
        refuse_negative(&base, column)?;
        let power = base.raised_to(&exponent, column)?;
        self.spend(power.bits).map(|()| Value::Product(power))
    }

    fn atom(&mut self) -> Result<Value> {
        let column = self.column();
        match self.tokens.pop() {
            Some((_, Token::Numeral(n))) => Ok(Value::Product(Product::of(n))),
            Some((_, Token::None)) => Ok(Value::None),
            Some((_, Token::Mark(open @ ('(' | '[' | '{')))) => {
                let close = if open == '(' { ')' } else { char::from(open as u8 + 2) };
                let mut items = self.deeper(|parser| parser.items(Some(close)))?;
                let plain = open == '(' && matches!(items[..], [Item { value: Value::Product(_), .. }]);
                Ok(if plain { items.remove(0).value } else { Value::Group(open, items) })
            }
            Some((_, Token::Mark(mark))) => Err(fault(column, &format!("a number is missing before '{mark}'"))),
            None => Err(fault(column, "a number is missing at the end")),
        }
    }
}

/// An operand of a product, a sum or a power.
fn as_product(value: Value, column: usize) -> Result<Product> {
    match value {
        Value::Product(product) => Ok(product),
        _ => Err(fault(column, "a list cannot be part of a product or a sum")),
    }
}

pub fn refuse_negative(product: &Product, column: usize) -> Result<()> {
    if product.sign == Some('-') { Err(fault(column, "this is not positive: give a number from 1 on")) } else { Ok(()) }
}
