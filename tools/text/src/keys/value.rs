//! How a value of each type is read and written.

use std::time::Duration;

use tapebook::{
    Certificates, Date, Grounds, Marking, Money, Participant, ParticipantKind, Peg, Penalty,
    Percent, Price, Qty, Ranking, Right, SecurityKind, SelfTrade, Simulation, Source, Symbol,
    TimeOfDay, Timestamp, Wheel,
};

use super::lead_makers;
use crate::Record;
use crate::read::fields::{Fields, Taken, named};
use crate::values::{Length, local_time};
use crate::vocabulary::Shape;

const OFF: &[&str] = &["off", "none", "false"];

pub(super) trait Value: Sized {
    const SHAPE: Shape;

    fn take(fields: &mut Fields, field: &'static str) -> Taken<Self>;

    fn add(&self, record: &mut Record, field: &'static str);
}

macro_rules! values {
    ($($type:ty: $shape:ident, $take:expr, $add:expr;)+) => {$(
        impl Value for $type {
            const SHAPE: Shape = Shape::$shape;

            fn take(fields: &mut Fields, field: &'static str) -> Taken<Self> {
                $take(fields, field)
            }

            fn add(&self, record: &mut Record, field: &'static str) {
                let add: for<'a> fn(&'a mut Record, &'static str, Self) -> &'a mut Record = $add;
                add(record, field, *self);
            }
        }
    )+};
}

macro_rules! named_values {
    ($($type:ty),+) => {
        values! { $($type: Word, named!($type), |record, field, it| record.name(field, it.name());)+ }
    };
}

values! {
    bool: Word, Fields::flag, Record::flag;
    u16: Count, Fields::count, Record::number;
    u64: Count, Fields::count, Record::number;
    Qty: Count, Fields::qty, |record, field, it| record.number(field, it.0);
    Price: Decimal, Fields::price, Record::price;
    Money: Decimal, Fields::money, Record::money;
    Percent: Percent, Fields::percent, Record::plain;
    Duration: Length, Fields::length, |record, field, it| record.plain(field, Length(it));
    Date: Time, Fields::date, Record::plain;
    Timestamp: Time, Fields::time, Record::time;
    TimeOfDay: Prose, |fields: &mut Fields, field| fields.parsed(field, local_time), Record::plain;
}

named_values!(Source, Grounds, Peg, SelfTrade, Right, Wheel);
named_values!(Marking, Ranking, Penalty, ParticipantKind, Simulation, SecurityKind);

/// In a table `none` would be an empty cell, and the listing would pass as having certificates.
impl Value for Certificates {
    const SHAPE: Shape = Shape::Word;

    fn take(fields: &mut Fields, field: &'static str) -> Taken<Self> {
        if fields.skip_word(field, &[Self::None.name()]) {
            return Ok(Some(Self::None));
        }
        named!(Self)(fields, field)
    }

    fn add(&self, record: &mut Record, field: &'static str) {
        record.name(field, self.name());
    }
}

impl Value for Participant {
    const SHAPE: Shape = Shape::Word;

    fn take(fields: &mut Fields, field: &'static str) -> Taken<Self> {
        fields.name(field)
    }

    fn add(&self, record: &mut Record, field: &'static str) {
        record.text(field, self);
    }
}

/// What `off` turns off.
impl<V: Value> Value for Option<V> {
    const SHAPE: Shape = V::SHAPE;

    fn take(fields: &mut Fields, field: &'static str) -> Taken<Self> {
        if fields.skip_word(field, OFF) {
            return Ok(Some(None));
        }
        Ok(V::take(fields, field)?.map(Some))
    }

    fn add(&self, record: &mut Record, field: &'static str) {
        match self {
            Some(value) => value.add(record, field),
            None => _ = record.name(field, "off"),
        }
    }
}

/// `off` may be a symbol, so none is written as nothing.
impl Value for Option<Symbol> {
    const SHAPE: Shape = Shape::Word;

    fn take(fields: &mut Fields, field: &'static str) -> Taken<Self> {
        Ok(fields.name(field)?.map(Some))
    }

    fn add(&self, record: &mut Record, field: &'static str) {
        record.maybe(field, self.as_ref(), Record::text);
    }
}

impl Value for Vec<(Participant, Percent)> {
    const SHAPE: Shape = Shape::Prose;

    fn take(fields: &mut Fields, field: &'static str) -> Taken<Self> {
        if fields.skip_word(field, OFF) {
            return Ok(Some(Vec::new()));
        }
        fields.parsed(field, lead_makers::parse)
    }

    fn add(&self, record: &mut Record, field: &'static str) {
        let shares = self.iter().map(|(maker, share)| (maker.as_str(), share));
        record.text(field, lead_makers::spell(shares));
    }
}
