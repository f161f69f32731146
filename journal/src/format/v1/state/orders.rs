//! The live orders of a state, which go one at a time, as a large book cannot be copied whole.

use tapebook::image::{ExtraImage, Image, OrderImage};
use tapebook::{OrderNumber, Participant, Price, Qty, State};

use super::super::names::{Id, NameReader, NameWriter};
use super::super::orders::Term;
use super::super::{DecodeError, put, take};
use super::{Part, out_of_place};

pub(super) fn encode(state: &State, bytes: &mut Vec<u8>) {
    let (mut names, mut level) = (NameWriter::default(), None);
    for (instrument, order) in Image::orders(state) {
        let OrderImage {
            participant,
            id,
            number,
            arrival,
            side,
            price,
            open,
            filled,
            tif,
            capacity,
            is_exposed,
            extra,
        } = order;
        if level.replace((instrument, side, price)) != level {
            let (instrument, side, price) =
                (instrument as u32, side.into(), price.map(Price::nanos));
            put(&Part::Level { instrument, side, price }, bytes);
        }
        if let Some(ExtraImage { terms, cap, reserve }) = extra.as_deref() {
            let (terms, cap) = (Term::store(terms), cap.map(Price::nanos));
            put(&Part::Extra { terms, cap, reserve: reserve.0 }, bytes);
        }
        if is_exposed {
            put(&Part::Exposed, bytes);
        }
        let part = Part::Order {
            participant: names.store(&participant.0),
            id: Id::store(&id),
            number: number.0,
            arrival,
            open: open.0,
            filled: filled.0,
            tif: tif.into(),
            capacity: capacity.into(),
        };
        put(&part, bytes);
    }
}

pub(super) fn decode(mut bytes: &[u8], state: &mut State) -> Result<(), DecodeError> {
    let (mut names, mut level, mut extra) = (NameReader::default(), None, None);
    let mut is_exposed = false;
    while !bytes.is_empty() {
        match take(&mut bytes)? {
            Part::Level { instrument, side, price } if extra.is_none() && !is_exposed => {
                level = Some((instrument, side, price));
            }
            Part::Extra { terms, cap, reserve } if extra.is_none() && !is_exposed => {
                let (terms, cap) = (Term::load(terms)?, cap.map(Price::from_nanos));
                extra = Some(Box::new(ExtraImage { terms, cap, reserve: Qty(reserve) }));
            }
            Part::Exposed if !is_exposed => is_exposed = true,
            Part::Order { participant, id, number, arrival, open, filled, tif, capacity } => {
                let (instrument, side, price) = level.ok_or_else(out_of_place)?;
                let order = OrderImage {
                    participant: Participant(names.load(participant)?),
                    id: id.load()?,
                    number: OrderNumber(number),
                    arrival,
                    side: side.into(),
                    price: price.map(Price::from_nanos),
                    open: Qty(open),
                    filled: Qty(filled),
                    tif: tif.into(),
                    capacity: capacity.into(),
                    is_exposed: std::mem::take(&mut is_exposed),
                    extra: extra.take(),
                };
                Image::restore_order(state, instrument as usize, order)
                    .map_err(DecodeError::new)?;
            }
            _ => return Err(out_of_place()),
        }
    }
    if extra.is_some() || is_exposed { Err(out_of_place()) } else { Ok(()) }
}
