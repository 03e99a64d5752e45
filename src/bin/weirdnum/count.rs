//! `weirdnum count`.

use crate::arguments::Count;
use crate::{Context, space};
use weirdnum::internal::{self, Extras, Ledger, Wishes, Work, refuse_undecided, totals};
use weirdnum::{Result, Search};

pub fn work(options: &Count, context: &Context) -> Result<Work> {
    let wishes =
        Wishes { memory: context.common.memory, table_limit: options.table_limit, sieve_limit: options.sieve_limit };
    let extras = Extras { extremes: options.extremes, by_prefix: options.by_prefix, wishes, ..Extras::default() };
    Ok(Work::Count(extras.add_to(space::search(&options.space, context)?)))
}

pub fn run(search: &Search, ledger: &dyn Ledger, context: &Context) -> Result<()> {
    // A shard's sum means nothing by itself, and may be negative.
    let output = (ledger.shard().of == 1).then(|| context.stream()).transpose()?;
    let result = internal::count(search, ledger, context.control())?;
    let Some(output) = output else { return Ok(()) };
    context.console.finish();
    refuse_undecided(&result.undecided, result.count() as u128)?;
    totals::write(search, &result, output.format, context.control(), |line| output.line(line))?;
    output.finish()?;
    result.probes.iter().rev().for_each(|(x, pi)| context.console.inform(format_args!("on the way: pi({x}) = {pi}")));
    context.console.summary(space::summary(result.count(), search, result.probable));
    Ok(())
}
