//! Standard output for results, and standard error for messages.

use super::{Outcome, diagnostics};
use std::io::Write;
use std::path::{Path, PathBuf};

pub fn tell(message: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{message}");
}

pub fn print(text: &str) -> Outcome<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(diagnostics::plain(format!("The results cannot be written: {error}.")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Outcome<()> {
    print(&(serde_json::to_string_pretty(value).map_err(diagnostics::plain)? + "\n"))
}

/// For an output that cannot hold all that its input does.
pub fn spare_inputs(output: &Path, inputs: &[PathBuf]) -> Outcome<()> {
    let place = |path: &Path| path.is_file().then(|| std::fs::canonicalize(path).ok())?;
    match place(output).is_some_and(|output| inputs.iter().any(|input| place(input).as_ref() == Some(&output))) {
        true => Err(diagnostics::unwritable(
            output,
            "it is the input too, and what it holds now would be lost. Choose another name",
        )),
        false => Ok(()),
    }
}
