//! `weirdnum list`.

use crate::arguments::List;
use crate::{Context, space};
use weirdnum::internal::{self, Extras, Format, Indexer, Known, Ledger, Wishes, Work, refuse_undecided};
use weirdnum::{Class, Control, Kind, Number, Result, Search};

pub fn work(options: &List, context: &Context) -> Result<Work> {
    let (sort, limit) = (options.sort || context.format() == Format::Bfile, options.limit);
    let wishes = Wishes { memory: options.space.memory, ..Wishes::default() };
    Ok(Work::List(Extras { sort, limit, wishes, ..Extras::default() }.add_to(space::search(&options.space, context)?)))
}

pub fn run(search: &Search, ledger: &dyn Ledger, context: &Context) -> Result<()> {
    let (mut output, format, kind) = (context.output()?, context.format(), Extras::kind_of(search));
    let known = Known { class: (kind != Kind::Pan).then_some(Class::Weird), proved: false };
    let render = |indexer: &mut Indexer, number: &Number, out: &mut String, control: &Control| {
        format.write(number, known, false, indexer, out, control)
    };
    let listed = internal::list(search, ledger, context.control(), render, |line| output.number(line).map(|()| true))?;
    output.header()?;
    output.finish()?;
    refuse_undecided(&listed.undecided, listed.numbers.into())?;
    context.console.summary(space::summary(listed.numbers.into(), search, listed.probable));
    Ok(())
}
