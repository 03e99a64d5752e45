//! Runs long work alone, as a job, as a shard or on Slurm, and `weirdnum job`.

use crate::arguments::JobOptions;
use crate::{Context, construct, count, list, slurm};
use indicatif::HumanDuration;
use std::path::Path;
use std::time::Duration;
use weirdnum::internal::{Folder, Job, Ledger, Shard, Work, status};
use weirdnum::{Error, Format, Result};

fn perform(work: &Work, ledger: &dyn Ledger, certificate: Option<&Path>, context: &Context) -> Result<()> {
    match work {
        Work::Count(search) => count::run(search, ledger, context),
        Work::List(search) => list::run(search, ledger, context),
        Work::Construct(construction) => construct::run(construction, certificate, ledger, context),
    }
}

pub fn run(work: &Work, options: &JobOptions, certificate: Option<&Path>, context: &Context) -> Result<()> {
    let shard = options.shard.unwrap_or(Shard::WHOLE);
    let Some(path) = &options.job else {
        if shard.of > 1 && !matches!(work, Work::List(_)) {
            return Err(Error::Input(
                "a shard's result is only of use in a merge: add --job DIR, then run `job merge DIR`".into(),
            ));
        }
        return perform(work, &shard, certificate, context);
    };
    let folder = Folder::open_for(
        path,
        work,
        options.slurm.unwrap_or(shard.of),
        &context.format().to_string(),
        context.control(),
    )?;
    if options.slurm.is_some() {
        return slurm::submit(&folder, options, certificate, context);
    }
    let result = perform(work, &Job::open(folder, shard, context.control())?, certificate, context);
    match result {
        Err(Error::Interrupted | Error::Io(..)) => {
            context.console.inform(format_args!("the job is saved in {}: the same command resumes it", path.display()))
        }
        Ok(()) if shard.of > 1 => context.console.summary(format_args!(
            "shard {}/{} is done: `job merge` gives the answer once all are",
            shard.number, shard.of
        )),
        _ => {}
    }
    result
}

pub fn merge(path: &Path, certificate: Option<&Path>, context: &mut Context) -> Result<()> {
    let folder = Folder::open(path)?;
    let format = context.common.format.map_or_else(|| folder.output_format.parse(), Ok)?;
    context.common.format = Some(format);
    let work = match folder.work.clone() {
        Work::List(search) if format == Format::Bfile => {
            Work::List(weirdnum::internal::Extras::sorted_afterwards(search)?)
        }
        work => work,
    };
    perform(&work, &Job::merge(folder, context.control())?, certificate, context)
}

pub fn status(path: &Path, context: &Context) -> Result<()> {
    let (state, output) = (status::read(&Folder::open(path)?)?, context.output()?);
    if output.format == Format::Jsonl {
        output.line(&serde_json::to_string(&state).expect("plain data"))?;
        return output.finish();
    }
    let time = |seconds: f64| {
        format!("{seconds:.1} s")
            + &Duration::try_from_secs_f64(seconds)
                .ok()
                .filter(|_| seconds > 90.0)
                .map_or(String::new(), |time| format!(" ({})", HumanDuration(time)))
    };
    let total = state.units.map_or(String::new(), |units| format!(" of {units}"));
    let missing = if state.missing.is_empty() {
        "none".into()
    } else {
        format!("{} of {}", status::ranges(&state.missing), state.shards)
    };
    output.line(&format!("job: {}", state.job))?;
    output.line(&format!("units done: {}{total}, {:.0}% of the work", state.units_done, state.share_done * 100.0))?;
    output.line(&format!("time spent: {}", time(state.seconds_spent)))?;
    output.line(&format!("time left: {}", state.seconds_left.map_or("unknown".into(), time)))?;
    output.line(&format!("shards missing: {missing}"))?;
    if state.damaged > 0 {
        output.line(&format!("damaged records, left out: {}", state.damaged))?;
    }
    output.finish()
}
