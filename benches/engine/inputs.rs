//! Generated inputs. They are the same on every run, and too long for a branch predictor to learn.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use fastrand::Rng;

/// Rough shares of the letters in English text, in ten-thousandths.
#[rustfmt::skip]
const ENGLISH: [(u8, usize); 27] = [
    (b' ', 1900), (b'e', 1030), (b't', 740), (b'a', 660), (b'o', 610), (b'i', 570), (b'n', 550),
    (b's', 510), (b'h', 490), (b'r', 480), (b'd', 350), (b'l', 330), (b'c', 220), (b'u', 220),
    (b'm', 200), (b'w', 190), (b'f', 180), (b'g', 160), (b'y', 160), (b'p', 150), (b'b', 120),
    (b'v', 80), (b'k', 60), (b'j', 12), (b'x', 12), (b'q', 8), (b'z', 6),
];

/// Letters drawn independently: the four bases evenly, or text by its frequencies.
pub fn letters(kind: &str, count: usize) -> Vec<u8> {
    let urn: Vec<u8> = match kind {
        "dna" => b"ACGT".into(),
        _ => ENGLISH.iter().flat_map(|&(letter, share)| [letter].repeat(share)).collect(),
    };
    let mut rng = Rng::with_seed(1);
    (0..count).map(|_| urn[rng.usize(..urn.len())]).collect()
}

/// The same letters as one word, as a FASTA record, and as lines.
pub struct Files {
    pub word: PathBuf,
    pub fasta: PathBuf,
    pub lines: PathBuf,
}

impl Files {
    pub fn write(folder: &Path, kind: &str, count: usize) -> io::Result<Self> {
        let letters = letters(kind, count);
        let write = |extension: &str, header: &str, width: usize, line_end: &str| -> io::Result<PathBuf> {
            let path = folder.join(kind).with_extension(extension);
            let mut file = BufWriter::new(File::create(&path)?);
            file.write_all(header.as_bytes())?;
            for line in letters.chunks(width) {
                file.write_all(line)?;
                file.write_all(line_end.as_bytes())?;
            }
            file.into_inner()?.sync_all()?;
            Ok(path)
        };
        Ok(Files {
            word: write("txt", "", 1000, "")?,
            fasta: write("fa", ">record\n", 60, "\n")?,
            lines: write("lines", "", 150, "\n")?,
        })
    }
}
