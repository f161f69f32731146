//! Option classes: their makers, AutoQuotes, floor trades and review periods.

use jiff::ToSpan;
use tapebook::{
    AutoQuote, Capacity, ClassListing, ClassSettings, Date, Direction, FloorTrade, Id, LogOff,
    LogOn, Participant, Percent, Phase, Price, Qty, Rule, Symbol, WheelShare,
};

use super::allocation::WHOLE;
use super::orders::{check_price, check_qty};
use super::wheel::Slot;
use super::{Faults, Instrument, Model, Name, Outcome};

#[derive(Clone)]
pub(super) struct Class {
    pub name: Symbol,
    pub settings: ClassSettings,
    pub direction: Direction,
    /// In log-on order.
    pub makers: Vec<LogOn>,
    /// What is left of the wheel's revolution.
    pub revolution: Vec<Slot>,
    shares: Vec<(Participant, Percent)>,
    /// The first day of the review period.
    pub began: Option<Date>,
    /// Each of the period's trades: its maker or unit, and its in-person and its RAES contracts.
    pub tally: Vec<(Participant, [Qty; 2])>,
}

impl Class {
    pub fn share(&self, holder: &Participant) -> Percent {
        self.shares.iter().find(|it| it.0 == *holder).map_or(Percent::ZERO, |it| it.1)
    }
}

impl Instrument {
    pub(super) fn class(&self) -> &Symbol {
        self.series.class.as_ref().or(self.settings.underlying.as_ref()).unwrap_or(&self.symbol)
    }

    pub(super) fn has_makers(&self) -> bool {
        self.settings.raes || self.settings.rapid_opening
    }
}

pub(super) fn is_in_range(it: &ClassSettings) -> bool {
    [it.raes_max.0, it.spoke.0, it.wedge].iter().all(|size| (1..=10_000).contains(size))
        && (1..=it.raes_max.0).contains(&it.variable_min.0)
        && (1..=14).contains(&it.review_days)
}

impl Model {
    pub(super) fn known_class(&self, name: &Symbol, faults: &mut Faults) -> Option<&Class> {
        let class = self.classes.iter().find(|it| it.name == *name);
        faults.add_if(class.is_none(), "unknown_class");
        class
    }

    /// The class `name`, which is set up if it is new.
    pub(super) fn class(&mut self, name: &Symbol) -> &mut Class {
        if self.classes.iter().all(|it| it.name != *name) {
            let (settings, direction, makers, revolution, shares, tally) = Default::default();
            let (name, began) = (name.clone(), self.today());
            let new = Class { name, settings, direction, makers, revolution, shares, began, tally };
            self.classes.push(new);
            self.classes.sort_by(|a, b| a.name.cmp(&b.name));
        }
        self.classes.iter_mut().find(|it| it.name == *name).expect("it is there")
    }

    pub(super) fn set_class(&mut self, listing: &ClassListing) {
        let class = self.class(&listing.class);
        if class.settings != listing.settings {
            class.settings = listing.settings;
            class.revolution.clear();
        }
    }

    /// The name under which a maker's contracts and share are kept.
    pub(super) fn unit(&self, maker: &Participant) -> Participant {
        let member = self.members.iter().rfind(|it| it.participant == *maker);
        member.and_then(|it| it.dpm_unit.clone()).unwrap_or(maker.clone())
    }

    pub(super) fn check_log_on(&self, log_on: &LogOn, faults: &mut Faults) {
        let Some(Class { settings, .. }) = self.known_class(&log_on.class, faults) else { return };
        faults.add_if(self.killed.contains(&log_on.participant), "killed");

        let is_under = log_on.max_qty.is_some_and(|most| most < settings.variable_min);
        faults.add_if(is_under, "bad_settings");
    }

    pub(super) fn log_on(&mut self, log_on: &LogOn) {
        let makers = &mut self.class(&log_on.class).makers;
        match makers.iter_mut().find(|it| it.participant == log_on.participant) {
            Some(known) => *known = log_on.clone(),
            None => makers.push(log_on.clone()),
        }
        self.report(Outcome::LoggedOn(log_on.clone()));
    }

    pub(super) fn check_log_off(&self, log_off: &LogOff, faults: &mut Faults) {
        let Some(class) = self.known_class(&log_off.class, faults) else { return };
        let is_off = class.makers.iter().all(|it| it.participant != log_off.participant);
        faults.add_if(is_off, "not_logged_on");
    }

    pub(super) fn log_off(&mut self, log_off: &LogOff) {
        self.class(&log_off.class).makers.retain(|it| it.participant != log_off.participant);
        self.vacate_seat(&log_off.class, &log_off.participant);
        self.report(Outcome::LoggedOff(log_off.clone()));
    }

    pub(super) fn log_off_everywhere(&mut self, maker: &Participant) {
        let everyone = Vec::from_iter(self.classes.iter().flat_map(|it| it.makers.clone()));
        for it in everyone.into_iter().filter(|it| it.participant == *maker) {
            self.log_off(&LogOff::new(it.participant, it.class));
        }
    }

    pub(super) fn check_autoquote(&self, quote: &AutoQuote, faults: &mut Faults) {
        let Some(book) = self.matched_here(&quote.symbol, faults) else { return };
        faults.add_if(!book.has_makers(), "not_offered");
        if quote.bid != Price::ZERO {
            check_price(&book.settings, quote.bid, faults);
        }
        check_price(&book.settings, quote.ask, faults);
        faults.add_if(quote.bid >= quote.ask, "crossed_quote");
        let width = quote.ask.nanos().saturating_sub(quote.bid.nanos());
        faults.add_if(width / book.settings.tick.nanos() > 10_000, "bad_terms");
    }

    pub(super) fn set_autoquote(&mut self, quote: &AutoQuote) {
        let at = self.find_or_list(&quote.symbol);
        self.instruments[at].autoquote = Some([quote.bid, quote.ask]);
        self.report(Outcome::AutoQuote(quote.clone()));
    }

    pub(super) fn check_floor_trade(&self, trade: &FloorTrade, faults: &mut Faults) {
        let Some(book) = self.matched_here(&trade.symbol, faults) else { return };
        faults.add_if(!book.has_makers(), "not_offered");
        faults.add_if(book.phase == Phase::Halted, "halted");
        faults.add_if(book.phase == Phase::Closed, "market_closed");
        check_qty(&book.settings, trade.qty, faults);
        check_price(&book.settings, trade.price, faults);
        faults.add_if(trade.qty > Qty::MAX, "overflow");
        faults.add_if(book.phase != Phase::Continuous, "not_continuous");
    }

    pub(super) fn floor_trade(&mut self, trade: &FloorTrade) {
        let at = self.find_or_list(&trade.symbol);
        let parties = [&trade.buyer, &trade.seller];
        let names = parties.map(|it| Name::without_order(&it.0, Id::FLOOR));
        self.trade(at, names.each_ref(), trade.price, trade.qty, None, Rule::Floor);
        self.count_in_person(at, parties.map(|it| (&it.0, it.1)), trade.qty);
    }

    pub(super) fn count_in_person(
        &mut self,
        at: usize,
        parties: [(&Participant, Capacity); 2],
        qty: Qty,
    ) {
        let makers = Vec::from_iter(parties.iter().filter(|it| it.1 == Capacity::MarketMaker));
        let book = &self.instruments[at];
        if let ([(maker, _)], true) = (&makers[..], book.settings.raes) {
            let (class, unit) = (book.class().clone(), self.unit(maker));
            self.class(&class).tally.push((unit, [qty, Qty::ZERO]));
        }
    }

    pub(super) fn check_share(&self, share: &WheelShare, faults: &mut Faults) {
        let Some(class) = self.known_class(&share.class, faults) else { return };
        let others = class.shares.iter().filter(|it| it.0 != share.participant);
        let room = Percent::ALL.nanos() - others.map(|it| it.1.nanos()).sum::<i64>();
        faults.add_if(!(0..=room).contains(&share.percent.nanos()), "bad_settings");
    }

    pub(super) fn set_share(&mut self, share: &WheelShare) {
        let shares = &mut self.class(&share.class).shares;
        shares.retain(|it| it.0 != share.participant);
        shares.push((share.participant.clone(), share.percent));
    }

    /// As a day begins, ends each review period that has had its days.
    pub(super) fn review(&mut self) {
        let (today, mut outcomes) = (self.date(), Vec::new());
        for class in &mut self.classes {
            let began = *class.began.get_or_insert(today);
            if today < began + i64::from(class.settings.review_days).days() {
                continue;
            }
            let mut tally = std::mem::take(&mut class.tally);
            tally.sort();
            let totals = Vec::from_iter(tally.chunk_by(|a, b| a.0 == b.0).map(|own| {
                let sum = |kind: usize| own.iter().map(|it| u128::from(it.1[kind].0)).sum::<u128>();
                (own[0].0.clone(), [0, 1].map(|kind| sum(kind).min(u64::MAX.into())))
            }));
            let all: u128 = totals.iter().map(|(_, [in_person, _])| in_person).sum();
            if all > 0 {
                let percent = |own: u128| Percent::from_nanos((own * WHOLE / all) as i64);
                class.shares = totals.iter().map(|it| (it.0.clone(), percent(it.1[0]))).collect();
            }
            class.began = Some(today);
            for (participant, contracts) in totals {
                let [in_person, raes] = contracts.map(|it| Qty(it as u64));
                let (percent, class) = (class.share(&participant), class.name.clone());
                let it = Outcome::Reviewed { class, participant, began, in_person, raes, percent };
                outcomes.push(it);
            }
        }
        outcomes.into_iter().for_each(|it| self.report(it));
    }
}
