//! Writing results, reports and files.

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Failure;

const ERASE_LINE: &str = "\r\x1b[K";

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

/// Shows a line on the terminal until the next thing is written.
pub fn show_progress(text: impl Display) {
    io::stderr().write_all(format!("{ERASE_LINE}{text}").as_bytes()).ok();
    SHOWS_PROGRESS.store(true, Ordering::Relaxed);
}

pub fn clear_progress() {
    if SHOWS_PROGRESS.swap(false, Ordering::Relaxed) {
        io::stderr().write_all(ERASE_LINE.as_bytes()).ok();
    }
}

/// Writes a result to standard output, as it is. If no one reads it any more, the command still
/// ends with the exit code of its answer.
pub fn print(text: impl Display) -> Result<(), Failure> {
    clear_progress();
    let mut out = BufWriter::new(io::stdout().lock());
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Writes to standard error, as it is. A failure there has nowhere to be told.
pub fn report(text: impl Display) {
    clear_progress();
    io::stderr().write_all(text.to_string().as_bytes()).ok();
}

/// Replaces the file whole or not at all. It keeps its permissions, and a link to it stays a link.
pub fn replace_file(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    let replace = || {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return fs::write(path, contents);
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut draft = tempfile::Builder::new().make_in(folder, |draft| fs::File::create_new(draft))?;
        draft.as_file_mut().write_all(contents)?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(target).map(drop).map_err(|failed| failed.error)
    };
    replace().map_err(|error| Failure::file("write", path.display(), &error))
}
