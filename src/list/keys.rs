//! Keys that start a line, so that the lines sort as text in the order that a list wants.

use crate::base::{narrow::narrow, nat::Nat};
use crate::number::{Number, value_of};
use crate::{plan::Plan, space::Search};

#[derive(Clone, Copy)]
pub enum Key {
    Value,
    /// The place in tree order, under a start with so many prime factors. The other routes need this.
    TreeOrder {
        start_factors: usize,
    },
}

/// The length of its length, its length and its digits.
fn write_ascending(value: &Nat, out: &mut String) {
    let start = out.len();
    value.write(out);
    let mut buffer = itoa::Buffer::new();
    let length = buffer.format(out.len() - start);
    out.insert_str(start, length);
    out.insert(start, char::from(b'0' + narrow::<u8, _>(length.len())));
}

/// The same with each digit taken from 9.
fn write_descending(value: &Nat, out: &mut String) {
    let mut ascending = String::new();
    write_ascending(value, &mut ascending);
    out.extend(ascending.bytes().map(|digit| char::from(b'9' - (digit - b'0'))));
}

/// One letter for each step from the start, in the order of the steps, with the prime if it is new.
fn write_steps(number: &Number, start_factors: usize, out: &mut String) {
    let primes: Vec<&Nat> = number.primes().collect();
    for place in start_factors..primes.len() {
        let is_repeat = place > 0 && primes[place - 1] == primes[place];
        let is_last = place + 1 == primes.len();
        match (is_last, is_repeat) {
            (true, false) => {
                out.push('a');
                write_descending(primes[place], out);
            }
            (true, true) => out.push('b'),
            (false, true) => out.push('c'),
            (false, false) => {
                out.push('d');
                write_ascending(primes[place], out);
            }
        }
    }
}

impl Key {
    /// What the lines of a list are sorted by, unless they come in the right order.
    pub fn of(search: &Search, plan: &Plan) -> Option<Key> {
        if search.sort {
            Some(Key::Value)
        } else if plan.is_in_tree_order() {
            None
        } else {
            Some(Key::TreeOrder { start_factors: plan.question.criteria.start_factors() as usize })
        }
    }

    /// Appends the key of a number, and a space.
    #[inline]
    pub fn write(self, number: &Number, out: &mut String) {
        match self {
            Key::Value => write_ascending(&value_of(&number.factors), out),
            Key::TreeOrder { start_factors } => write_steps(number, start_factors, out),
        }
        out.push(' ');
    }
}

pub fn without_key(line: &str) -> &str {
    line.split_once(' ').map_or(line, |(_, rest)| rest)
}

#[cfg(test)]
#[test]
fn the_keys_of_tree_order_ascend_as_the_tree_lists_its_numbers() {
    use crate::{Control, Kind, Space};
    // Every integer is in this space, so every kind of step follows every other.
    let search = Search::new(Kind::Any, Space::new().abundance_up_to(1_000_000).below(3000)).route("tree");
    let mut keys = Vec::new();
    let take = |number: Number| {
        let mut key = String::new();
        Key::TreeOrder { start_factors: 0 }.write(&number, &mut key);
        keys.push(key);
        true
    };
    assert_eq!(search.list(&Control::with_threads(1), take).unwrap(), 2999);
    assert!(keys.is_sorted_by(|first, second| first < second));
}
