//! `weirdnum check`.

use crate::Context;
use crate::arguments::Check;
use crate::output::Output;
use std::io::{IsTerminal, Read};
use std::path::Path;
use weirdnum::internal::{Entry, Indexer, Known, Rows, decode, in_order, parse::Reading};
use weirdnum::{Certificate, Class, Control, Error, Result};

/// Short lines go to the threads this many at a time.
const BATCH: usize = 256;

/// An entry, with the line that it came from if it came from a file.
type Placed = (Option<u64>, Result<Entry>);

struct Checker<'a> {
    context: &'a Context,
    reading: Reading,
    output: Output,
    classes: [u64; 5],
    /// The exit codes of the faults so far.
    faults: Vec<u8>,
}

/// Whether an argument names a certificate and not a number.
pub fn is_certificate_file(argument: &str) -> bool {
    argument.ends_with(".json")
        || (argument.contains(|c: char| c.is_alphabetic() || c == '/') && Path::new(argument).is_file())
}

pub fn run(options: &Check, context: &Context) -> Result<u8> {
    let reading = options.reading.unwrap_or_default();
    let mut checker = Checker { context, reading, output: context.output()?, classes: [0; 5], faults: Vec::new() };
    for arguments in options.numbers.chunk_by(|a, b| !is_certificate_file(a) && !is_certificate_file(b)) {
        match arguments {
            [path] if is_certificate_file(path) => checker.file(Path::new(path), options)?,
            _ => checker.entries("", arguments.iter().map(|text| vec![(None, Entry::of_argument(text, reading))]))?,
        }
    }
    options.file.iter().try_for_each(|path| checker.file(path, options))?;
    if options.numbers.is_empty() && options.file.is_empty() {
        if std::io::stdin().is_terminal() {
            context.console.inform("reading numbers from the keyboard: end with Ctrl-D");
        }
        checker.file(Path::new("-"), options)?;
    }
    let Checker { output, classes, mut faults, .. } = checker;
    // A run that got nothing but faults leaves an old file as it was.
    if classes != [0; 5] || faults.is_empty() {
        output.header()?;
        output.finish()?;
    }
    let names = [Class::Deficient, Class::Perfect, Class::Semiperfect, Class::Weird, Class::Undecided];
    let counts: Vec<_> = names
        .iter()
        .zip(classes)
        .filter(|(_, count)| *count > 0)
        .map(|(class, count)| format!("{count} {class}"))
        .collect();
    if classes.iter().sum::<u64>() > 1 {
        context.console.summary(counts.join(", "));
    }
    faults.extend((classes[Class::Undecided as usize] > 0).then_some(3));
    Ok(faults.into_iter().min().unwrap_or(0))
}

impl Checker<'_> {
    fn fault(&mut self, error: Error) -> Result<()> {
        if matches!(error, Error::Interrupted | Error::Io(..)) {
            return Err(error);
        }
        self.context.console.warn(&error);
        self.faults.extend(Some(error.exit_code()).filter(|code| !self.faults.contains(code)));
        Ok(())
    }

    fn file(&mut self, path: &Path, options: &Check) -> Result<()> {
        let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
        let source: std::io::Result<Box<dyn Read + Send>> = if path == Path::new("-") {
            Ok(Box::new(std::io::stdin()))
        } else {
            std::fs::File::open(path).map(|file| Box::new(file) as _)
        };
        let mut lines = match source.and_then(decode) {
            Ok(lines) => lines,
            Err(fault) => return self.fault(Error::Input(format!("cannot read {name}: {fault}"))),
        };
        if lines.is_certificate() {
            return self.certificate(lines.certificate()).or_else(|error| self.fault(error.at(&name)));
        }
        let (mut rows, mut any) = (Rows::new(lines, self.reading, options.column.clone()), false);
        let batches = std::iter::from_fn(|| {
            let mut batch = Vec::new();
            while batch.is_empty() || (batch.len() < BATCH && rows.is_ready()) {
                let Some((line, entry)) = rows.next() else { break };
                // A long number takes long, so it gets a thread to itself.
                let long = entry.as_ref().is_ok_and(Entry::is_long);
                batch.push((Some(line), entry));
                if long {
                    break;
                }
            }
            any |= !batch.is_empty();
            Some(batch).filter(|batch| !batch.is_empty())
        });
        self.entries(&name, batches)?;
        match rows.titles() {
            [first, ..] if !any => {
                return self.fault(Error::Input(format!("{name}: there is no number in it, and '{first}' is not one")));
            }
            titles => titles
                .iter()
                .for_each(|title| self.context.console.inform(format_args!("{name}: '{title}' is taken as a title"))),
        }
        Ok(())
    }

    fn certificate(&mut self, certificate: Result<Certificate>) -> Result<()> {
        let number = certificate?.verify(self.context.control())?;
        self.classes[Class::Weird as usize] += 1;
        self.context.print(&mut self.output, &number, Known { class: Some(Class::Weird), proved: true })
    }

    fn entries(&mut self, source: &str, batches: impl Iterator<Item = Vec<Placed>> + Send) -> Result<()> {
        let (reading, format, context) = (self.reading, self.output.format, self.context);
        let work = |indexer: &mut Indexer, batch: Vec<Placed>, control: &Control| {
            let mut results = Vec::new();
            for (line, entry) in batch {
                for number in entry.map_or_else(|error| vec![Err(error)], |entry| entry.numbers(reading, control)) {
                    let result = number.and_then(|number| {
                        let (class, mut text) = (number.class(control)?, String::new());
                        format.write(
                            &number,
                            Known { class: Some(class), proved: false },
                            true,
                            indexer,
                            &mut text,
                            control,
                        )?;
                        Ok((class, text))
                    });
                    results.push(result.map_err(|error| {
                        line.into_iter().fold(error, |error, line| error.at(format_args!("{source} line {line}")))
                    }));
                }
            }
            Ok(results)
        };
        in_order(context.control(), batches, work, |results| {
            for result in results {
                match result {
                    Ok((class, text)) => {
                        self.classes[class as usize] += 1;
                        self.output.number(&text)?;
                    }
                    Err(error) => self.fault(error)?,
                }
            }
            Ok(true)
        })
    }
}
