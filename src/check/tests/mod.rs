mod diagnostics;
mod library;
mod meaning;
mod standalone;

use super::{Checked, Loader};
use crate::diagnostic::SourceFile;

/// Files by name. The first is the program.
struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Files<'_> {
    fn load(&self, _: &SourceFile, path: &str) -> Result<SourceFile, String> {
        let (name, text) =
            self.0.iter().find(|(name, _)| *name == path).ok_or("No such file or directory")?;
        Ok(SourceFile::new(*name, text))
    }
}

fn check_files(files: &[(&str, &str)]) -> Checked {
    super::check(SourceFile::new(files[0].0, files[0].1), None, &Files(files))
}
