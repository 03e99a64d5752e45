//! `weirdnum prove`, `verify` and `export`.

use crate::Context;
use crate::arguments::One;
use crate::check::is_certificate_file;
use std::path::{Path, PathBuf};
use weirdnum::internal::{Known, Rows, decode, io_error, parse, read_certificate};
use weirdnum::{Certificate, Class, Error, Number, Result};

fn verified(path: &Path, context: &Context) -> Result<(Certificate, Number)> {
    let certificate = read_certificate(path)?;
    let number = certificate.verify(context.control()).map_err(|error| error.at(path.display()))?;
    Ok((certificate, number))
}

/// The one number that a command is given, and whether a certificate has proved it.
pub fn the_number(options: &One, context: &Context) -> Result<(Number, bool)> {
    let reading = options.reading.unwrap_or_default();
    if is_certificate_file(&options.number) {
        return Ok((verified(Path::new(&options.number), context)?.1, true));
    } else if options.number != "-" {
        return Ok((parse::one(&options.number, reading, context.control())?, false));
    }
    let mut rows =
        Rows::new(decode(std::io::stdin()).map_err(io_error("read", Path::new("standard input")))?, reading, None);
    let mut numbers = rows
        .next()
        .map_or(Ok(Vec::new()), |(_, entry)| entry.map(|entry| entry.numbers(reading, context.control())))?;
    match numbers.pop() {
        Some(number) if numbers.is_empty() && rows.next().is_none() => Ok((number?, false)),
        _ => Err(Error::Input("standard input must hold exactly one number".into())),
    }
}

pub fn prove(options: &One, context: &Context) -> Result<()> {
    let output = context.output()?;
    let (number, _) = the_number(options, context)?;
    output.text(&[&Certificate::prove(&number, context.control())?.to_json()])?;
    output.finish()?;
    context.console.summary("proved primitive weird");
    Ok(())
}

pub fn verify(paths: &[PathBuf], context: &Context) -> Result<u8> {
    let (mut output, mut failed) = (context.output()?, 0);
    for path in paths {
        match verified(path, context) {
            Ok((_, number)) => {
                context.print(&mut output, &number, Known { class: Some(Class::Weird), proved: true })?
            }
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(error) => {
                context.console.warn(error);
                failed += 1;
            }
        }
    }
    if failed < paths.len() {
        output.finish()?;
    }
    context.console.summary(format_args!("{} verified, {failed} failed", paths.len() - failed));
    Ok((failed > 0).into())
}

/// The certificate is not verified first: the script is a check of its own.
pub fn export(path: &Path, context: &Context) -> Result<()> {
    let output = context.output()?;
    output.text(&[&read_certificate(path)?.to_gp()])?;
    output.finish()
}
