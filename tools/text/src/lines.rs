//! Bytes to lines of text: the one place that knows of encodings and line endings.

use std::io::{BufRead, ErrorKind};
use std::str::FromStr;

use encoding_rs::{Decoder, DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::Fault;
use crate::{ReadError, ValueError};

/// A character encoding, parsed from a label such as `windows-1252` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = ValueError;

    fn from_str(label: &str) -> Result<Self, ValueError> {
        let known = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        known.map(Self).ok_or_else(|| ValueError::new("expected an encoding such as windows-1252"))
    }
}

/// The lines of a file, ended by LF, CRLF or CR.
///
/// UTF-8 and UTF-16 are recognised, with or without a byte-order mark. A line is returned as soon
/// as its end has arrived, so a pipe can be answered line by line.
///
/// ```
/// let mut lines = tapebook_text::Lines::new(&b"\xff\xfea\0\r\0\n\0b\0"[..], "notes.txt", None);
/// assert_eq!(lines.next_line()?, Some("a"));
/// assert_eq!(lines.next_line()?, Some("b"));
/// assert_eq!(lines.next_line()?, None);
/// # Ok::<(), tapebook_text::ReadError>(())
/// ```
pub struct Lines<R> {
    reader: R,
    name: String,
    encoding: Option<Encoding>,
    decoder: Option<Decoder>,
    text: String,
    /// Where the next line starts in `text`.
    start: usize,
    line: u64,
    bytes: u64,
    after_cr: bool,
    /// Whether the last line goes on beyond the piece that was returned.
    is_cut: bool,
    input: Input,
}

#[derive(Clone, Copy, PartialEq)]
enum Input {
    Open,
    Ended,
    /// What follows `text` cannot be decoded.
    Malformed,
}

/// The most bytes in one line.
pub(crate) const MAX_LINE: usize = 64 << 10;

/// What people pass by mistake, by its first bytes.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "it is a zip archive or a workbook; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "it is a workbook; save it as CSV"),
    (b"\x1f\x8b", "it is compressed with gzip; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "it is compressed with zstd; unpack it first"),
    (b"%PDF", "it is a PDF, and not text"),
    (b"\xff\xfe\0\0", "it is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "it is UTF-32; save it as UTF-8"),
];

impl<R: BufRead> Lines<R> {
    /// Reads `reader`, which errors call `name`. A byte-order mark overrides `encoding`.
    pub fn new(reader: R, name: impl Into<String>, encoding: Option<Encoding>) -> Self {
        Self {
            reader,
            name: name.into(),
            encoding,
            decoder: None,
            text: String::new(),
            start: 0,
            line: 0,
            bytes: 0,
            after_cr: false,
            is_cut: false,
            input: Input::Open,
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The number of the last line returned, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// How many bytes have been taken from the reader.
    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes
    }

    /// Whether the last line returned ran into the end of the file, and so may be cut short.
    pub fn is_unended(&self) -> bool {
        self.input == Input::Ended && self.start == self.text.len()
    }

    /// The next line without its ending, or `None` at the end of the file.
    ///
    /// # Errors
    /// If reading fails, or the line is not text or is longer than 64 KiB.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<&str>, ReadError> {
        let mut searched = 0;
        let (len, ending) = loop {
            if self.start < self.text.len() && std::mem::take(&mut self.after_cr) {
                self.start += usize::from(self.text.as_bytes()[self.start] == b'\n');
            }
            let rest = &self.text.as_bytes()[self.start..];
            let end = memchr::memchr3(b'\n', b'\r', 0, &rest[searched..]).map(|at| searched + at);
            searched = rest.len();
            match (end, self.input) {
                _ if end.unwrap_or(searched) > MAX_LINE => {
                    return Err(self.error(format!("the line is longer than {MAX_LINE} bytes")));
                }
                (Some(end), _) if rest[end] == 0 => {
                    return Err(self.error("it holds a zero byte, so it is not text".into()));
                }
                (Some(end), _) => break (end, Some(rest[end])),
                (None, Input::Open) => self.fill()?,
                (None, Input::Ended) if rest.is_empty() => return Ok(None),
                (None, Input::Ended) => break (searched, None),
                (None, Input::Malformed) => return Err(self.malformed()),
            }
        };
        let line = &self.text[self.start..][..len];
        self.start += len + usize::from(ending.is_some());
        self.after_cr = ending == Some(b'\r');
        self.line += 1;
        // Joining files leaves byte-order marks within, and DOS leaves a Ctrl-Z at the end.
        Ok(Some(line.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}')))
    }

    /// As [`Lines::next_line`], but a line of JSON that is too long comes in pieces, each up to a `}`.
    ///
    /// `is_json` is whether it is known to be, however it opens.
    pub(crate) fn next_piece(&mut self, is_json: bool) -> Result<Option<&str>, ReadError> {
        let was_cut = std::mem::take(&mut self.is_cut);
        self.line -= u64::from(was_cut);
        let mut searched = 0;
        while searched <= MAX_LINE {
            if self.start < self.text.len() && std::mem::take(&mut self.after_cr) {
                self.start += usize::from(self.text.as_bytes()[self.start] == b'\n');
            }
            let rest = &self.text.as_bytes()[self.start..];
            let rest = &rest[..rest.len().min(MAX_LINE + 1)];
            if memchr::memchr3(b'\n', b'\r', 0, &rest[searched..]).is_some() {
                return self.next_line();
            }
            searched = rest.len();
            match self.input {
                _ if searched > MAX_LINE => {}
                Input::Open => self.fill()?,
                _ => return self.next_line(),
            }
        }
        let rest = &self.text[self.start..];
        let opening = rest.trim_start_matches('\u{feff}').trim_start();
        let last = memchr::memrchr(b'}', &rest.as_bytes()[..MAX_LINE]);
        let Some(last) =
            last.filter(|_| is_json || was_cut || opening.starts_with(['[', '{', ',']))
        else {
            return self.next_line();
        };
        let piece = self.start..self.start + last + 1;
        (self.start, self.line, self.is_cut) = (piece.end, self.line + 1, true);
        Ok(Some(self.text[piece].trim_start_matches('\u{feff}')))
    }

    /// Whether the last line goes on beyond the piece that was returned.
    pub(crate) fn is_cut(&self) -> bool {
        self.is_cut
    }

    #[inline(never)]
    fn fill(&mut self) -> Result<(), ReadError> {
        self.text.drain(..std::mem::take(&mut self.start));
        let bytes = match self.reader.fill_buf() {
            Ok(bytes) => &bytes[..bytes.len().min(MAX_LINE)],
            Err(cause) if cause.kind() == ErrorKind::Interrupted => return Ok(()),
            Err(cause) => {
                let line = (self.bytes > 0).then_some(self.line + 1);
                return Err(Fault::new(cause.to_string()).at(&self.name, line));
            }
        };
        if self.bytes == 0
            && let Some((_, problem)) = NOT_TEXT.iter().find(|(magic, _)| bytes.starts_with(magic))
        {
            return Err(Fault::new(*problem).at(&self.name, None));
        }
        let decoder = self.decoder.get_or_insert_with(|| match (self.encoding, bytes) {
            (Some(Encoding(given)), _) => given.new_decoder(),
            (None, [1..=127, 0, ..]) => UTF_16LE.new_decoder(),
            (None, [0, 1..=127, ..]) => UTF_16BE.new_decoder(),
            (None, _) => UTF_8.new_decoder(),
        });
        // No encoding takes more than three bytes of UTF-8 for one of its own.
        self.text.reserve(3 * bytes.len() + 16);
        let is_last = bytes.is_empty();
        let (result, read) =
            decoder.decode_to_string_without_replacement(bytes, &mut self.text, is_last);
        self.input = match result {
            DecoderResult::Malformed(..) => Input::Malformed,
            _ if is_last => Input::Ended,
            _ => Input::Open,
        };
        self.reader.consume(read);
        self.bytes += read as u64;
        Ok(())
    }

    fn malformed(&self) -> ReadError {
        let name = self.decoder.as_ref().map_or(UTF_8, Decoder::encoding).name();
        self.error(format!(
            "the text is not {name}; save the file as UTF-8, or name its encoding where the \
             command takes one, as in --encoding windows-1252"
        ))
    }

    #[cold]
    fn error(&self, problem: String) -> ReadError {
        Fault::new(problem).at(&self.name, Some(self.line + 1))
    }
}
