//! Replaces a file in one step, so that a failure leaves the old one whole.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::NamedTempFile;

/// New content that is safely on disk beside its file. Dropping it leaves no trace.
pub struct Draft {
    path: PathBuf,
    /// Absent for a device or a pipe, which is written to and not replaced.
    file: Option<NamedTempFile>,
}

/// The temporary files that exist right now.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The error as it stands names a temporary file, which the user has never heard of.
fn explained(error: io::Error, folder: &Path) -> io::Error {
    let cause = match error.kind() {
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
            format!("the folder {} is read-only", folder.display())
        }
        kind => format!("no file can be made in {} ({kind})", folder.display()),
    };
    io::Error::new(error.kind(), cause)
}

impl Draft {
    /// Ends the program at once, and leaves no draft behind.
    pub fn abandon_all_and_exit(status: i32) -> ! {
        let paths = unfinished();
        paths.iter().for_each(|path| _ = fs::remove_file(path));
        std::process::exit(status)
    }

    pub fn new(path: &Path, write: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            write(&mut fs::OpenOptions::new().write(true).open(path)?)?;
            return Ok(Self { path: path.to_owned(), file: None });
        }
        // Following a link keeps it a link.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (folder, permissions) = (folder_of(&path), old.map(|old| old.permissions()));
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        if !folder.is_dir() {
            return Err(io::Error::new(io::ErrorKind::NotFound, format!("there is no folder {}", folder.display())));
        }
        // Made like any new file; a temporary one would be private to its owner.
        let mut paths = unfinished();
        let mut file = tempfile::Builder::new()
            .prefix(".plimsoll-")
            .make_in(folder, |path| fs::File::create_new(path))
            .map_err(|error| explained(error, folder))?;
        paths.retain(|path| path.exists());
        paths.push(file.path().to_owned());
        drop(paths);
        write(file.as_file_mut())?;
        if let Some(permissions) = permissions {
            file.as_file().set_permissions(permissions)?;
        }
        file.as_file().sync_all()?;
        Ok(Self { path, file: Some(file) })
    }

    pub fn commit(self) -> io::Result<()> {
        if let Some(file) = self.file {
            file.persist(&self.path)?;
            // Not every system can sync a folder, and the content is safe without it.
            let _ = fs::File::open(folder_of(&self.path)).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }
}
