/// Settings for a property test. `WEIRDNUM_TEST_EFFORT` multiplies the cases and `WEIRDNUM_TEST_SEED` picks others.
pub fn seeded(cases: u32) -> Config {
    let setting = |name: &str| std::env::var(name).map_or(1, |text| text.parse::<u32>().expect("a number"));
    Config {
        cases: cases * setting("WEIRDNUM_TEST_EFFORT"),
        rng_seed: RngSeed::Fixed(setting("WEIRDNUM_TEST_SEED").into()),
        failure_persistence: None,
        max_shrink_time: 20_000,
        ..Config::default()
    }
}
