//! Each input is read with a border at every place, on one thread and several, and by both readers.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;
use crate::testing;

const FASTA: Format = Format::Records { keep_case: false };

#[derive(Default)]
struct Transcript(Vec<u8>);

impl Sink for Transcript {
    fn write(&mut self, lines: &[u8]) -> io::Result<()> {
        self.0.write_all(lines)
    }

    fn warn(&mut self, _: Warning) {}
}

impl Transcript {
    fn of(run: impl FnOnce(&mut Transcript) -> Result<(), Error>) -> String {
        let mut transcript = Transcript::default();
        let error = run(&mut transcript).err().map(|error| format!("error: {error}"));
        String::from_utf8(transcript.0).unwrap() + &error.unwrap_or_default()
    }
}

/// Gives one byte at a time, as a slow pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// The output, with each value spelt as its word over `letters`. The program reads a word as a number.
fn read_as(options: Options, letters: &str, bytes: &[u8]) -> String {
    let quoted = letters.chars().map(|letter| format!("\\u{{{:x}}}", u32::from(letter))).collect::<Vec<_>>();
    let digits =
        (1..).zip(&quoted).map(|(digit, letter)| format!("{digit} * '{letter}'")).collect::<Vec<_>>();
    let source =
        format!("alphabet \"{}\"; emit 1 . ({}) . star(10 * re\".\");", quoted.concat(), digits.join(" + "));
    let function = testing::function(&source);
    let digit = |letter: &char| letters.chars().position(|other| other == *letter).unwrap() + 1;
    let number =
        |word: &[char]| Ok(word.iter().fold(UBig::ZERO, |number, letter| number * 10u8 + digit(letter)));
    let whole = Transcript::of(|sink| {
        each_word(Box::new(bytes), options, &letters.chars().collect(), "", sink, number)
    });
    for (size, threads) in (1..12).chain([1000]).flat_map(|size| [(size, 1), (size, 3)]) {
        let mut pipeline = Pipeline::new(&function, None, options, threads).with_block_size(size);
        let source: Source = if size % 2 == 0 { Box::new(bytes) } else { Box::new(Trickle(bytes)) };
        assert_eq!(Transcript::of(|sink| pipeline.run(source, "", sink)), whole, "blocks of {size}");
    }
    let spell = |line: &str| {
        let (name, value) = line.split_at(line.find('\t').map_or(0, |tab| tab + 1));
        let word =
            value.bytes().filter_map(|digit| letters.chars().nth(usize::from(digit.checked_sub(b'1')?)));
        if line.starts_with("error") { line.into() } else { format!("{name}[{}]", word.collect::<String>()) }
    };
    whole.lines().map(spell).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(format: Format, letters: &str, bytes: impl AsRef<[u8]>, expected: &str) {
    let found = read_as(Options { format, encoding: None }, letters, bytes.as_ref());
    let is_error = expected.contains("error");
    assert!(
        if is_error { found.starts_with(expected) } else { found == expected },
        "{found:?}, not {expected:?}"
    );
}

fn gzip(text: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn text_as_people_save_it() {
    for text in ["aé\n😀\n", "aé\r\n😀\r\n", "aé\r😀\r", "aé\n😀"] {
        let marked = format!("\u{feff}{text}");
        let wide = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)];
        for bytes in [text.into(), gzip(&marked), gzip(&wide[0]), marked.into_bytes()].iter().chain(&wide) {
            check(Format::Text, "aé😀\n", bytes, "[aé\n😀]");
            check(Format::Lines, "aé😀", bytes, "[aé] [😀]");
        }
    }
}

#[test]
fn line_ends() {
    for (text, whole, lines) in [
        ("", "[]", ""),
        ("\n", "[]", "[]"),
        ("a\n\n", "[a\n]", "[a] []"),
        ("\r\r\n\n\ra", "[\n\n\n\na]", "[] [] [] [] [a]"),
        ("a\n\r", "[a\n]", "[a] []"),
    ] {
        check(Format::Text, "a\n", text, whole);
        check(Format::Lines, "a", text, lines);
    }
}

#[test]
fn raw_bytes_are_letters() {
    check(Format::Raw, "\x1f\u{8b}ÿþ\r\n", b"\x1f\x8b\xff\xfe\r\n", "[\x1f\u{8b}ÿþ\r\n]");
    check(Format::Raw, "ÿ", b"\xff\xff\n", "error: offset 2: the letter '\\n' (U+000A)");
}

#[test]
fn named_encodings() {
    let read =
        |encoding, bytes| read_as(Options { format: Format::Text, encoding: Some(encoding) }, "aé日", bytes);
    assert_eq!(read(encoding_rs::WINDOWS_1252, b"a\xe9\r\n"), "[aé]");
    assert_eq!(read(encoding_rs::WINDOWS_1252, b"\xef\xbb\xbfa\xc3\xa9"), "[aé]", "a mark wins");
    assert_eq!(read(encoding_rs::SHIFT_JIS, b"a\x93\xfa"), "[a日]");
    assert!(
        read(encoding_rs::SHIFT_JIS, b"aa\x93").starts_with("error: the bytes at offset 2 are not Shift_JIS")
    );
}

#[test]
fn bad_bytes_have_an_offset() {
    check(
        Format::Text,
        "aé",
        b"a\xc3\xa9\xe9a",
        "error: the bytes at offset 3 are not UTF-8; name the encoding",
    );
    check(Format::Text, "a", b"\xef\xbb\xbfa\xf0\x9f\x98", "error: the bytes at offset 4 are not UTF-8");
    check(Format::Lines, "a", b"a\n\x80\x80\x80\x80\x80", "[a] error: line 2: the bytes at offset 2");
    check(Format::Text, "a", b"\xff\xfea\0\0\xd8a\0", "error: the bytes at offset 4 are not UTF-16LE");
    check(Format::Text, "a", b"\xff\xfe\0\0a\0\0\0", "error: this is UTF-32");
    check(FASTA, "A", b">x\nA\n>y \xff\nA", "x\t[A] error: the bytes at offset 8");
}

#[test]
fn foreign_letters_have_a_place() {
    check(Format::Text, "aé\n", "aé\r\n\réaéba", "error: line 3, column 4: the letter 'b' (U+0062)");
    check(Format::Text, "aé", "éaé\r\na", "error: line 1, column 4: the letter '\\n'");
    check(Format::Lines, "aé", "a\n\nééééb\na", "[a] [] error: line 3, column 5: the letter 'b'");
    check(
        FASTA,
        "AC",
        ">x\nA\n>y z\nAC\r\ncn\n",
        "x\t[A] error: record 2 (`y`), offset 3 (letter 4): the letter 'N'",
    );
}

#[test]
fn gzip_members() {
    let members = [gzip("a\nb"), gzip(""), gzip("a\n"), vec![0; 5]].concat();
    check(Format::Lines, "ab", members, "[a] [ba]");
    let whole = gzip("abab");
    for cut in 2..whole.len() {
        let found = read_as(Options { format: Format::Text, encoding: None }, "ab", &whole[..cut]);
        assert!(found.starts_with("error") && found.ends_with("the gzip data is cut short"), "{found}");
    }
    let mut corrupt = whole.clone();
    corrupt[whole.len() - 6] ^= 1;
    check(Format::Text, "ab", corrupt, "error: offset 4: the gzip data is corrupt");
}

#[test]
fn fasta() {
    let text = "\n;remark\n>one two\nAc g\n\nT\t\n;é\nA\n>\n>é\u{a0}x\nA>\n>last";
    for line_end in ["\n", "\r\n", "\r"] {
        check(FASTA, "ACGT>", text.replace('\n', line_end), "one\t[ACGTA] \t[] é\t[A>] last\t[]");
    }
    check(Format::Records { keep_case: true }, "Aa", ">x\nAa\n", "x\t[Aa]");
    check(FASTA, "A", "", "");
    check(FASTA, "A", "A\n>x\n", "error: this is not FASTA or FASTQ");
}

#[test]
fn fastq() {
    let text = "@a 1\nAC\n+a 1\n@+\n\n@empty\n\n+\n\n@wrapped\nAc\nG\n+\n+\n@>\n@last\nT\n+\nI";
    for line_end in ["\n", "\r\n", "\r"] {
        check(FASTA, "ACGT", text.replace('\n', line_end), "a\t[AC] empty\t[] wrapped\t[ACG] last\t[T]");
    }
    for (rest, error) in [
        ("@b", "record 2 (`b`): the file is cut short: this record lacks its `+` line"),
        ("@b\nAA\n", "record 2 (`b`): the file is cut short: this record lacks its `+` line"),
        ("@b\nAA\n+\nI\n", "record 2 (`b`): the file is cut short: this record lacks 1 of its 2 qualities"),
        (
            "@b\nAA\n+\nI\n@c\nA\n+\nI\n",
            "record 2 (`b`): the quality does not match the sequence's 2 letters",
        ),
        ("@b\nAA\n@c\n", "record 2 (`b`): the next record starts before"),
        ("A\n", "the line after record `a` should start with `@`"),
    ] {
        check(FASTA, "A", format!("@a\nA\n+\nI\n{rest}"), &format!("a\t[A] error: {error}"));
    }
}

#[test]
fn long_inputs_agree_across_formats_and_threads() {
    let rng = &mut fastrand::Rng::with_seed(0);
    let word: Vec<char> = (0..900_000).map(|_| ['A', 'C', 'É'][rng.usize(..21) / 10]).collect();
    let near = |(at, _): (usize, _)| word[at + 1..].iter().take(5).filter(|&&letter| letter == 'É').count();
    let value: usize = word.iter().enumerate().filter(|(_, letter)| **letter == 'A').map(near).sum();
    let function =
        testing::function("for i { for j in i + 1..=i + 5 { if w[i] == 'A' && w[j] == 'É' { emit 1; } } }");
    let lines: Vec<String> = word.chunks(61).map(|line| line.iter().collect()).collect();
    for (format, text, expected) in [
        (Format::Text, lines.concat(), format!("{value}\n")),
        (Format::Lines, format!("AÉ\n{0}\n\n{0}", lines.concat()), format!("1\n{value}\n0\n{value}\n")),
        (
            FASTA,
            format!(">x\n{0}\n>y\n{0}", lines.join("\r\n").to_lowercase()),
            format!("x\t{value}\ny\t{value}\n"),
        ),
    ] {
        for threads in [1, 2, 5] {
            let mut pipeline = Pipeline::new(&function, None, Options { format, encoding: None }, threads);
            assert_eq!(Transcript::of(|sink| pipeline.run(Box::new(text.as_bytes()), "", sink)), expected);
        }
    }
}
