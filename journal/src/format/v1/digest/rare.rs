//! The words of all that a plain order does not give. A new event takes the next kind's number.

use tapebook::{EventKind, Exposed, Fees, Indication, Participant, Symbol, Terms, Timestamp};

use super::super::depository::DepositoryEvent;
use super::super::enums::{
    AlertReason, Auction, Change, DeliveryEnd, NewsStage, OpeningRule, Phase, PhaseReason,
    PriceRule, RequoteReason, ResumeReason, Rule,
};
use super::super::equities::CorporateAction;
use super::super::orders::Term;
use super::super::{UNSTORED, put};
use super::{EventDigest, hashed, id, lead, name, order, price, side};

fn symbol(symbol: Option<&Symbol>) -> [u64; 2] {
    symbol.map_or([0; 2], |symbol| name(&symbol.0))
}

fn participant(participant: Option<&Participant>) -> [u64; 2] {
    participant.map_or([0; 2], |participant| name(&participant.0))
}

fn instant(time: Option<Timestamp>) -> [u64; 2] {
    time.map_or([0; 2], |time| [1, time.nanos()])
}

fn indication(it: &Indication) -> [u64; 4] {
    [price(it.price), it.qty.0, it.imbalance.0, it.imbalance_side.map_or(2, side).into()]
}

impl EventDigest {
    #[inline(never)]
    pub(super) fn put_terms(&mut self, terms: &Terms) {
        self.put_stored(&Term::store(terms));
    }

    /// Pads with zeros to a whole word.
    fn put_stored(&mut self, stored: &impl serde::Serialize) {
        put(stored, &mut self.waiting);
        self.waiting.resize(self.waiting.len().next_multiple_of(8), 0);
    }

    #[inline(never)]
    pub(super) fn put_fees(&mut self, fees: &Fees) {
        for fee in [fees.buyer.nanos(), fees.seller.nanos()] {
            self.put([fee as u64, (fee >> 64) as u64]);
        }
    }

    fn put_exposed(&mut self, e: &Exposed) {
        self.put(order(&e.order));
        self.put([e.qty.0, price(e.price), e.until.nanos()]);
    }

    /// Each starts with its lead, the sequence number, the time and its symbol.
    #[inline(never)]
    pub(super) fn put_rare(&mut self, seq: u64, time: u64, kind: &EventKind) {
        let [s0, s1] = symbol(kind.symbol());
        let head = |lead| [lead, seq, time, s0, s1];
        match kind {
            EventKind::Rejected(e) => {
                self.put(head(4));
                self.put(participant(e.participant.as_ref()));
                self.put(e.id.as_ref().map_or([u64::MAX; 2], id));
                self.put(hashed(e.reason.code()));
            }
            EventKind::Halted(e) => {
                self.put(head(5));
                self.put(hashed(e.reason.name()));
            }
            EventKind::Resumed(e) => self.put(head(lead([6, ResumeReason::from(e.reason) as u8]))),
            EventKind::FilingRecorded(e) => {
                self.put(head(7));
                self.put(name(&e.participant.0));
            }
            EventKind::ClosureAnnounced(e) => {
                self.put(head(lead([8, e.date.month() as u8, e.date.day() as u8])));
                self.put([e.date.year() as u64]);
                self.put(instant(e.close));
            }
            EventKind::Restated(e) => {
                let change = Change::from(e.change) as u8;
                let (has_price, has_stop) =
                    (e.price.is_some().into(), e.stop_price.is_some().into());
                self.put(head(lead([9, side(e.side), change, has_price, has_stop])));
                self.put(order(&e.order));
                self.put([e.open.0, e.price.map_or(0, price)]);
                if let Some(stop) = e.stop_price {
                    self.put([price(stop)]);
                }
            }
            EventKind::MassCancelled(e) => {
                self.put(head(lead([10, e.request.side.map_or(2, side)])));
                self.put(participant(e.request.participant.as_ref()));
                self.put([e.count]);
            }
            EventKind::Phase(e) => {
                let (phase, reason) = (Phase::from(e.phase), PhaseReason::from(e.reason));
                self.put(head(lead([11, phase as u8, reason as u8])));
                self.put(instant(e.until));
            }
            EventKind::Indicative(e) => {
                self.put(head(lead([12, Auction::from(e.auction) as u8])));
                self.put(e.indication.as_ref().map_or([0; 4], indication));
            }
            EventKind::Auction(e) => {
                let (auction, rule) = (Auction::from(e.auction), PriceRule::from(e.rule));
                self.put(head(lead([13, auction as u8, rule as u8])));
                self.put(indication(&e.result));
            }
            EventKind::News(e) => {
                self.put(head(lead([14, NewsStage::from(e.stage) as u8])));
                self.put(instant(e.quote_time));
                self.put(instant(e.trade_time));
            }
            EventKind::Alert(e) => {
                self.put(head(lead([15, AlertReason::from(e.reason) as u8])));
                self.put(participant(e.participant.as_ref()));
                self.put(participant(e.counterparty.as_ref()));
            }
            EventKind::Killed(who) => {
                self.put(head(16));
                self.put(name(&who.0));
            }
            EventKind::Reinstated(who) => {
                self.put(head(17));
                self.put(name(&who.0));
            }
            EventKind::Busted(trade) => self.put_trade(18, seq, time, trade),
            EventKind::Exposed(e) => {
                self.put(head(lead([19, side(e.side)])));
                self.put_exposed(e);
            }
            EventKind::Indicated(e) => {
                self.put(head(lead([20, side(e.side)])));
                self.put_exposed(e);
            }
            EventKind::LoggedOn(e) => {
                self.put(head(lead([21, e.max_qty.is_some().into()])));
                self.put(name(&e.class.0));
                self.put(name(&e.participant.0));
                self.put([e.max_qty.map_or(0, |qty| qty.0)]);
            }
            EventKind::LoggedOff(e) => {
                self.put(head(22));
                self.put(name(&e.class.0));
                self.put(name(&e.participant.0));
            }
            EventKind::AutoQuote(e) => {
                self.put(head(23));
                self.put([price(e.bid), price(e.ask)]);
            }
            EventKind::Opened(e) => {
                self.put(head(lead([
                    24,
                    OpeningRule::from(e.rule) as u8,
                    e.price.is_some().into(),
                ])));
                self.put([e.price.map_or(0, price), e.qty.0, price(e.bid), price(e.ask)]);
            }
            EventKind::Reviewed(e) => {
                self.put(head(lead([25, e.began.month() as u8, e.began.day() as u8])));
                self.put(name(&e.class.0));
                self.put(name(&e.participant.0));
                self.put([
                    e.began.year() as u64,
                    e.in_person.0,
                    e.raes.0,
                    e.percent.nanos() as u64,
                ]);
            }
            EventKind::Delivered(e) => {
                self.put(head(lead([26, side(e.side), Rule::from(e.rule) as u8])));
                self.put(order(&e.order));
                self.put(order(&e.to));
                self.put([e.delivery, e.qty.0, price(e.price), e.until.nanos()]);
            }
            EventKind::DeliveryEnded(e) => {
                self.put(head(lead([27, DeliveryEnd::from(e.reason) as u8])));
                self.put([e.delivery, e.filled.0, e.returned.0]);
            }
            EventKind::Requoted(e) => {
                self.put(head(lead([28, side(e.side), RequoteReason::from(e.reason) as u8])));
                self.put(name(&e.participant.0));
                self.put([e.qty.0, price(e.price)]);
            }
            EventKind::Announced(e) => {
                self.put(head(lead([29, side(e.side)])));
                self.put(order(&e.order));
                self.put([e.qty.0, price(e.price), e.until.nanos()]);
            }
            EventKind::CorporateActionAnnounced(e) => {
                self.put(head(30));
                self.put_stored(&CorporateAction::store(e));
            }
            EventKind::CorporateActionApplied(e) => {
                self.put(head(31));
                self.put_stored(&CorporateAction::store(e));
            }
            EventKind::Depository(e) => {
                self.put(head(32));
                self.put_stored(&DepositoryEvent::store(e));
            }
            _ => unreachable!("{UNSTORED}"),
        }
    }
}
