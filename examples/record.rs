//! Searches for PWN as the paper does, then builds one with more primes and proves it.

use weirdnum::{Certificate, Construction, Control, Format, Kind, Number, Search, Space};

fn main() -> weirdnum::Result<()> {
    let control = Control::new();
    let space = Space::new().start(Number::parse("4", &control)?).squarefree().distinct(8).amplitude(&[3]);
    for number in Search::new(Kind::Pwn, space).iter(&control) {
        println!("{}", number?.format(Format::Index, &control)?);
    }
    let certificate = Certificate::prove(&Construction::distinct(14).provable().run(&control)?, &control)?;
    let report = certificate.verify(&control)?.report(&control)?;
    println!("proved: {} distinct primes, {} digits", report.omega, report.digits);
    Ok(())
}
