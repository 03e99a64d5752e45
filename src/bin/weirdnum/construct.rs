//! `weirdnum construct`.

use crate::arguments::Construct;
use crate::{Context, space};
use std::path::Path;
use weirdnum::internal::{self, Ledger, Work};
use weirdnum::{Certificate, Construction, Result};

pub fn work(options: &Construct, context: &Context) -> Result<Work> {
    let shape =
        options.distinct.map_or_else(|| Construction::squares(options.squares.unwrap_or(0)), Construction::distinct);
    let construction = shape.start(space::start(options.start.as_deref(), context)?);
    Ok(Work::Construct(if options.provable { construction.provable() } else { construction }))
}

pub fn run(
    construction: &Construction,
    certificate: Option<&Path>,
    ledger: &dyn Ledger,
    context: &Context,
) -> Result<()> {
    let mut output = if certificate.is_some() { context.output() } else { context.stream() }?;
    let file = certificate.map(|path| context.file(path)).transpose()?;
    let (number, provable) = internal::construct(construction, ledger, context.control())?;
    let wanted = (provable || file.is_some()) && ledger.shard().of == 1;
    let proof = wanted.then(|| Certificate::prove(&number, context.control()));
    // The number is worth having even if its proof failed.
    let number = match &proof {
        Some(Ok(proof)) => proof.verify(context.control())?,
        _ => number,
    };
    context.print(&mut output, &number)?;
    output.finish()?;
    if let Some((proof, file)) = proof.transpose()?.zip(file) {
        file.text(&[&proof.to_json()])?;
        file.finish()?;
    }
    let (primes, digits) = (number.factors().len(), number.value().to_string().len());
    let primality = if number.is_proved() { "proved" } else { "probable" };
    context.console.summary(format_args!("a PWN with {primes} distinct primes and {digits} digits, {primality}"));
    Ok(())
}
