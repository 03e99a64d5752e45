//! `weirdnum construct`.

use crate::arguments::Construct;
use crate::output::Output;
use crate::{Context, space};
use std::path::Path;
use weirdnum::internal::{self, Known, Ledger, Work};
use weirdnum::{Certificate, Class, Construction, Result};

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
    let mut output = context.output()?;
    let file = certificate.map(|path| Output::open(Some(path), context.format(), &context.console)).transpose()?;
    let (number, provable) = internal::construct(construction, ledger, context.control())?;
    let wanted = (provable || file.is_some()) && ledger.shard().of == 1;
    let proof = wanted.then(|| Certificate::prove(&number, context.control()));
    // The number is worth having even if its proof failed.
    let proved = matches!(proof, Some(Ok(_)));
    context.print(&mut output, &number, Known { class: Some(Class::Weird), proved })?;
    output.finish()?;
    if let Some((proof, file)) = proof.transpose()?.zip(file) {
        file.text(&[&proof.to_json()])?;
        file.finish()?;
    }
    let (primes, digits) = (number.factors().len(), number.value().to_string().len());
    let primality = internal::primality(&number, Known { class: None, proved });
    context.console.summary(format_args!("a PWN with {primes} distinct primes and {digits} digits, {primality}"));
    Ok(())
}
