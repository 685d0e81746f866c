//! The command line. Results go to standard output; progress and messages to standard error.

mod diagnostics;
mod progress;

use crate::check::{Checker, Severity};
use crate::formats::{self, Opened};
use crate::report;
use crate::solve::{Method, Options};
use crate::study::{self, SolveError};
use clap::{Args, CommandFactory, Parser, Subcommand};
use diagnostics::Diagnostics;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Tells how a software design will perform before it is built.
#[derive(Parser)]
#[command(name = "plimsoll", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "Exit status: 0 fine; 1 the design fails; 2 it could not be analysed.")]
struct Arguments {
    /// A model to open in the editor
    file: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// List the mistakes in a model
    Check(Input),
    /// Work out utilizations, response times and the bottleneck
    Solve(Solve),
}

#[derive(Args)]
struct Input {
    /// The model
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Give a parameter another value, as in load=80/s
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<Setting>,
}

#[derive(Args)]
struct Solve {
    #[command(flatten)]
    input: Input,
    /// Which engines may answer
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// The same seed gives the same simulation
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// The relative half-width of the 95% intervals at which a simulation stops
    #[arg(long, value_name = "FRACTION", default_value_t = Options::default().precision)]
    precision: f64,
    /// Stop a simulation after this many service completions instead
    #[arg(long, value_name = "N")]
    events: Option<u64>,
}

#[derive(Clone)]
struct Setting {
    name: String,
    value: String,
}

fn setting(text: &str) -> Result<Setting, &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok(Setting { name: name.trim().to_owned(), value: value.trim().to_owned() })
}

#[derive(Clone, Copy)]
enum Status {
    Fine = 0,
    DesignFails = 1,
    NotAnalysed = 2,
}

/// Opens the editor on a file, or says why it cannot.
pub type OpenEditor = fn(Option<PathBuf>) -> Result<(), String>;

pub fn run(open_editor: OpenEditor) -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => misspelt_command().unwrap_or(error).exit(),
    };
    let outcome = match arguments.command {
        Some(Command::Check(input)) => check(&input),
        Some(Command::Solve(arguments)) => solve(&arguments),
        None => edit(arguments.file, open_editor),
    };
    let status = outcome.unwrap_or_else(|message| {
        tell(&message);
        Status::NotAnalysed
    });
    ExitCode::from(status as u8)
}

/// The first word may be a file, so clap cannot tell that it was meant as a command.
fn misspelt_command() -> Option<clap::Error> {
    let word = std::env::args_os().nth(1)?.into_string().ok().filter(|word| !Path::new(word).exists())?;
    let mut program = Arguments::command();
    let names = program.get_subcommands().map(clap::Command::get_name);
    let near = crate::check::nearest_name(&word, names).filter(|near| *near != word)?.to_owned();
    Some(program.error(
        clap::error::ErrorKind::InvalidSubcommand,
        format!("There is no command `{word}`. Did you mean `{near}`?"),
    ))
}

/// The error is ready to print.
type Outcome<T> = Result<T, String>;

fn tell(message: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{message}");
}

fn print(text: &str) -> Outcome<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(diagnostics::plain(format!("The results cannot be written: {error}.")))
        }
        _ => Ok(()),
    }
}

fn print_json(value: &impl serde::Serialize) -> Outcome<()> {
    print(&(serde_json::to_string_pretty(value).map_err(diagnostics::plain)? + "\n"))
}

fn read(file: &Path) -> Outcome<Opened> {
    formats::open(file).map_err(|error| diagnostics::unreadable(file, &error))
}

fn load(input: &Input) -> Outcome<Opened> {
    let mut opened = read(&input.file)?;
    for setting in &input.set {
        opened.model.set_parameter(&setting.name, &setting.value).map_err(diagnostics::plain)?;
    }
    Ok(opened)
}

fn edit(file: Option<PathBuf>, open_editor: OpenEditor) -> Outcome<Status> {
    file.as_deref().map(read).transpose()?;
    open_editor(file).map_err(diagnostics::plain)?;
    Ok(Status::Fine)
}

fn check(input: &Input) -> Outcome<Status> {
    let opened = load(input)?;
    let problems = crate::check::check(&opened.model);
    let diagnostics = Diagnostics::new(input, &opened, &problems);
    match input.json {
        true => print_json(&diagnostics.json())?,
        false if problems.is_empty() => print("No problems.\n")?,
        false => print(&diagnostics.text(&std::io::stdout()))?,
    }
    Ok(if problems.iter().any(|problem| problem.severity == Severity::Error) {
        Status::NotAnalysed
    } else {
        Status::Fine
    })
}

fn solve(arguments: &Solve) -> Outcome<Status> {
    let Solve { ref input, method, seed, precision, events } = *arguments;
    let opened = load(input)?;
    let checker = Checker::once(&opened.model);
    let problems = checker.problems();
    let diagnostics = Diagnostics::new(input, &opened, &problems);
    if !problems.is_empty() {
        tell(&diagnostics.text(&std::io::stderr()));
    }
    let options = Options { method, seed, precision, events };
    let outcome = study::solve_checked(&opened.model, &checker, &options, &progress::Bar::new());
    match outcome {
        Ok(results) => {
            if input.json { print_json(&results) } else { print(&report::text::write(&opened.model, &results)) }?;
            Ok(if results.stable { Status::Fine } else { Status::DesignFails })
        }
        Err(SolveError::Mistakes(_)) if input.json => print_json(&diagnostics.json()).map(|()| Status::NotAnalysed),
        Err(SolveError::Mistakes(_)) => Ok(Status::NotAnalysed),
        Err(error) => Err(diagnostics.declined(&error)),
    }
}
