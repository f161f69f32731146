//! ITCH as it is multicast: a pcap file of Ethernet frames with IPv4, UDP and MoldUDP64 inside.

use std::io::BufRead;

use foldhash::HashMap;
use tapebook::Date;

use super::messages::Decoder;
use super::{LEAD, framed_length};
use crate::input::{Input, field};
use crate::record::Record;
use crate::report::count;
use crate::{FileReport, ImportError};

const FILE_HEADER: usize = 24;
const PACKET_HEADER: usize = 16;
const MOLD_HEADER: usize = 20;
const MAX_PACKET: usize = 256 << 10;
const ETHERNET: u32 = 1;
/// The count of messages that marks the end of a session.
const END_OF_SESSION: u16 = 0xffff;
/// With times in microseconds, and in nanoseconds.
const MAGIC: [u32; 2] = [0xa1b2_c3d4, 0xa1b2_3c4d];
const PCAPNG: &[u8] = b"\n\r\r\n";

type Endian = fn([u8; 4]) -> u32;

fn byte_order(head: &[u8]) -> Option<Endian> {
    let magic = *head.first_chunk()?;
    [u32::from_le_bytes, u32::from_be_bytes].into_iter().find(|read| MAGIC.contains(&read(magic)))
}

pub(super) fn looks_like(head: &[u8]) -> bool {
    byte_order(head).is_some() || head.starts_with(PCAPNG)
}

pub(super) struct Capture {
    number: Endian,
    /// The sequence number that each session should give next.
    awaited: HashMap<[u8; 10], u64>,
    other_packets: u64,
    repeated: u64,
    missing: u64,
}

impl Capture {
    /// Takes the file's header, if it is a capture.
    pub fn open(input: &mut Input) -> Result<Option<Self>, ImportError> {
        if input.peek(4).starts_with(PCAPNG) {
            return Err(input.error("this is pcapng; convert it with `editcap -F pcap`"));
        }
        let Some(number) = byte_order(input.peek(4)) else { return Ok(None) };
        let link = number(field(input.need(FILE_HEADER, "the pcap header")?, 20)) & 0xffff;
        if link != ETHERNET {
            return Err(input.error(format!("the capture's link type is {link}, not Ethernet")));
        }
        input.consume(FILE_HEADER);
        let (awaited, other_packets, repeated, missing) = Default::default();
        Ok(Some(Self { number, awaited, other_packets, repeated, missing }))
    }

    /// The day in New York on which the next packet was captured.
    pub fn first_date(&self, input: &mut Input) -> Result<Date, ImportError> {
        let seconds = (self.number)(field(input.need(PACKET_HEADER, "a packet")?, 0));
        let time = jiff::Timestamp::from_second(seconds.into()).expect("32 bits are in range");
        Ok(crate::new_york().to_datetime(time).date())
    }

    pub fn packet(
        &mut self,
        input: &mut Input,
        decoder: &mut Decoder,
        out: &mut Vec<Record>,
    ) -> Result<(), ImportError> {
        let len = (self.number)(field(input.need(PACKET_HEADER, "a packet")?, 8)) as usize;
        if len > MAX_PACKET {
            return Err(input.error(format!("a packet cannot have {len} bytes")));
        }
        match datagram(&input.need(PACKET_HEADER + len, "a packet")?[PACKET_HEADER..]) {
            Some(mold) => self.messages(mold, decoder, out).map_err(|it| input.error(it))?,
            None => self.other_packets += 1,
        }
        input.consume(PACKET_HEADER + len);
        Ok(())
    }

    fn messages(
        &mut self,
        mold: &[u8],
        decoder: &mut Decoder,
        out: &mut Vec<Record>,
    ) -> Result<(), String> {
        let first = u64::from_be_bytes(field(mold, 10));
        let messages = Some(u16::from_be_bytes(field(mold, 18))).filter(|&it| it != END_OF_SESSION);
        let messages = u64::from(messages.unwrap_or(0));
        // The feed is sent on two lines, and a capture may hold both. Numbers start at 1, so a
        // capture with 0 has had them wiped.
        let mut seen = 0;
        if first > 0 {
            let awaited = self.awaited.entry(field(mold, 0)).or_insert(first);
            seen = awaited.saturating_sub(first).min(messages);
            self.repeated += seen;
            self.missing = self.missing.saturating_add(first.saturating_sub(*awaited));
            *awaited = first.saturating_add(messages).max(*awaited);
        }
        let mut rest = &mold[MOLD_HEADER..];
        for n in 0..messages {
            let short = || format!("the packet ends within message {} of its {messages}", n + 1);
            let len = framed_length(rest.get(..LEAD).ok_or_else(short)?)?;
            let (message, after) = rest.split_at_checked(len).ok_or_else(short)?;
            if n >= seen {
                decoder.decode(&message[2..], out)?;
            }
            rest = after;
        }
        Ok(())
    }

    pub fn add_to(&self, report: &mut FileReport) {
        report.messages += self.repeated;
        count(&mut report.skipped, "repeated", self.repeated);
        count(&mut report.details, "other_packets", self.other_packets);
        count(&mut report.details, "missing_messages", self.missing);
        if self.missing > 0 {
            let (file, missing) = (report.path.display(), self.missing);
            report
                .warnings
                .push(format!("{file} misses {missing} messages, so books may be wrong"));
        }
    }
}

/// What a frame carries by UDP, if that is long enough to be MoldUDP64.
fn datagram(frame: &[u8]) -> Option<&[u8]> {
    let mut rest = frame.get(12..)?;
    while let [0x81, 0x00, _, _, inner @ ..] | [0x88, 0xa8, _, _, inner @ ..] = rest {
        rest = inner;
    }
    let ip = rest.strip_prefix(&[0x08, 0x00]).filter(|ip| ip.get(9) == Some(&17))?;
    ip.get(usize::from(ip[0] & 0x0f) * 4 + 8..).filter(|payload| payload.len() >= MOLD_HEADER)
}
