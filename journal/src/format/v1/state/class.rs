//! An option class: its makers, its wheel and its review period.

use serde::{Deserialize, Serialize};
use tapebook::image::{ClassState, Maker, Review, Revolution, Seat, Volumes};
use tapebook::{Percent, Qty, Symbol};

use super::super::DecodeError;
use super::super::enums::Direction;
use super::super::names::text;
use super::super::settings::ClassSetting;
use super::super::values::Date;
use super::load_all;

#[derive(Serialize, Deserialize)]
pub(super) struct Class<'a> {
    name: &'a str,
    settings: Vec<ClassSetting>,
    direction: Direction,
    /// Each with the most that it takes in a turn.
    makers: Vec<(&'a str, Option<u64>)>,
    /// Each with what it has still to get.
    seats: Vec<(&'a str, u64)>,
    taken: u64,
    began: Option<Date>,
    shares: Vec<(&'a str, i64)>,
    /// In person, and from the wheel.
    volumes: Vec<(&'a str, u64, u64)>,
}

impl<'a> Class<'a> {
    pub fn store(name: &'a Symbol, class: &'a ClassState) -> Self {
        let ClassState { settings, direction, makers, revolution, review } = class;
        let (Revolution { seats, taken }, Review { began, shares, volumes }) = (revolution, review);
        let makers =
            makers.iter().map(|Maker { name, max_qty }| (name.as_str(), max_qty.map(|it| it.0)));
        let volumes = volumes
            .iter()
            .map(|(holder, Volumes { in_person, raes })| (holder.as_str(), in_person.0, raes.0));
        Self {
            name: name.as_str(),
            settings: ClassSetting::store(settings),
            direction: (*direction).into(),
            makers: makers.collect(),
            seats: seats.iter().map(|Seat { maker, left }| (maker.as_str(), left.0)).collect(),
            taken: taken.0,
            began: began.map(Date::store),
            shares: shares.iter().map(|(holder, it)| (holder.as_str(), it.nanos())).collect(),
            volumes: volumes.collect(),
        }
    }

    pub fn load(self) -> Result<(Symbol, ClassState), DecodeError> {
        let makers = load_all(self.makers, |(name, max_qty)| {
            Ok(Maker { name: text(name)?, max_qty: max_qty.map(Qty) })
        })?;
        let seats = load_all(self.seats, |(maker, left)| {
            Ok(Seat { maker: text(maker)?, left: Qty(left) })
        })?;
        let shares =
            load_all(self.shares, |(holder, it)| Ok((text(holder)?, Percent::from_nanos(it))))?;
        let volumes = load_all(self.volumes, |(holder, in_person, raes)| {
            Ok((text(holder)?, Volumes { in_person: Qty(in_person), raes: Qty(raes) }))
        })?;
        let class = ClassState {
            settings: ClassSetting::load(self.settings)?,
            direction: self.direction.into(),
            makers,
            revolution: Revolution { seats: seats.into(), taken: Qty(self.taken) },
            review: Review {
                began: self.began.map(Date::load).transpose()?,
                shares: shares.into_iter().collect(),
                volumes: volumes.into_iter().collect(),
            },
        };
        Ok((text(self.name)?, class))
    }
}
