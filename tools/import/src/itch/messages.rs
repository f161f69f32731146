//! One ITCH message as records. Offsets are those of the specification's tables.

use std::path::Path;

use tapebook::{
    Date, Fact, FeedOrder, FeedStatus, HaltReason, Origin, Price, Qty, Side, Symbol, Timestamp,
};

use crate::input::{field, letter};
use crate::record::{Filter, Record, SECOND, Step, Terms};
use crate::report::{by_letter, count};
use crate::{FileReport, Format, ImportError};

const HOUR: u64 = 60 * 60 * SECOND;

/// Since this day the side of a non-cross trade is always `B`, whatever it was.
const SIDES_HIDDEN: Date = Date::constant(2014, 7, 14);

/// The length of a message of this type, or 0 if there is no such type.
#[inline]
pub(super) fn length_of(kind: u8) -> usize {
    const LENGTHS: [u8; 256] = {
        let kinds = b"SRHYLVWKJhAFECXDUPQBINO";
        let lengths = [
            12, 39, 25, 20, 26, 35, 12, 28, 35, 21, 36, 40, 31, 36, 23, 19, 35, 44, 40, 19, 50, 20,
            48,
        ];
        let (mut table, mut n) = ([0; 256], 0);
        while n < kinds.len() {
            table[kinds[n] as usize] = lengths[n];
            n += 1;
        }
        table
    };
    LENGTHS[usize::from(kind)].into()
}

/// What a locate code stands for.
#[derive(Clone)]
struct Stock {
    spelling: [u8; 8],
    /// `None` if it was not asked for.
    symbol: Option<Symbol>,
    /// A regulatory halt and an operational one end apart, and trading needs both to.
    is_halted: bool,
    is_out_of_operation: bool,
}

pub(super) struct Decoder {
    midnight: u64,
    /// The latest time of day so far.
    clock: u64,
    shows_sides: bool,
    /// Whether the file has the start of the day, when the books are empty.
    has_start: bool,
    filter: Filter,
    stocks: Vec<Option<Stock>>,
    kinds: [u64; 256],
    other_symbols: u64,
    report: FileReport,
}

impl Decoder {
    pub fn new(path: &Path, date: Date, filter: Filter) -> Result<Self, ImportError> {
        // Counted back from noon, as the clocks change before any session starts.
        let noon = crate::new_york().to_timestamp(date.at(12, 0, 0, 0)).ok();
        let noon = noon.and_then(|noon| Timestamp::try_from(noon).ok()).ok_or_else(|| {
            ImportError::file(path, format!("the date {date} is not in 1970 to 2199; check --date"))
        })?;
        Ok(Self {
            midnight: noon.nanos() - 12 * HOUR,
            clock: 0,
            shows_sides: date < SIDES_HIDDEN,
            has_start: false,
            filter,
            stocks: Vec::new(),
            kinds: [0; 256],
            other_symbols: 0,
            report: FileReport::new(path, Format::Itch),
        })
    }

    /// `message` has the length of its type.
    #[inline]
    pub fn decode(&mut self, message: &[u8], out: &mut Vec<Record>) -> Result<(), String> {
        let (kind, locate) = (message[0], usize::from(u16::from_be_bytes(field(message, 1))));
        let time = self.time(u64::from_be_bytes(field(message, 3)) & 0xffff_ffff_ffff)?;
        self.kinds[usize::from(kind)] += 1;
        match kind {
            b'E' | b'C' | b'X' | b'D' | b'U' => {}
            b'A' | b'F' | b'P' => self.learn(locate, field(message, 24), time, out)?,
            b'Q' => self.learn(locate, field(message, 19), time, out)?,
            b'R' | b'H' | b'h' => self.learn(locate, field(message, 11), time, out)?,
            _ => {
                self.has_start |= kind == b'S' && message[11] == b'O';
                let cause = if kind == b'B' { "broken_trade" } else { "not_about_the_book" };
                count(&mut self.report.skipped, cause, 1);
                return Ok(());
            }
        }
        let stock = self.stocks.get_mut(locate).and_then(Option::as_mut);
        let Some((symbol, stock)) = stock.and_then(|it| Some((it.symbol.clone()?, it))) else {
            match self.filter.is_open() {
                true => count(&mut self.report.inconsistent, "unknown_order", 1),
                false => self.other_symbols += 1,
            }
            return Ok(());
        };

        let id = || u64::from_be_bytes(field(message, 11));
        let shares = |at| Qty(u32::from_be_bytes(field(message, at)).into());
        let price =
            |at| Price::from_nanos(i64::from(u32::from_be_bytes(field(message, at))) * 100_000);
        let fact = |fact| Step::Fact(Origin::Message, fact);
        let step = match kind {
            b'A' | b'F' => Step::Add(Terms {
                id: id(),
                side: side(message[19])?,
                price: price(32),
                qty: shares(20),
            }),
            b'D' => Step::Cancel { id: id(), qty: None },
            b'X' => Step::Cancel { id: id(), qty: Some(shares(19)) },
            b'U' => {
                let new = u64::from_be_bytes(field(message, 19));
                Step::Replace { old: id(), id: new, price: price(31), qty: shares(27) }
            }
            b'E' => Step::Execute { id: id(), qty: shares(19), price: None },
            b'C' => match message[31] {
                b'Y' => Step::Execute { id: id(), qty: shares(19), price: Some(price(32)) },
                // These shares are in a later bulk print, and would be counted twice.
                b'N' => Step::Cancel { id: id(), qty: Some(shares(19)) },
                other => return Err(format!("printable is {}, not Y or N", letter(other))),
            },
            b'P' if self.shows_sides => {
                let side = side(message[19])?;
                fact(Fact::Hidden(FeedOrder::new(id().into(), side, price(32), shares(20))))
            }
            b'P' => fact(Fact::print(price(32), shares(20))),
            b'Q' => {
                let qty = Qty(u64::from_be_bytes(field(message, 11)));
                fact(Fact::cross(price(27), qty))
            }
            b'H' => fact(stock.trading_action(message[19], &message[21..25])?),
            b'h' if message[19] == b'Q' => fact(stock.operational_halt(message[20])?),
            b'h' => {
                count(&mut self.report.skipped, "other_market", 1);
                return Ok(());
            }
            _ => Step::List,
        };
        out.push(Record { time, symbol, step });
        Ok(())
    }

    #[inline]
    fn time(&mut self, clock: u64) -> Result<Timestamp, String> {
        if (self.clock..24 * HOUR).contains(&clock) {
            self.clock = clock;
        } else {
            self.hold_time(clock)?;
        }
        Ok(Timestamp::from_nanos(self.midnight + self.clock))
    }

    #[cold]
    fn hold_time(&mut self, clock: u64) -> Result<(), String> {
        if clock >= 24 * HOUR {
            return Err(format!(
                "its time, {} seconds after midnight, is not in a day",
                clock / SECOND
            ));
        } else if self.clock - clock > SECOND {
            return Err(format!(
                "its time is {} ms before an earlier message's; a file holds one day, in order",
                (self.clock - clock) / 1_000_000
            ));
        }
        count(&mut self.report.details, "times_held", 1);
        Ok(())
    }

    /// Any message that spells its stock teaches the locate code, so a file needs no directory.
    #[inline]
    fn learn(
        &mut self,
        locate: usize,
        spelling: [u8; 8],
        time: Timestamp,
        out: &mut Vec<Record>,
    ) -> Result<(), String> {
        if matches!(self.stocks.get(locate), Some(Some(stock)) if stock.spelling == spelling) {
            return Ok(());
        }
        let name = alpha(&spelling).and_then(|name| name.parse::<Symbol>().ok());
        let name = name.ok_or_else(|| format!("\"{}\" is not a stock", spelling.escape_ascii()))?;
        let symbol = Some(name).filter(|name| self.filter.admits(name.as_str()));
        self.stocks.resize(self.stocks.len().max(locate + 1), None);
        if let Some(symbol) =
            symbol.clone().filter(|_| self.has_start && self.stocks[locate].is_none())
        {
            out.push(Record { time, symbol, step: Step::Restart });
        }
        self.stocks[locate] =
            Some(Stock { spelling, symbol, is_halted: false, is_out_of_operation: false });
        Ok(())
    }

    pub fn report(self) -> FileReport {
        let mut report = self.report;
        (report.messages, report.kinds) = (self.kinds.iter().sum(), by_letter(&self.kinds));
        count(&mut report.skipped, "other_symbol", self.other_symbols);
        if let Some(broken) = report.skipped.get("broken_trade") {
            let file = report.path.display();
            report.warnings.push(format!("{file} breaks {broken} trades, which stay on the tape"));
        }
        report
    }
}

impl Stock {
    fn trading_action(&mut self, state: u8, reason: &[u8]) -> Result<Fact, String> {
        self.is_halted = state != b'T';
        match state {
            b'H' | b'P' => {
                let reason = alpha(reason).and_then(|code| code.parse().ok());
                Ok(Fact::Halt(reason.unwrap_or(HaltReason::Feed)))
            }
            b'Q' => Ok(Fact::Status(FeedStatus::Quoting)),
            b'T' => Ok(self.status()),
            _ => Err(format!("the trading state is {}, not H, P, Q or T", letter(state))),
        }
    }

    fn operational_halt(&mut self, action: u8) -> Result<Fact, String> {
        self.is_out_of_operation = action == b'H';
        match action {
            b'H' => Ok(Fact::Halt(HaltReason::Operational)),
            b'T' => Ok(self.status()),
            _ => Err(format!("the operational halt action is {}, not H or T", letter(action))),
        }
    }

    fn status(&self) -> Fact {
        let is_stopped = self.is_halted || self.is_out_of_operation;
        Fact::Status(if is_stopped { FeedStatus::Halted } else { FeedStatus::Trading })
    }
}

/// A text field, without the spaces that pad it.
fn alpha(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| text.is_ascii()).map(str::trim_end)
}

#[inline]
fn side(byte: u8) -> Result<Side, String> {
    // One test that always passes, as the side itself is a coin toss.
    if u8::from(byte == b'B') + u8::from(byte == b'S') == 0 {
        return Err(format!("the side is {}, not B or S", letter(byte)));
    }
    Ok(if byte == b'B' { Side::Buy } else { Side::Sell })
}
