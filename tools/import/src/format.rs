//! The formats, and telling them apart by their first bytes.

use std::fmt;
use std::str::FromStr;

use tapebook_text::Lines;

use crate::input::Input;
use crate::table::{Row, quoted};
use crate::{ImportError, databento, halts, itch, lobster};

/// How many bytes are looked at.
const HEAD: usize = 16 << 10;

/// A kind of market-data file. It parses from its [name](Format::name).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A LOBSTER message file.
    Lobster,
    /// Nasdaq TotalView-ITCH 5.0: messages after their lengths, or a pcap file of MoldUDP64.
    Itch,
    /// Databento's market-by-order schema, as DBN or CSV.
    Databento,
    /// An exchange's list of trading halts, as CSV.
    Halts,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Lobster, Self::Itch, Self::Databento, Self::Halts];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lobster => "lobster",
            Self::Itch => "itch",
            Self::Databento => "databento",
            Self::Halts => "halts",
        }
    }

    pub(crate) fn guess(input: &mut Input) -> Result<Self, ImportError> {
        let name = input.path().display().to_string();
        let head = input.peek(HEAD);
        let head = &head[..head.len().min(HEAD)];
        let text = ascii(head);
        let has_header = |is_header| {
            text.split(['\r', '\n']).any(|line| Row::detect_header(line, is_header).is_some())
        };
        if itch::looks_like(head) {
            return Ok(Self::Itch);
        } else if head.starts_with(databento::MAGIC) || has_header(databento::is_header) {
            return Ok(Self::Databento);
        } else if has_header(halts::is_header) {
            return Ok(Self::Halts);
        } else if lobster::looks_like(head) || text.lines().any(starts_with_seconds) {
            return Ok(Self::Lobster);
        }
        let begins = match Lines::new(head, name, None).next_line() {
            // An archive or a workbook, which the error names.
            Err(error) if error.line.is_none() => return Err(error.into()),
            Ok(Some(line)) => quoted(line),
            _ => format!("{:02x?}", &head[..head.len().min(8)]),
        };
        Err(input.failure().unwrap_or_else(|| {
            input.error(format!(
                "this is not LOBSTER, ITCH 5.0, Databento MBO or a halt list: it begins {begins}; \
                 pass --format to see what a reader finds wrong"
            ))
        }))
    }
}

/// A LOBSTER file with a bad first row goes to its reader, which names the field.
fn starts_with_seconds(line: &str) -> bool {
    let is_seconds = |cell: &str| cell.find('.') == Some(5) && cell.parse::<f32>().is_ok();
    Row::detect(line).is_some_and(|(row, _)| is_seconds(row.cell(0)))
}

/// The cells that tell a format are ASCII, so dropping all else reads UTF-16 and a cut character.
pub(crate) fn ascii(bytes: &[u8]) -> String {
    bytes.iter().filter(|&&byte| byte.is_ascii() && byte != 0).copied().map(char::from).collect()
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = ImportError;

    fn from_str(name: &str) -> Result<Self, ImportError> {
        let found = Self::ALL.iter().find(|format| format.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            ImportError::Request("the format must be lobster, itch, databento or halts".into())
        })
    }
}
