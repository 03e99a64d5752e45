//! `weirdnum list`.

use crate::arguments::List;
use crate::{Context, space};
use weirdnum::internal::{self, Extras, Ledger, Wishes, Work, refuse_undecided};
use weirdnum::{Control, Format, Number, Result, Search};

pub fn work(options: &List, context: &Context) -> Result<Work> {
    let (sort, limit) = (options.sort || context.format() == Format::Bfile, options.limit);
    let wishes = Wishes { memory: context.common.memory, ..Wishes::default() };
    Ok(Work::List(Extras { sort, limit, wishes, ..Extras::default() }.add_to(space::search(&options.space, context)?)))
}

pub fn run(search: &Search, ledger: &dyn Ledger, context: &Context) -> Result<()> {
    let (mut output, format) = (context.stream()?, context.format());
    let render = |_: &mut (), number: &Number, out: &mut String, control: &Control| {
        internal::write(format, number, out, control)
    };
    let listed = internal::list(search, ledger, context.control(), render, |line| output.number(line).map(|()| true))?;
    output.header()?;
    output.finish()?;
    refuse_undecided(&listed.undecided, listed.numbers.into())?;
    context.console.summary(space::summary(listed.numbers.into(), search, listed.probable));
    Ok(())
}
