//! Nasdaq TotalView-ITCH 5.0, as Nasdaq's daily files hold it or as packets captured from the wire.

mod day;
mod messages;
mod packets;

use std::io::BufRead;

use tapebook::Date;

pub(crate) use day::date_in_name;
use messages::{Decoder, length_of};
use packets::Capture;

use crate::input::{Input, field, letter};
use crate::record::{Filter, RUN, Reader, Record};
use crate::{FileReport, ImportError};

/// The two bytes of a message's length, and the one of its type.
const LEAD: usize = 3;

pub(crate) fn looks_like(head: &[u8]) -> bool {
    let is_message = head.len() >= LEAD && framed_length(head).is_ok();
    // Big-endian UTF-16 never passes, as its third byte is 0.
    packets::looks_like(head) || is_message
}

/// The length of the message at the start of `bytes`, with the two bytes that should give it. Some
/// simulators leave those 0, so the type decides.
#[inline]
fn framed_length(bytes: &[u8]) -> Result<usize, String> {
    let (given, kind) = (usize::from(u16::from_be_bytes(field(bytes, 0))), bytes[2]);
    match length_of(kind) {
        0 => Err(format!("{} is not a message type of ITCH 5.0", letter(kind))),
        len if given == len || given == 0 => Ok(2 + len),
        len => Err(format!(
            "a message of type {} has {len} bytes in ITCH 5.0, but its length is given as {given}",
            letter(kind)
        )),
    }
}

pub(crate) struct ItchReader {
    input: Input,
    decoder: Decoder,
    capture: Option<Capture>,
}

impl ItchReader {
    /// Without a `date`, only a capture can be read, whose packets give it.
    pub fn open(mut input: Input, date: Option<Date>, filter: Filter) -> Result<Self, ImportError> {
        let mut capture = Capture::open(&mut input)?;
        let date = match (date, &mut capture) {
            (Some(date), _) => date,
            (None, Some(capture)) => capture.first_date(&mut input)?,
            (None, None) => {
                let checked = framed_length(input.need(LEAD, "a message")?);
                checked.map_err(|problem| input.error(problem))?;
                let file = input.path().to_owned();
                return Err(ImportError::Unnamed {
                    file,
                    what: "date",
                    flags: "--date YYYY-MM-DD",
                });
            }
        };
        let decoder = Decoder::new(input.path(), date, filter)?;
        Ok(Self { input, decoder, capture })
    }

    #[inline]
    fn message(&mut self, out: &mut Vec<Record>) -> Result<(), ImportError> {
        let len = framed_length(self.input.need(LEAD, "a message")?);
        let len = len.map_err(|problem| self.input.error(problem))?;
        let decoded = self.decoder.decode(&self.input.need(len, "a message")?[2..], out);
        decoded.map_err(|problem| self.input.error(problem))?;
        self.input.consume(len);
        Ok(())
    }
}

impl Reader for ItchReader {
    fn read(&mut self, out: &mut Vec<Record>) -> Result<bool, ImportError> {
        for _ in 0..RUN {
            if self.input.is_done()? {
                return Ok(false);
            }
            match &mut self.capture {
                Some(capture) => capture.packet(&mut self.input, &mut self.decoder, out)?,
                None => self.message(out)?,
            }
        }
        Ok(true)
    }

    fn report(self: Box<Self>) -> FileReport {
        let mut report = self.decoder.report();
        self.capture.inspect(|capture| capture.add_to(&mut report));
        report
    }
}
