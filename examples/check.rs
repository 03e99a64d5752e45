//! Reads the file that is named, or a few numbers of its own, and reports on each.

use weirdnum::{Control, Input, Report};

fn main() -> weirdnum::Result<()> {
    let control = Control::new();
    let input =
        std::env::args_os().nth(1).map_or_else(|| Input::texts(["836", "3^3*5*7", "[1^3, 1, -2]"]), Input::file);
    for number in input.all(&control)? {
        let Report { class, primitive, index, .. } = number.report(&control)?;
        println!("{number}: {class}, primitive: {primitive}, index: {}", index.as_deref().unwrap_or("unknown"));
    }
    Ok(())
}
