//! `weirdnum explain`.

use crate::arguments::Explain;
use crate::output::Output;
use crate::{Context, prove};
use weirdnum::internal::{Explanation, Format, Known, svg};
use weirdnum::{Class, Result};

pub fn run(options: &Explain, context: &Context) -> Result<u8> {
    let mut output = context.output()?;
    let picture =
        options.svg.as_deref().map(|path| Output::open(Some(path), Format::Text, &context.console)).transpose()?;
    let (number, proved) = prove::the_number(&options.one, context)?;
    let explanation = Explanation::new(&number, context.control())?;
    if output.format == Format::Text {
        explanation.lines(proved, context.control())?.iter().try_for_each(|line| output.line(line))?;
    } else {
        context.print(&mut output, &number, Known { class: Some(explanation.class), proved })?;
    }
    if let Some(picture) = picture {
        picture.text(&[&svg::draw(&explanation)])?;
        picture.finish()?;
    }
    output.finish()?;
    Ok(if explanation.class == Class::Undecided { 3 } else { 0 })
}
