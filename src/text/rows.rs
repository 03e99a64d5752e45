//! The layout of a file of numbers: comments, titles, header rows, b-file indices, quoting and JSON lines.
//! It finds the text of each number, and leaves the reading of that to `parse`.

use super::decode::Lines;
use super::formats::excerpt;
use super::parse::{self, Reading};
use crate::base::error::{Error, Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::number::{Number, value_of};
use crate::primes::is_prime;

/// The names of the columns that hold a factorization, and of those that hold a value, best first.
const FACTOR_COLUMNS: [&str; 3] = ["factors", "factorization", "factorisation"];
const VALUE_COLUMNS: [&str; 10] = ["a(n)", "value", "values", "number", "numbers", "term", "pwn", "pan", "weird", "n"];
const DELIMITERS: [u8; 4] = *b"\t;,|";
/// Fields in a row of our own `csv` format.
const OWN_FIELDS: usize = 10;

/// The text of one or more numbers.
#[derive(Debug, Default)]
pub struct Entry {
    texts: Vec<String>,
    /// A value that the one number must have.
    stated_value: Option<String>,
    /// The reading that its column calls for.
    reading: Option<Reading>,
}

impl Entry {
    fn of(text: &str) -> Entry {
        Entry { texts: vec![text.into()], ..Entry::default() }
    }

    /// One argument is read like a file of one line, which cannot be a title.
    pub fn of_argument(text: &str, reading: Reading) -> Result<Entry> {
        let mut layout = Layout { reading, started: true, ..Layout::default() };
        layout.entry(clean(text), || None)?.ok_or_else(|| Error::Input("there is no number here".into()))
    }

    pub fn is_long(&self) -> bool {
        self.texts.iter().any(|text| text.len() > 200 || text.matches(',').count() > 8)
    }

    pub fn numbers(&self, reading: Reading, control: &Control) -> Vec<Result<Number>> {
        let check = |number: Number| match self.stated_value.as_deref().map(parse::integer) {
            Some(Ok(value)) if value != value_of(&number.factors) => {
                bail!(Input, "the value and the factors differ: correct one, or pick one with --column")
            }
            _ => Ok(number),
        };
        let read = |text: &String| {
            let results = parse::numbers(text, self.reading.unwrap_or(reading), control).into_iter();
            results
                .map(|number| number.and_then(check).map_err(|error| error.at(format_args!("'{}'", excerpt(text)))))
                .collect::<Vec<_>>()
        };
        self.texts.iter().flat_map(read).collect()
    }
}

/// Whether this begins with what a spreadsheet writes for a failed formula, which must not pass for a comment.
fn is_cell_error(text: &str) -> bool {
    ["#N/A", "#VALUE!", "#NUM!", "#REF!", "#DIV/0!", "#NAME?", "#NULL!", "#ERROR!"]
        .iter()
        .any(|error| text.starts_with(error))
}

/// A line without its comment, its padding and a spreadsheet's empty cells.
fn clean(line: &str) -> &str {
    let comment = line.match_indices('#').map(|(place, _)| place).find(|&place| !is_cell_error(&line[place..]));
    let line = &line[..comment.filter(|_| !line.trim_start().starts_with("{\"")).unwrap_or(line.len())];
    let line = line.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\u{1a}".contains(c));
    if line.chars().all(|c| ",;|\"".contains(c) || c.is_whitespace()) || line.starts_with("```") { "" } else { line }
}

fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let unwrap = |cell: &str| {
        let cell = cell
            .trim()
            .trim_start_matches("=\"")
            .trim_matches(['"', '“', '”'])
            .trim_start_matches('\'')
            .trim_end_matches('\'')
            .trim();
        // Within one cell, commas in threes group digits.
        parse::ungrouped(cell, ',', true).ok().flatten().unwrap_or_else(|| cell.into())
    };
    if !line.contains('"') {
        return line.split(char::from(delimiter)).map(unwrap).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    reader.records().flatten().next().map_or_else(Vec::new, |record| record.iter().map(unwrap).collect())
}

/// The delimiter of a row: the first kind that stands outside quotes and brackets.
fn delimiter_of(line: &str) -> Option<u8> {
    let (mut quoted, mut depth) = (false, 0i64);
    let outside = line.bytes().filter(|byte| {
        quoted ^= *byte == b'"';
        depth += i64::from(b"([{".contains(byte)) - i64::from(b")]}".contains(byte));
        !quoted && depth == 0 && DELIMITERS.contains(byte)
    });
    outside.min_by_key(|byte| DELIMITERS.iter().position(|delimiter| delimiter == byte))
}

/// A counter, the mark after it, and a value, as in a b-file.
fn counted(line: &str) -> Option<(u64, char, &str)> {
    let (counter, rest) = line.split_at(line.find([' ', '\t', ',', ';'])?);
    let value = rest[1..].trim_matches([' ', '\t', '"', ',', ';']);
    let plain = !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit());
    Some((counter.trim_matches('"').parse().ok()?, rest.chars().next()?, value)).filter(|_| plain)
}

struct Columns {
    header: String,
    delimiter: u8,
    number: usize,
    value: Option<usize>,
    reading: Option<Reading>,
}

#[derive(Default)]
struct Layout {
    reading: Reading,
    wanted_column: Option<String>,
    columns: Option<Columns>,
    /// Whether a row of data has been seen, after which there are no titles.
    started: bool,
    next_counter: Option<u64>,
    titles: Vec<String>,
}

impl Layout {
    fn is_title(line: &str) -> bool {
        let of_numbers =
            |word: &str| ["x", "X", "e", "E", "cdot", "times", "None", "Mat", "left", "right"].contains(&word);
        let words = line.split(|c: char| !c.is_alphabetic()).any(|word| !word.is_empty() && !of_numbers(word));
        let has_digit = line.contains(|c: char| c.is_ascii_digit());
        // A line that starts like a number is a number with a fault, and must not pass for a title.
        let starts_as_number =
            line.trim_start_matches(['"', '$', '\'']).starts_with(|c: char| c.is_ascii_digit() || "([{".contains(c));
        let prose =
            line.split_whitespace().filter(|word| word.len() > 2 && word.chars().all(char::is_alphabetic)).count() > 1;
        if starts_as_number { prose } else { (words || !has_digit) && !is_cell_error(line) }
    }

    fn take_title(&mut self, line: &str) {
        let delimiter = delimiter_of(line).unwrap_or(b'\t');
        let names: Vec<_> = cells(line, delimiter).iter().map(|name| name.to_lowercase()).collect();
        let find = |wanted: &[&str]| wanted.iter().find_map(|wanted| names.iter().position(|name| name == wanted));
        let (factors, value) = (find(&FACTOR_COLUMNS), find(&VALUE_COLUMNS));
        let (number, value) = match &self.wanted_column {
            Some(wanted) => (find(&[&wanted.to_lowercase()]), None),
            None => (factors.or(value).or(find(&["index"])), value.filter(|_| factors.is_some())),
        };
        match number {
            Some(number) => {
                let reading = (names[number] == "index").then_some(Reading::Index);
                // With one column, a comma in a row belongs to the number.
                let delimiter = if names.len() == 1 { 0 } else { delimiter };
                self.columns = Some(Columns { header: line.into(), delimiter, number, value, reading });
            }
            None => self.titles.push(excerpt(line)),
        }
    }

    /// The entry on a cleaned line, if there is one. `next` looks at the line after it.
    fn entry(&mut self, line: &str, next: impl FnOnce() -> Option<String>) -> Result<Option<Entry>> {
        if line.is_empty() || self.columns.as_ref().is_some_and(|columns| columns.header == line) {
            return Ok(None);
        }
        if line.starts_with('{') && line.contains('"') {
            self.started = true;
            return json_entry(line).map(Some);
        }
        let own_row = || {
            Some(cells(line, b',')).filter(|row| row.len() == OWN_FIELDS && matches!(&*row[8], "proved" | "probable"))
        };
        if self.columns.is_none()
            && line.contains(",pro")
            && let Some(row) = own_row()
        {
            self.started = true;
            return Ok(Some(Entry { stated_value: Some(row[0].clone()), ..Entry::of(&row[1]) }));
        }
        if !self.started && self.columns.as_ref().is_none_or(|columns| columns.delimiter == 0) && Layout::is_title(line)
        {
            self.take_title(line);
            return Ok(None);
        }
        self.started = true;
        match (&self.columns, &self.wanted_column) {
            (Some(columns), _) if columns.delimiter != 0 => {
                let row = cells(line, columns.delimiter);
                let cell = |place: usize| row.get(place).filter(|cell| !cell.is_empty()).cloned();
                let text = cell(columns.number).or(columns.value.and_then(cell));
                let Some(text) = text else { bail!(Input, "the row has nothing in column {}", columns.number + 1) };
                return Ok(Some(Entry {
                    texts: vec![text],
                    stated_value: columns.value.and_then(cell),
                    reading: columns.reading,
                }));
            }
            (None, Some(wanted)) => bail!(Input, "no header row above this has a column '{wanted}': check --column"),
            _ => {}
        }
        if let Some(value) = self.b_file_value(line, next)? {
            return Ok(Some(Entry::of(value)));
        }
        let reading = self.columns.as_ref().and_then(|columns| columns.reading);
        let line = line.trim_matches([',', ';', '|', '\t', ' ']);
        if !line.contains(['"', '“', '\t']) && !line.starts_with('\'') {
            return Ok(Some(Entry { reading, ..Entry::of(line) }));
        }
        let texts = cells(line, delimiter_of(line).unwrap_or(0)).into_iter().filter(|cell| !cell.is_empty()).collect();
        Ok(Some(Entry { texts, stated_value: None, reading }))
    }

    /// Two bare integers are a b-file's line if the first counts the lines.
    fn b_file_value<'a>(&mut self, line: &'a str, next: impl FnOnce() -> Option<String>) -> Result<Option<&'a str>> {
        let Some((counter, mark, value)) = counted(line).filter(|_| self.reading == Reading::Guess) else {
            return Ok(None);
        };
        let expected = std::mem::replace(&mut self.next_counter, counter.checked_add(1));
        let follows = || {
            next().is_some_and(|next| {
                counted(clean(&next)).is_some_and(|(after, ..)| Some(after) == counter.checked_add(1))
            })
        };
        let spaced = mark.is_whitespace();
        // No abundant number is below 12, so a first entry that small is a counter, unless it may be a factor.
        let may_be_product = || {
            is_prime(&counter.into())
                && value.parse().is_ok_and(|value: Nat| value.word().is_some() && is_prime(&value))
        };
        if expected == Some(counter)
            || (spaced && (expected.is_some_and(|e| e < counter) || (counter < 12 && !may_be_product())))
            || follows()
        {
            return Ok(Some(value));
        }
        self.next_counter = None;
        if spaced && !value.starts_with('0') {
            bail!(
                Input,
                "'{}' may be a b-file's line, a product or a list: drop the first number, or add --as factors or --as values",
                excerpt(line)
            );
        }
        Ok(None)
    }
}

fn json_entry(line: &str) -> Result<Entry> {
    let object: serde_json::Value = serde_json::from_str(line.trim_end_matches(','))
        .map_err(|fault| Error::Input(format!("this is not one line of JSON: {fault}")))?;
    let field = |name: &str| object[name].as_str().map(String::from).or(object[name].as_u64().map(|n| n.to_string()));
    match (field("factors"), field("n")) {
        (Some(factors), stated_value) => Ok(Entry { stated_value, ..Entry::of(&factors) }),
        (None, Some(value)) => Ok(Entry::of(&value)),
        _ => bail!(Input, "this JSON has no field \"factors\" or \"n\" with a string: add one"),
    }
}

/// The entries of a file, each with its line number.
pub struct Rows<'a> {
    lines: Lines<'a>,
    ahead: Option<Result<Option<String>>>,
    line: u64,
    layout: Layout,
}

impl<'a> Rows<'a> {
    pub fn new(lines: Lines<'a>, reading: Reading, column: Option<String>) -> Rows<'a> {
        Rows { lines, ahead: None, line: 0, layout: Layout { reading, wanted_column: column, ..Layout::default() } }
    }

    /// Whether the next entry can be had without waiting for input.
    pub fn is_ready(&self) -> bool {
        self.ahead.is_some() || self.lines.is_ready()
    }

    /// The lines that were passed over as titles.
    pub fn titles(&self) -> &[String] {
        &self.layout.titles
    }
}

impl Iterator for Rows<'_> {
    type Item = (u64, Result<Entry>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.line += 1;
            let line = self.ahead.take().unwrap_or_else(|| self.lines.next_line()).transpose()?;
            let look_ahead = || self.ahead.insert(self.lines.next_line()).as_ref().ok().cloned().flatten();
            if let Some(entry) = line.and_then(|line| self.layout.entry(clean(&line), look_ahead)).transpose() {
                return Some((self.line, entry));
            }
        }
    }
}
