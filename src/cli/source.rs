//! Source files, however they were saved.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::failure::{self, Failure};
use crate::check::Loader;
use crate::diagnostic::SourceFile;
use crate::syntax::{self, MAX_SOURCE_BYTES};

/// A bimachine lists its monoid's table, so it may be much larger than any source.
const MAX_BIMACHINE_BYTES: usize = 256 << 20;

pub struct Saved {
    pub file: SourceFile,
    pub form: Form,
}

/// How a text was saved, so that it can be saved in the same way.
pub struct Form {
    encoding: &'static Encoding,
    has_mark: bool,
    line_end: &'static str,
}

impl Form {
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let text =
            format!("{}{}", if self.has_mark { "\u{feff}" } else { "" }, text.replace('\n', self.line_end));
        match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding => encoding.encode(&text).0.into_owned(),
        }
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether the file is JSON, by its name or by a start that no nest program has.
pub fn is_bimachine(file: &SourceFile) -> bool {
    let after_brace = file.text.trim_start().strip_prefix('{');
    file.name.to_lowercase().ends_with(".json")
        || after_brace.is_some_and(|rest| rest.trim_start().starts_with('"'))
}

/// Reads a file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Saved, Failure> {
    let (name, saved) = match is_standard_input(path) {
        true => ("<stdin>".into(), read_from(io::stdin(), "<stdin>")),
        false => (path.display().to_string(), read_file(path)),
    };
    saved.map_err(|error| match error.kind() {
        io::ErrorKind::FileTooLarge => Failure::Limit(format!("cannot read {name}: {error}")),
        _ => Failure::file("read", name, &error),
    })
}

fn read_file(path: &Path) -> io::Result<Saved> {
    let mut saved = read_from(File::open(path)?, &path.display().to_string())?;
    saved.file.path = fs::canonicalize(path).ok();
    Ok(saved)
}

fn read_from(mut reader: impl Read, name: &str) -> io::Result<Saved> {
    let mut bytes = Vec::new();
    reader.by_ref().take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_SOURCE_BYTES {
        let most =
            if bytes.trim_ascii_start().starts_with(b"{") { MAX_BIMACHINE_BYTES } else { MAX_SOURCE_BYTES };
        reader.take((most - MAX_SOURCE_BYTES) as u64).read_to_end(&mut bytes)?;
        if bytes.len() > most {
            let limit =
                format!("it passes the limit of {} MB for a program, which no flag raises", most >> 20);
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, limit));
        }
    }
    decode(&bytes, name)
}

fn decode(bytes: &[u8], name: &str) -> io::Result<Saved> {
    let (mut encoding, mark) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(io::Error::other("it is UTF-32; save it as UTF-8"));
        }
        // No program holds a zero byte so early, so these are UTF-16 without a mark.
        [1..0x80, 0, ..] => (UTF_16LE, 0),
        [0, 1..0x80, ..] => (UTF_16BE, 0),
        _ => Encoding::for_bom(bytes).unwrap_or((UTF_8, 0)),
    };
    let (mut text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if is_malformed {
        // Where only comments go beyond ASCII, it does not matter which code page they are in.
        let guess = WINDOWS_1252.decode_without_bom_handling(bytes).0;
        if encoding != UTF_8 || !syntax::is_ascii_but_for_comments(&guess.replace('\r', "\n")) {
            let valid = SourceFile::new(name, text.split('\u{fffd}').next().unwrap_or_default());
            let (line, column) = valid.place(valid.text.len() as u32);
            let cause =
                format!("line {line}, column {column} is not {}; save the file as UTF-8", encoding.name());
            return Err(io::Error::other(cause));
        }
        (text, encoding) = (guess, WINDOWS_1252);
    }
    let file = SourceFile::new(name, &text);
    Ok(Saved { form: Form { encoding, has_mark: mark > 0, line_end: file.line_end }, file })
}

/// Finds a used file beside the file that names it, or in the current folder if that is not on disk.
pub struct Disk;

impl Loader for Disk {
    fn load(&self, from: &SourceFile, path: &str) -> Result<SourceFile, String> {
        let folder = from.path.as_ref().and(Path::new(&from.name).parent()).unwrap_or(Path::new(""));
        // A link means the folder of its target, but messages show the shorter path where both agree.
        let real = from.path.as_deref().and_then(Path::parent).unwrap_or(folder);
        let is_same = fs::canonicalize(folder.join(".")).is_ok_and(|folder| folder == real);
        let path = if is_same { folder } else { real }.join(path);
        read_file(&path).map(|saved| saved.file).map_err(|error| failure::reason(&error))
    }
}
