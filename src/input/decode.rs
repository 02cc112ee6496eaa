//! From the bytes of a file to UTF-8: gzip, byte-order marks and other encodings.
//!
//! UTF-8 itself passes through untouched. It is checked later, as its letters are classified.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use flate2::bufread::GzDecoder;

use super::error::Fault;
use super::{Format, Options, Source};

const BUFFER: usize = 1 << 16;
const GZIP: &[u8] = b"\x1f\x8b";
const UTF_32: [&[u8]; 2] = [b"\xff\xfe\0\0", b"\0\0\xfe\xff"];
const MARKS: [&[u8]; 4] = [b"\xef\xbb\xbf", b"\xfe\xff", UTF_32[0], UTF_32[1]];

/// The text of an input, and the length of the UTF-8 byte-order mark that was dropped before it.
pub fn open(mut source: Source<'_>, options: Options) -> Result<(Source<'_>, u64), Fault> {
    if options.format == Format::Raw {
        return Ok((Box::new(Transcoder::new(source, None, 0)), 0));
    }
    let mut head = Vec::new();
    sniff(&mut source, &mut head, &[GZIP])?;
    if head == GZIP {
        let packed = BufReader::with_capacity(BUFFER, rejoin(std::mem::take(&mut head), source));
        source = Box::new(Gzip(Some(GzDecoder::new(packed))));
    }
    sniff(&mut source, &mut head, &MARKS)?;
    if UTF_32.contains(&&head[..]) {
        return Err(Fault::Utf32);
    }
    let (encoding, mark) = Encoding::for_bom(&head).unwrap_or((options.encoding.unwrap_or(UTF_8), 0));
    let source = rejoin(head.split_off(mark), source);
    if encoding == UTF_8 {
        return Ok((source, mark as u64));
    }
    Ok((Box::new(Transcoder::new(source, Some(encoding.new_decoder_without_bom_handling()), mark as u64)), 0))
}

/// Reads for as long as `head` could grow into one of `marks`, so that a live pipe is not held up.
fn sniff(source: &mut Source<'_>, head: &mut Vec<u8>, marks: &[&[u8]]) -> io::Result<()> {
    while marks.iter().any(|mark| mark.len() > head.len() && mark.starts_with(head)) {
        if source.take(1).read_to_end(head)? == 0 {
            break;
        }
    }
    Ok(())
}

fn rejoin(head: Vec<u8>, rest: Source<'_>) -> Source<'_> {
    Box::new(Cursor::new(head).chain(rest))
}

/// Gzip members one after another. As for `gzip` itself, zero bytes may pad them.
struct Gzip<'a>(Option<GzDecoder<BufReader<Source<'a>>>>);

impl Gzip<'_> {
    fn unpack(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 {
                return Ok(count);
            }
            let more = skip_zeros(member.get_mut())?;
            self.0 = self.0.take().filter(|_| more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

impl Read for Gzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.unpack(buffer).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof | ErrorKind::InvalidInput | ErrorKind::InvalidData => {
                Fault::Gzip(error).into()
            }
            _ => error,
        })
    }
}

/// Whether anything follows the zeros.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    while bytes.fill_buf()?.first() == Some(&0) {
        bytes.consume(1);
    }
    Ok(!bytes.fill_buf()?.is_empty())
}

/// Reads another encoding as UTF-8.
struct Transcoder<'a> {
    source: BufReader<Source<'a>>,
    /// With none, each byte is the letter of that number.
    decoder: Option<Decoder>,
    offset: u64,
    /// Room for the text of one buffer of the source, and the part of it that has yet to be read.
    text: Vec<u8>,
    unread: std::ops::Range<usize>,
    /// What comes after that text, once it is known.
    end: Option<Result<(), Fault>>,
}

impl<'a> Transcoder<'a> {
    fn new(source: Source<'a>, decoder: Option<Decoder>, offset: u64) -> Self {
        let source = BufReader::with_capacity(BUFFER, source);
        Transcoder { source, decoder, offset, text: vec![0; 2 * BUFFER], unread: 0..0, end: None }
    }

    fn refill(&mut self) -> io::Result<()> {
        let bytes = self.source.fill_buf()?;
        let last = bytes.is_empty();
        self.end = last.then_some(Ok(()));
        let (read, written) = match &mut self.decoder {
            None => encoding_rs::mem::convert_latin1_to_utf8_partial(bytes, &mut self.text),
            Some(decoder) => {
                let (result, read, written) =
                    decoder.decode_to_utf8_without_replacement(bytes, &mut self.text, last);
                if let DecoderResult::Malformed(length, after) = result {
                    let offset = (self.offset + read as u64).saturating_sub(u64::from(length + after));
                    self.end = Some(Err(Fault::Undecodable { encoding: decoder.encoding().name(), offset }));
                }
                (read, written)
            }
        };
        self.source.consume(read);
        self.offset += read as u64;
        self.unread = 0..written;
        Ok(())
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            if let Some(end) = &mut self.end {
                return std::mem::replace(end, Ok(())).map(|()| 0).map_err(Into::into);
            }
            self.refill()?;
        }
        let count = (&self.text[self.unread.clone()]).read(buffer)?;
        self.unread.start += count;
        Ok(count)
    }
}
