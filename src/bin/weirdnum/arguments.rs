//! Every command, and the flags that are the program's own. Help, completions and the man page all come from it.

use super::values::{self, format, reading};
use super::work_flags::{ConstructOptions, CountOptions, ListOptions};
use clap::{Args, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;
use weirdnum::{Format, Reading, Shard, read_size};

/// Count, list, check, construct and prove primitive abundant numbers (PAN) and primitive weird numbers (PWN)
#[derive(Parser)]
#[command(
    name = "weirdnum",
    version,
    after_help = "\
Examples:
  weirdnum count pan --factors 7
  weirdnum list pwn --below 1e6 --sort
  weirdnum explain 836

Numeric options accept 1e12, 10^12, 2**40 and 1_000_000.

Exit codes: 0 done, 1 a check or a write failed, 2 bad input, 3 undecided or past a limit, 130 interrupted."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "Output and threads")]
pub struct Common {
    /// How to print [default: text]
    #[arg(long, short, global = true, value_parser = format())]
    pub format: Option<Format>,
    /// Start the counter of a b-file at N [default: 1]
    #[arg(long, global = true, value_name = "N", value_parser = values::word, allow_negative_numbers = true)]
    pub offset: Option<u64>,
    /// Begin the b-file of a list or a count with its command, the release, what it covers and what it assumes
    #[arg(long, global = true)]
    pub header: bool,
    /// Write the results to this file, which appears only when it is whole
    #[arg(long, short, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Threads to use [default: all, or those that Slurm granted]
    #[arg(long, short, global = true, value_name = "N", value_parser = values::count_of(4096), allow_negative_numbers = true)]
    pub threads: Option<u32>,
    /// Memory for tables, sorting and gp, as in 500M or 4G [default: half of what this process may use, at most 7G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = read_size)]
    pub memory: Option<u64>,
    /// Print the progress as lines, also where standard error is no terminal
    #[arg(long, global = true)]
    pub progress: bool,
    /// Print no progress and no summary
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Say how many numbers a space has
    #[command(
        allow_negative_numbers = true,
        after_help = "\
Examples:
  weirdnum count pan --factors 7
  weirdnum count pan --odd --distinct 4 --extremes
  weirdnum count pan --factors 6 --by-prefix 2
  weirdnum count pan --factors 3..7 --by factors
  weirdnum count pan --below 1e9 --by digits --cumulative --format bfile --header
  weirdnum count weird --below 1e8
  weirdnum count pan --odd --distinct 5 --estimate"
    )]
    Count(Run<CountOptions>),
    /// Print the numbers of a space, as they are found
    #[command(
        allow_negative_numbers = true,
        after_help = "\
Examples:
  weirdnum list pwn --factors 5
  weirdnum list pwn --below 1e9 --format bfile --header
  weirdnum list any --ratio 3 --abundance 0 --below 1e10 --format data
  weirdnum list pwn --start 4 --squarefree --distinct 8 --amplitude 3 --format index"
    )]
    List(Run<ListOptions>),
    /// Classify numbers, from arguments, a file or standard input
    #[command(
        allow_negative_numbers = true,
        after_help = "\
Examples:
  weirdnum check 70 '2^2*11*19' '[1^3, 1, -2]'
  weirdnum check 120 --ratio 3
  weirdnum check 945 --witness --format jsonl
  weirdnum list pan --factors 3 --format csv | weirdnum check"
    )]
    Check(Check),
    /// Show why a number is or is not weird, or what a deficient one offers as a prefix
    #[command(
        allow_negative_numbers = true,
        after_help = "\
Examples:
  weirdnum explain 70
  weirdnum explain '2^2*13*17'
  weirdnum explain '[1^2, 2, 1, 1, 1, -2]' --svg why.svg"
    )]
    Explain(Explain),
    /// Build a primitive weird number with many primes, squares, a higher power or a given size
    #[command(
        allow_negative_numbers = true,
        after_help = "\
Examples:
  weirdnum construct --distinct 14
  weirdnum construct --squares 3 --format factors
  weirdnum construct --power 3
  weirdnum construct --digits 1000 --format value
  weirdnum construct --distinct 12 --provable --certificate twelve.cert.json"
    )]
    Construct(Construct),
    /// Write a certificate that a number is weird, and primitive or not
    #[command(
        allow_negative_numbers = true,
        after_help = "\
Examples:
  weirdnum prove 836 --output 836.cert.json"
    )]
    Prove(One),
    /// Check certificates, and print their numbers
    #[command(after_help = "\
Examples:
  weirdnum prove 836 --output 836.cert.json
  weirdnum verify 836.cert.json --format factors")]
    Verify {
        #[arg(required = true, value_name = "CERT", help = "A certificate's file")]
        certificates: Vec<PathBuf>,
    },
    /// Write a certificate as a PARI/GP script that checks it with none of this program's code
    #[command(after_help = "\
Examples:
  weirdnum prove 836 --output 836.cert.json
  weirdnum export 836.cert.json --output 836.gp
  gp -q 836.gp")]
    Export {
        #[arg(value_name = "CERT", help = "A certificate's file")]
        certificate: PathBuf,
    },
    /// Look into a job folder, or get its answer
    #[command(subcommand, after_help = JOB_EXAMPLES)]
    Job(JobCommand),
    /// Print completions for a shell
    #[command(after_help = "\
Examples:
  weirdnum completions bash --output weirdnum.bash")]
    Completions {
        #[arg(help = "The shell")]
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = "\
Examples:
  weirdnum man --output weirdnum.1")]
    Man,
}

const JOB_EXAMPLES: &str = "\
Examples:
  weirdnum count pan --factors 7 --job seven --shard 1/2
  weirdnum job status seven
  weirdnum count pan --factors 7 --job seven --shard 2/2
  weirdnum job merge seven";

#[derive(Subcommand)]
pub enum JobCommand {
    /// Show the units done, the time spent and left, the shards missing, and the release and machine of each run
    #[command(after_help = JOB_EXAMPLES)]
    Status {
        #[arg(value_name = "DIR", help = "The job's folder")]
        folder: PathBuf,
    },
    /// Print the final answer, once every shard is done
    #[command(after_help = JOB_EXAMPLES)]
    Merge {
        #[arg(value_name = "DIR", help = "The job's folder")]
        folder: PathBuf,
        /// For a construction: prove the number, and save its certificate here
        #[arg(long, value_name = "FILE")]
        certificate: Option<PathBuf>,
        /// For a list that is not finished: print the numbers that are on record so far, and exit with 3
        #[arg(long)]
        partial: bool,
    },
}

#[derive(Args, Default)]
#[command(next_help_heading = "Jobs")]
pub struct JobOptions {
    /// Do not run it: print the route, the CPU time, the memory and how many shards would pay
    #[arg(long, conflicts_with_all = ["job", "shard"])]
    pub estimate: bool,
    /// Keep the work in this folder, so that the same command resumes it
    #[arg(long, value_name = "DIR")]
    pub job: Option<PathBuf>,
    /// Do only share I of N, with I from 1. A job can go on with another N
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    pub shard: Option<Shard>,
    /// Submit N shards as a Slurm job array, and their merge
    #[arg(long, value_name = "N", value_parser = values::count_of(100_000), requires = "job")]
    pub slurm: Option<u32>,
    /// Slurm's partition
    #[arg(long, value_name = "NAME", requires = "slurm")]
    pub partition: Option<OsString>,
    /// Slurm's account
    #[arg(long, value_name = "NAME", requires = "slurm")]
    pub account: Option<OsString>,
    /// Slurm's time limit for each shard, as in 2:00:00
    #[arg(long, value_name = "LIMIT", requires = "slurm")]
    pub time: Option<OsString>,
    /// Let Slurm run at most this many shards at a time
    #[arg(long, value_name = "N", value_parser = values::count_of(100_000), requires = "slurm")]
    pub max_running: Option<u32>,
    /// One more option for sbatch, as in --sbatch=--mem=4G; may be repeated
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    pub sbatch: Vec<OsString>,
}

#[derive(Args)]
pub struct Run<Options: Args> {
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    pub job: JobOptions,
}

#[derive(Args)]
pub struct Check {
    /// A value, a product, an index sequence, a list of those, or a certificate's file
    #[arg(value_name = "NUMBER")]
    pub numbers: Vec<String>,
    /// Read the numbers from this file; - is standard input. May be repeated
    #[arg(long, value_name = "FILE")]
    pub file: Vec<PathBuf>,
    /// Read brackets and rows of numbers this way, with no guessing
    #[arg(long = "as", value_name = "READING", value_parser = reading())]
    pub reading: Option<Reading>,
    /// In a table, take the numbers from the column of this name, or at this position from 1
    #[arg(long, value_name = "COLUMN")]
    pub column: Option<String>,
    /// Add the divisors that make a number perfect or semiperfect (text, jsonl and csv)
    #[arg(long)]
    pub witness: bool,
    /// Give the abundance A*sigma(n) - B*n, and "primitive", for a whole number or a fraction B/A in place of 2 (text, jsonl and csv)
    #[arg(long, value_name = "B/A")]
    pub ratio: Option<String>,
}

#[derive(Args)]
pub struct One {
    /// A value, a product, an index sequence, a certificate's file, or - for standard input
    pub number: String,
    /// Read brackets and rows of numbers this way, with no guessing
    #[arg(long = "as", value_name = "READING", value_parser = reading())]
    pub reading: Option<Reading>,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub one: One,
    /// Draw the sums of divisors, their holes and the abundance to this file
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
}

#[derive(Args)]
pub struct Construct {
    #[command(flatten)]
    pub options: ConstructOptions,
    /// Prove the result, and save its certificate here
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub job: JobOptions,
}
