//! CBOE Rule 6.8.06(c): each review period's in-person agency trades set the next one's spokes.

use std::collections::BTreeMap;

use super::wheel::{Units, holder};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::instruments::InstrumentIx;
use crate::rulebooks::cboe::classes::floor_series;
use crate::rulebooks::cboe::{Cboe, class_name};
use crate::settings::check_percent;
use crate::{
    Capacity, Date, Event, EventKind, FloorTrade, Id, Participant, Percent, Phase, Qty, Reason,
    Reviewed, Rule, Symbol, WheelShare,
};

/// A class's percentages, and the counts that will replace them. Both are by maker or unit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Review {
    /// The present period's first day. `None` before the venue's first.
    pub began: Option<Date>,
    /// The shares of the wheel. None is 0.
    pub shares: BTreeMap<Participant, Percent>,
    /// The present period's contracts.
    pub volumes: BTreeMap<Participant, Volumes>,
}

/// One maker's contracts in one period.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Volumes {
    /// Against a broker or the book.
    pub in_person: Qty,
    /// From the wheel.
    pub raes: Qty,
}

impl Volumes {
    pub(super) fn add_raes(&mut self, qty: Qty) {
        self.raes = Qty(self.raes.0.saturating_add(qty.0));
    }
}

impl Review {
    pub(crate) fn is_possible(&self) -> bool {
        self.shares.values().all(|&share| check_percent("percent", share).is_ok())
    }

    pub(super) fn share_of(&self, holder: &Participant) -> Percent {
        self.shares.get(holder).copied().unwrap_or_default()
    }

    pub(super) fn volumes_of(&mut self, maker: &Participant, units: &Units) -> &mut Volumes {
        self.volumes.entry(holder(maker, units).clone()).or_default()
    }

    /// Each holder's part in the period so far, with the share that it would get if that ended now.
    fn standing(&self, class: &Symbol) -> Vec<Reviewed> {
        let Some(began) = self.began else { return Vec::new() };
        let total: u128 = self.volumes.values().map(|it| u128::from(it.in_person.0)).sum();
        let reviewed = |(holder, &Volumes { in_person, raes }): (&Participant, &Volumes)| {
            let earned =
                (u128::from(in_person.0) * Percent::ALL.nanos() as u128).checked_div(total);
            let percent = earned.map_or(self.share_of(holder), |it| Percent::from_nanos(it as i64));
            Reviewed {
                class: class.clone(),
                participant: holder.clone(),
                began,
                in_person,
                raes,
                percent,
            }
        };
        self.volumes.iter().map(reviewed).collect()
    }

    fn end_period(&mut self, class: &Symbol, today: Date) -> Vec<Reviewed> {
        let standing = self.standing(class);
        if standing.iter().any(|it| it.in_person > Qty::ZERO) {
            let earners = standing.iter().filter(|it| it.percent > Percent::ZERO);
            self.shares = earners.map(|it| (it.participant.clone(), it.percent)).collect();
        }
        self.began = Some(today);
        self.volumes.clear();
        standing
    }
}

impl Cboe {
    pub(crate) fn review_periods(&self) -> Vec<Reviewed> {
        self.classes.iter().flat_map(|(name, class)| class.state.review.standing(name)).collect()
    }

    /// Ends the periods that do not reach `today`, which has just begun.
    pub(crate) fn review_classes(&mut self, kernel: &Kernel, today: Date, events: &mut Vec<Event>) {
        let mut ended = Vec::new();
        for (name, class) in &mut self.classes {
            let (review, days) = (&mut class.state.review, class.state.settings.review_days);
            let age = today.duration_since(*review.began.get_or_insert(today));
            if age.as_hours() >= i64::from(days) * 24 {
                ended.extend(review.end_period(name, today));
            }
        }
        ended.into_iter().for_each(|reviewed| kernel.emit(events, EventKind::Reviewed(reviewed)));
    }

    /// Counts a trade for the market maker in it, unless it has two or none.
    #[inline(never)]
    pub(crate) fn count_in_person(
        &mut self,
        kernel: &Kernel,
        ix: InstrumentIx,
        parties: [(AccountIx, Capacity); 2],
        qty: Qty,
    ) {
        let mut makers =
            parties.into_iter().filter(|&(_, capacity)| capacity == Capacity::MarketMaker);
        if let (Some((maker, _)), None) = (makers.next(), makers.next())
            && kernel.instruments[ix].settings.raes
            && let Some(class) = self.classes.get_mut(class_name(kernel, ix))
        {
            let volumes =
                class.state.review.volumes_of(&kernel.accounts[maker].name, &self.dpm_units);
            volumes.in_person = Qty(volumes.in_person.0.saturating_add(qty.0));
        }
    }

    /// Returns the series, which the caller must settle.
    pub(crate) fn floor_trade(
        &mut self,
        kernel: &mut Kernel,
        trade: &FloorTrade,
        events: &mut Vec<Event>,
    ) -> Result<InstrumentIx, Reason> {
        let FloorTrade { ref symbol, price, qty, ref buyer, ref seller } = *trade;
        let ix = floor_series(kernel, symbol)?;

        let settings = kernel.trading_settings(Some(ix))?;
        settings.check_qty(qty)?;
        settings.check_price(price)?;
        if qty > Qty::MAX {
            return Err(Reason::Overflow);
        } else if kernel.phase(ix) != Phase::Continuous {
            return Err(Reason::NotContinuous);
        }
        let parties = [buyer, seller].map(|(name, _)| kernel.party_without_order(name, Id::FLOOR));
        self.count_in_person(kernel, ix, [(parties[0].0, buyer.1), (parties[1].0, seller.1)], qty);
        kernel.alone(|_| {
            [
                "a trade in the crowd".into(),
                "the operator recorded it, and the book had no part".into(),
            ]
        });
        kernel.record_trade(ix, parties, (price, qty), None, Rule::Floor, events);
        Ok(ix)
    }

    pub(crate) fn set_wheel_share(&mut self, share: &WheelShare) -> Result<(), Reason> {
        let shares = &mut self.class_mut(&share.class)?.review.shares;
        check_percent("percent", share.percent)?;
        let others = shares.iter().filter(|(holder, _)| **holder != share.participant);
        let total =
            others.fold(share.percent.nanos(), |sum, (_, it)| sum.saturating_add(it.nanos()));
        check_percent("the class's total", Percent::from_nanos(total))?;
        shares.insert(share.participant.clone(), share.percent);
        shares.retain(|_, percent| *percent > Percent::ZERO);
        Ok(())
    }
}
