//! The market's events as Nasdaq and Databento deliver them: ITCH in gzip, and DBN in zstd.

use std::ffi::c_char;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use dbn::encode::{DbnEncoder, EncodeRecord};
use dbn::{FlagSet, MboMsg, Metadata, RecordHeader, SType, Schema, rtype};
use flate2::write::GzEncoder;

use super::market::{Event, Market, Order};

/// The start of 30 January 2019 in New York.
const MIDNIGHT: u64 = 1_548_824_400_000_000_000;

pub fn itch(path: &Path, seed: u64, events: usize) -> Result<()> {
    let mut file = BufWriter::new(GzEncoder::new(File::create(path)?, Default::default()));
    let mut market = Market::new(seed);
    for number in 0..events as u64 {
        let (clock, event) = market.step();
        let price = |order: Order| (order.cents * 100).to_be_bytes();
        let (kind, order, body) = match event {
            Event::Add(it) => {
                let (side, stock) =
                    (if it.is_buy { b"B" } else { b"S" }, format!("S{:<7}", it.stock));
                (
                    b'A',
                    it,
                    [side, &it.shares.to_be_bytes()[..], stock.as_bytes(), &price(it)].concat(),
                )
            }
            Event::Delete(it) => (b'D', it, Vec::new()),
            Event::Replace { old, new } => (
                b'U',
                old,
                [&new.id.to_be_bytes()[..], &new.shares.to_be_bytes(), &price(new)].concat(),
            ),
            Event::Execute(it, shares) => {
                (b'E', it, [&shares.to_be_bytes()[..], &number.to_be_bytes()].concat())
            }
        };
        let lead = [0, 19 + body.len() as u8, kind];
        // The time has six bytes, after two of a tracking number.
        let (locate, time) = (order.stock.to_be_bytes(), clock.to_be_bytes());
        file.write_all(&[&lead[..], &locate, &time, &order.id.to_be_bytes(), &body].concat())?;
    }
    Ok(file.into_inner().map_err(|it| it.into_error())?.finish().map(drop)?)
}

pub fn dbn(path: &Path, seed: u64, events: usize) -> Result<()> {
    let metadata =
        Metadata::builder().dataset("XNAS.ITCH").schema(Some(Schema::Mbo)).start(MIDNIGHT);
    let metadata = metadata.stype_in(Some(SType::RawSymbol)).stype_out(SType::InstrumentId).build();
    let mut packed = zstd::Encoder::new(File::create(path)?, 0)?;
    let mut encoder = DbnEncoder::new(&mut packed, &metadata)?;
    let (mut market, mut rng) = (Market::new(seed), fastrand::Rng::with_seed(seed));
    for sequence in 0..events as u32 {
        let ((clock, event), delay) = (market.step(), rng.i32(165_000..167_000));
        let mut put = |action: u8, order: Order| {
            let time = MIDNIGHT + clock;
            encoder.encode_record(&MboMsg {
                hd: RecordHeader::new::<MboMsg>(rtype::MBO, 2, order.stock.into(), time),
                order_id: order.id,
                price: i64::from(order.cents) * 10_000_000,
                size: order.shares,
                flags: FlagSet::empty().set_last(),
                channel_id: 0,
                action: action as c_char,
                side: if order.is_buy { b'B' } else { b'A' } as c_char,
                ts_recv: time + delay as u64,
                ts_in_delta: delay,
                sequence,
            })
        };
        match event {
            Event::Add(order) => put(b'A', order)?,
            Event::Delete(order) => put(b'C', order)?,
            Event::Replace { old, new } => put(b'C', old).and(put(b'A', new))?,
            Event::Execute(order, shares) => {
                let filled = Order { shares, ..order };
                put(b'T', Order { id: 0, is_buy: !order.is_buy, ..filled })?;
                put(b'F', filled).and(put(b'C', filled))?;
            }
        }
    }
    Ok(packed.finish().map(drop)?)
}
