//! DBN, versions 1 to 3. The `dbn` crate reads the metadata. The records are framed here, as its
//! decoder takes a record that is cut off for the end of the file, and keeps no offsets.

use std::io::BufRead;

use dbn::decode::dbn::MetadataDecoder;
use dbn::{Schema, TsSymbolMap, rtype};
use foldhash::HashMap;
use tapebook::Symbol;

use super::Mbo;
use super::events::Events;
use crate::input::{Input, field};
use crate::record::{Filter, RUN, Reader, Record};
use crate::report::count;
use crate::{FileReport, ImportError};

/// The magic, the version and the length of the metadata.
const PRELUDE: usize = 8;
const HEADER: usize = 16;
const MBO: usize = 56;
/// The metadata of a month of every option is well within this.
const MAX_METADATA: usize = 1 << 30;

pub(super) struct DbnReader {
    input: Input,
    version: u8,
    symbols: TsSymbolMap,
    /// A recording of the live feed names its instruments in records, and not in the metadata.
    announced: HashMap<u32, Symbol>,
    events: Events,
}

impl DbnReader {
    pub fn open(mut input: Input, filter: Filter) -> Result<Self, ImportError> {
        let prelude = input.need(PRELUDE, "the DBN header")?;
        let (version, len) = (prelude[3], u32::from_le_bytes(field(prelude, 4)) as usize);
        if !(1..=3).contains(&version) {
            return Err(input.error(format!("this is DBN version {version}; 1 to 3 can be read")));
        } else if len > MAX_METADATA {
            return Err(input.error(format!("the metadata cannot have {len} bytes")));
        }
        let metadata = MetadataDecoder::new(input.need(PRELUDE + len, "the metadata")?).decode();
        let metadata = metadata.map_err(|cause| input.error(format!("bad metadata: {cause}")))?;
        if let Some(schema) = metadata.schema.filter(|&schema| schema != Schema::Mbo) {
            return Err(input.error(format!("its schema is {schema}; only mbo has each order")));
        }
        let symbols = match metadata.mappings.is_empty() {
            true => TsSymbolMap::new(),
            false => TsSymbolMap::from_metadata(&metadata)
                .map_err(|cause| input.error(format!("bad symbols in the metadata: {cause}")))?,
        };
        input.consume(PRELUDE + len);
        let events = Events::new(input.path(), filter);
        Ok(Self { input, version, symbols, announced: HashMap::default(), events })
    }

    #[inline]
    fn record(&mut self, out: &mut Vec<Record>) -> Result<(), ImportError> {
        let header = self.input.need(HEADER, "a record's header")?;
        let (len, kind) = (usize::from(header[0]) * 4, header[1]);
        // An MBO record may be followed by the time at which it was sent.
        if len < HEADER || kind == rtype::MBO && len != MBO && len != MBO + 8 {
            return Err(self
                .input
                .error(format!("a record of type {kind} cannot have {len} bytes")));
        }
        if kind == rtype::MBO {
            let mbo = mbo(self.input.need(len, "a record")?);
            let name = || {
                let mapped = || self.symbols.get_for_ts(mbo.ts_recv, mbo.instrument)?.parse().ok();
                self.announced.get(&mbo.instrument).cloned().or_else(mapped)
            };
            self.events.take(&mbo, name, out).map_err(|problem| self.input.error(problem))?;
        } else {
            self.other_record(kind, len)?;
        }
        self.input.consume(len);
        Ok(())
    }

    #[cold]
    fn other_record(&mut self, kind: u8, len: usize) -> Result<(), ImportError> {
        if dbn::RType::try_from(kind).is_err() {
            return Err(self.input.error(format!("{kind} is not a type of DBN record")));
        }
        let record = self.input.need(len, "a record")?;
        let name = if self.version == 1 { record.get(38..60) } else { record.get(89..160) };
        let name = name.filter(|_| kind == rtype::SYMBOL_MAPPING).and_then(|name| {
            std::ffi::CStr::from_bytes_until_nul(name).ok()?.to_str().ok()?.parse().ok()
        });
        if let Some(name) = name {
            let instrument = u32::from_le_bytes(field(record, 4));
            self.announced.insert(instrument, name);
            self.events.rename(instrument);
        }
        self.events.report.messages += 1;
        count(&mut self.events.report.skipped, "not_about_the_book", 1);
        Ok(())
    }
}

#[inline]
fn mbo(record: &[u8]) -> Mbo {
    let record: [u8; MBO] = field(record, 0);
    Mbo {
        instrument: u32::from_le_bytes(field(&record, 4)),
        ts_event: u64::from_le_bytes(field(&record, 8)),
        order_id: u64::from_le_bytes(field(&record, 16)),
        price: i64::from_le_bytes(field(&record, 24)),
        size: u32::from_le_bytes(field(&record, 32)),
        flags: record[36],
        action: record[38],
        side: record[39],
        ts_recv: u64::from_le_bytes(field(&record, 40)),
    }
}

impl Reader for DbnReader {
    fn read(&mut self, out: &mut Vec<Record>) -> Result<bool, ImportError> {
        for _ in 0..RUN {
            if self.input.is_done()? {
                self.events.end_trade(out);
                return Ok(false);
            }
            self.record(out)?;
        }
        Ok(true)
    }

    fn report(self: Box<Self>) -> FileReport {
        self.events.report()
    }
}
