//! A job does not depend on how its work was cut.

use super::tiling::{is_whole, tile};
use super::*;
use crate::search::ledger::{Record, Segment};
use crate::search::tuning::Planner;
use crate::testing::seeded;
use crate::tree::address::{Interval, Place};
use crate::tree::estimate::Prices;
use proptest::prelude::*;
use std::time::Duration;

const WORKS: [&str; 12] = [
    "count kind=pan factors=6 table_limit=300 extremes=",
    "count kind=pan factors=6 table_limit=300 by_prefix=3",
    "count kind=pan factors=5 by_prefix=5",
    "count kind=pan below=3e7 table_limit=100",
    "count kind=pan odd= distinct=4 table_limit=50",
    "count kind=weird below=3e6 table_limit=1000 by_prefix=4",
    "count kind=pwn factors=6",
    "list kind=pan factors=6 odd=",
    "list kind=pan factors=6 limit=7000",
    "list kind=weird below=1e6",
    "list kind=pwn below=1e9 sort=",
    "list kind=pan start=4 squarefree= distinct=7 amplitude=3",
];

/// Prices that are wrong in every direction.
const PRICES: [Prices; 3] =
    [|_, _, _| 1.0, |_, _, span| 30.0 * span.rough_count(), |_, node, _| (node.value.clamped() % 7).pow(5) as f64];

fn job(line: &str, planner: Planner) -> Job {
    let (command, options) = line.split_once(' ').unwrap();
    let mut work =
        Work::from_options(command, options.split(' ').map(|option| option.split_once('=').unwrap()), &Control::new())
            .unwrap();
    if let Work::Count(search) | Work::List(search) = &mut work {
        search.planner = planner;
    }
    Job::new(work).format(Format::Sage)
}

fn text(job: &Job, threads: usize) -> Result<String> {
    let mut text = String::new();
    let put = |piece: &str| {
        text += piece;
        Ok(())
    };
    job.write(&Control::with_threads(threads), put).map(|_| text)
}

fn planner() -> impl Strategy<Value = (Planner, usize)> {
    (0..4usize, 3.5..7.0f64, any::<bool>(), 1..4usize).prop_map(|(prices, grain, saves_often, threads)| {
        (
            Planner {
                prices: PRICES.get(prices).copied(),
                grain: Some(10f64.powf(grain)),
                save_every: saves_often.then_some(Duration::ZERO),
            },
            threads,
        )
    })
}

/// Takes some records out of each journal, as crashes would have.
fn thin_out(folder: &Path, seed: u64) {
    for path in std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "log")
    {
        let journal = std::fs::read_to_string(&path).unwrap();
        let kept =
            journal.split_inclusive('\n').zip(0..).filter(|(_, line)| *line == 0 || seed >> (line % 64) & 1 == 1);
        std::fs::write(&path, kept.map(|(text, _)| text).collect::<String>()).unwrap();
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_planner_resumes_and_merges_any_other(work in 0..WORKS.len(), shards in 1u32..4, runs in prop::collection::vec((planner(), any::<u64>()), 3)) {
        let (folder, expected) = (tempfile::tempdir().unwrap(), text(&job(WORKS[work], Planner::default()), 2).unwrap());
        for (round, (_, seed)) in runs.iter().enumerate() {
            thin_out(folder.path(), *seed);
            for number in 1..=shards {
                let (planner, threads) = runs[(round + number as usize) % runs.len()].0;
                let own = text(&job(WORKS[work], planner).folder(folder.path()).shard(Shard { number, of: shards }), threads).unwrap();
                prop_assert!(shards > 1 || own == expected);
            }
            prop_assert!(text(&Job::merge(folder.path(), &Control::new()).unwrap(), 2).unwrap() == expected);
        }
    }

    /// Journals from folders that were dealt out differently may overlap. The merge is then right, or says what is missing.
    #[test]
    fn journals_of_other_deals_never_merge_to_a_wrong_answer(work in 0..WORKS.len(), planners in [planner(), planner()]) {
        let (folders, expected) = ([0, 1].map(|_| tempfile::tempdir().unwrap()), text(&job(WORKS[work], Planner::default()), 2).unwrap());
        let run = |number: usize, folder: &Path| {
            text(&job(WORKS[work], planners[number - 1].0).folder(folder).shard(Shard { number: number as u32, of: 2 }), 2).unwrap()
        };
        (1..=2).for_each(|number| drop(run(number, folders[number - 1].path())));
        std::fs::copy(folders[1].path().join("shard-2-of-2.log"), folders[0].path().join("shard-2-of-2.log")).unwrap();
        let merged = || text(&Job::merge(folders[0].path(), &Control::new()).unwrap(), 2);
        match merged() {
            Ok(merged) => prop_assert!(merged == expected),
            Err(error) => prop_assert!(error.to_string().contains("shard 2/2 is missing")),
        }
        run(2, folders[0].path());
        prop_assert!(merged().unwrap() == expected);
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn records_tile_exactly_when_a_chain_of_them_leads_to_the_end(mut ranges in prop::collection::vec((0u64..8, 1u64..5), 0..10), horizon in 1u64..12) {
        ranges.sort_unstable();
        let records: Vec<_> = ranges.iter().map(|&(from, width)| Record { interval: Interval::of(from..from + width, 8), cost: 0.0, handle: 0 }).collect();
        let reached = ranges.iter().fold(1u32, |reached, &(from, width)| reached | (reached >> from & 1) << (from + width));
        let segments = tile(&Interval::whole(), &records, &Place::at(horizon, 8));
        prop_assert_eq!(is_whole(&segments), reached >> horizon.min(8) != 0);
        let end = segments.iter().try_fold(Place::START, |end, (Segment::Open(interval) | Segment::Done(Record { interval, .. }))| {
            (interval.from == end).then(|| interval.to.clone())
        });
        prop_assert!(end >= Some(Place::at(horizon, 8)));
    }
}
