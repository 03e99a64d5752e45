//! Counts the PAN with seven prime factors under each prefix of two primes, in shards that could run anywhere.

use weirdnum::{Control, Found, Job, Kind, Search, Shard, Space, Work};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (control, folder) = (Control::new(), tempfile::tempdir()?);
    let search = Search::new(Kind::Pan, Space::new().factors(7)).by_prefix(2);
    let job = Job::new(Work::Count(search)).folder(folder.path());
    for number in 1..=4 {
        job.clone().shard(Shard::new(number, 4)?).run(&control, |_| Ok(true))?;
    }
    let summary = Job::merge(folder.path(), &control)?.run(&control, |found| {
        if let Found::Tally(tally) = found {
            println!("{:?}: {}", tally.prefix, tally.count);
        }
        Ok(true)
    })?;
    println!("in all: {}", summary.count);
    Ok(())
}
