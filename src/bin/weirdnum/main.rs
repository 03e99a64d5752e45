//! The program: arguments in, lines out. The mathematics is all in the library.

mod arguments;
mod check;
mod console;
mod construct;
mod count;
mod explain;
mod job;
mod list;
mod manual;
mod output;
mod prove;
mod slurm;
mod space;
mod values;

use arguments::{Arguments, Command, Common, JobCommand};
use clap::Parser;
use console::Console;
use output::Output;
use std::process::ExitCode;
use std::sync::Arc;
use weirdnum::internal::{Format, Indexer, Known};
use weirdnum::{Control, Error, Number, Result};

/// What every command works with.
pub struct Context {
    pub common: Common,
    pub console: Arc<Console>,
}

impl Context {
    pub fn control(&self) -> &Control {
        &self.console.control
    }

    pub fn format(&self) -> Format {
        self.common.format.unwrap_or_default()
    }

    pub fn output(&self) -> Result<Output> {
        Output::open(self.common.output.as_deref(), self.format(), &self.console)
    }

    /// Prints one number, with all that `text` can say of it.
    pub fn print(&self, output: &mut Output, number: &Number, known: Known) -> Result<()> {
        let mut line = String::new();
        output.format.write(number, known, true, &mut Indexer::default(), &mut line, self.control())?;
        output.number(&line)
    }
}

/// A command gives an exit code of its own when it has reported some faults and carried on.
fn run(command: Command, context: &mut Context) -> Result<u8> {
    match command {
        Command::Check(options) => return check::run(&options, context),
        Command::Explain(options) => return explain::run(&options, context),
        Command::Verify { certificates } => return prove::verify(&certificates, context),
        Command::Count(options) => job::run(&count::work(&options, context)?, &options.job, None, context),
        Command::List(options) => job::run(&list::work(&options, context)?, &options.job, None, context),
        Command::Construct(options) => {
            job::run(&construct::work(&options, context)?, &options.job, options.certificate.as_deref(), context)
        }
        Command::Prove(options) => prove::prove(&options, context),
        Command::Export { certificate } => prove::export(&certificate, context),
        Command::Job(JobCommand::Status { folder }) => job::status(&folder, context),
        Command::Job(JobCommand::Merge { folder, certificate }) => job::merge(&folder, certificate.as_deref(), context),
        Command::Completions { shell } => manual::completions(shell, context),
        Command::Man => manual::man_page(context),
    }
    .map(|()| 0)
}

fn main() -> ExitCode {
    let Arguments { command, common } = Arguments::parse();
    let console = Console::start(common.threads.map_or_else(Control::new, Control::with_threads), common.quiet);
    let result = run(command, &mut Context { common, console: console.clone() });
    console.finish();
    ExitCode::from(match result {
        Ok(code) => code,
        Err(Error::Io(_, fault)) if fault.kind() == std::io::ErrorKind::BrokenPipe => 0,
        Err(error) => {
            console.warn(&error);
            error.exit_code()
        }
    })
}
