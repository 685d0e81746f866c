//! The command line. Results go to standard output; progress and messages to standard error.

mod advise;
mod arguments;
mod convert;
mod diagnostics;
mod loading;
mod output;
mod progress;
mod report;
mod solving;
mod specification;
mod sweep;

use crate::check::Severity;
use crate::formats::{self};
use crate::report::Standing;
use arguments::{Arguments, Command, Input};
use clap::{CommandFactory, Parser};
use diagnostics::Diagnostics;
use loading::{prepare, read};
use output::{print, print_json, tell};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(Clone, Copy)]
enum Status {
    Fine = 0,
    DesignFails = 1,
    NotAnalysed = 2,
}

impl From<Standing> for Status {
    fn from(standing: Standing) -> Self {
        match standing {
            Standing::Passes => Self::Fine,
            Standing::Fails => Self::DesignFails,
            Standing::Incomplete => Self::NotAnalysed,
        }
    }
}

/// What shells report for Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Opens the editor on a file, or says why it cannot.
pub type OpenEditor = fn(Option<PathBuf>) -> Result<(), String>;

pub fn run(open_editor: OpenEditor) -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => misspelt_command().unwrap_or(error).exit(),
    };
    if arguments.command.is_some() {
        // Without the handler, an interrupt still ends the command.
        _ = ctrlc::set_handler(|| {
            progress::clear();
            formats::Draft::abandon_all_and_exit(INTERRUPTED)
        });
    }
    let outcome = match arguments.command {
        Some(Command::Completions { shell }) => completions(shell),
        Some(Command::Check(input)) => check(&input),
        Some(Command::Convert(arguments)) => convert::run(&arguments),
        Some(Command::Solve(arguments)) if arguments.as_written || arguments.measures.is_some() => {
            specification::solve(&arguments)
        }
        Some(Command::Solve(arguments)) => solving::solve(&arguments),
        Some(Command::Compare(arguments)) => solving::compare(&arguments),
        Some(Command::Advise(arguments)) => advise::run(&arguments),
        Some(Command::Report(arguments)) => report::run(&arguments),
        Some(Command::Sweep(arguments)) => sweep::run(&arguments),
        Some(Command::Formulas(arguments)) => solving::formulas(&arguments),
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

fn completions(shell: clap_complete::Shell) -> Outcome<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "plimsoll", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| Status::Fine)
}

fn edit(file: Option<PathBuf>, open_editor: OpenEditor) -> Outcome<Status> {
    file.as_deref().map(read).transpose()?;
    open_editor(file).map_err(diagnostics::plain)?;
    Ok(Status::Fine)
}

fn check(input: &Input) -> Outcome<Status> {
    let opened = prepare(input)?;
    loading::tell_assumptions(&opened);
    let problems = opened.problems();
    let diagnostics = Diagnostics::new(input, &opened, &problems);
    match input.common.json {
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
