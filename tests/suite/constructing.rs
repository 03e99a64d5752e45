//! `construct`.

use crate::{number, run};
use weirdnum::{Certificate, Construction, Control};

#[test]
fn every_size_is_built_the_same_on_any_threads_and_proved() {
    for k in 3..=14 {
        let construction = Construction::distinct(k).provable();
        let built = construction.run(&Control::with_threads(1)).unwrap();
        assert_eq!(built.factors().len(), k as usize);
        assert_eq!(construction.run(&Control::with_threads(3)).unwrap(), built);
        assert!(!Certificate::prove(&built, &Control::new()).unwrap().to_json().contains("ecpp"));
    }
}

#[test]
fn seventeen_primes_take_at_most_5000_digits() {
    let built = Construction::distinct(17).run(&Control::new()).unwrap();
    assert!(built.factors().len() == 17 && built.value().to_string().len() <= 5000);
}

#[test]
fn squares_take_few_factors() {
    for (squares, most) in [(1, 9), (2, 12), (3, 14), (4, 18)] {
        let factors = Construction::squares(squares).run(&Control::new()).unwrap().factors();
        assert_eq!(factors[1..].iter().filter(|(_, exponent)| *exponent == 2).count(), squares as usize);
        assert!(factors.iter().map(|(_, exponent)| exponent).sum::<u32>() <= most);
    }
}

#[test]
fn starts_are_kept_or_refused_with_the_reason() {
    for start in ["4", "8", "2^7", "2^2*13*17*443", "2^3*37"] {
        let built = Construction::distinct(9).start(number(start)).run(&Control::new()).unwrap();
        assert!(built.factors().starts_with(&number(start).factors()));
    }
    run("construct --distinct 9 --start 105").fails(3, "hole");
    run("construct --distinct 9 --start 12").fails(2, "deficient");
    ["--distinct 30", "--distinct 4e9", "--squares 40"]
        .iter()
        .for_each(|shape| run(&format!("construct {shape}")).fails(3, "digits"));
}
