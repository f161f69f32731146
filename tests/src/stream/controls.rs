//! Commands that steer a running market: holds, news, limits, the kill switch and busts.

use tapebook::{
    Action, BookView, Bust, Halt, HaltReason, Limits, MassCancel, Membership, Money, News,
    NewsStage, Phase, Qty, SetPhase, Side, Symbol, Timestamp, TradeId,
};

use super::options::UNITS;
use super::{DAY, Feature, PARTICIPANTS, SECOND, Stream, parse};

impl Stream {
    /// A command of one of this stream's features, if it has one with commands.
    pub(super) fn control(&mut self) -> Option<Action> {
        use Feature::{Busts, Holds, Kill, Limits, MassCancel, News, Raes};
        if self.one_in(5) {
            return self.new_rules().map(Action::from);
        }
        if self.home.is_some() && self.one_in(12) {
            return Some(self.membership().into());
        }
        let choices =
            [Holds, Holds, Holds, News, News, News, Limits, Kill, Busts, MassCancel, Raes];
        Some(match Some(self.pick(&choices)).filter(|&feature| self.has(feature))? {
            Holds => self.hold().into(),
            News => self.news(),
            Limits | Raes => self.membership().into(),
            Kill => self.kill_switch(),
            Busts => self.bust().into(),
            _ => self.mass_cancel().into(),
        })
    }

    /// Usually an instrument for which `wanted` holds, if there is one.
    fn symbol_where(&mut self, wanted: impl Fn(BookView<'_>) -> bool) -> Option<Symbol> {
        let books = self.state.books().filter(|&book| wanted(book));
        let symbols = Vec::from_iter(books.map(|book| book.symbol().clone()));
        (!symbols.is_empty() && !self.one_in(4)).then(|| self.pick(&symbols))
    }

    fn hold(&mut self) -> SetPhase {
        let held = self.symbol_where(|it| !matches!(it.phase(), Phase::Continuous | Phase::Halted));
        match held {
            Some(symbol) if !self.one_in(4) => SetPhase::new(symbol, Phase::Continuous),
            _ => SetPhase::new(held.unwrap_or_else(|| self.symbol()), self.pick(Phase::ALL)),
        }
    }

    fn news(&mut self) -> Action {
        use NewsStage::{Notice, Released, Resumption};
        let (symbol, stage) =
            match self.symbol_where(|book| book.halt() == Some(&HaltReason::MaterialNews)) {
                Some(symbol) => (symbol, self.pick(&[Released, Resumption, Resumption])),
                None if self.one_in(3) => {
                    return Halt::new(self.symbol(), HaltReason::MaterialNews).into();
                }
                None => (self.symbol(), self.pick(&[Notice, Notice, Notice, Released, Resumption])),
            };
        let now = self.time.nanos();
        let timer = self.state.next_timer().map_or(now, Timestamp::nanos);
        let at = self.pick(&[now - 1, now, now + SECOND, now + 5 * SECOND, timer, now + DAY]);
        let has_time = self.one_in(if stage == Released { 20 } else { 2 });
        News::new(symbol, stage, has_time.then_some(Timestamp::from_nanos(at))).into()
    }

    fn membership(&mut self) -> Membership {
        let mut limits = Limits::default();
        let sizes = [0, 8, 40, 40, 600, Qty::MAX.0, u64::MAX];
        let worth = ["0", "100", "800", "800", "50000", "10000000000000000000"].map(parse::<Money>);
        limits.max_order_qty = self.one_in(3).then(|| Qty(self.pick(&sizes)));
        limits.max_order_notional = self.one_in(3).then(|| self.pick(&worth));
        limits.max_open_orders = self.one_in(3).then(|| self.pick(&[0, 2, 5, 12, 30]));
        limits.max_position = self.one_in(3).then(|| Qty(self.pick(&sizes)));
        if !self.has(Feature::Limits) {
            limits = Limits::default();
        }
        let mut member = Membership::new(self.participant(), limits);
        if self.has(Feature::Raes) && !self.one_in(4) {
            member.dpm_unit = Some(parse(self.pick(&[UNITS[0], UNITS[0], UNITS[1]])));
        }
        if self.home.is_some() {
            member.role = self.role();
        }
        member
    }

    fn kill_switch(&mut self) -> Action {
        let killed = PARTICIPANTS.into_iter().map(parse).find(|it| self.state.is_killed(it));
        match killed {
            Some(participant) if !self.one_in(6) => Action::Reinstate(participant),
            _ if self.one_in(3) => Action::Reinstate(self.participant()),
            _ => Action::Kill(self.participant()),
        }
    }

    fn bust(&mut self) -> Bust {
        if self.trades.is_empty() || self.one_in(8) {
            return Bust::new(TradeId(self.pick(&[0, u64::MAX])));
        }
        // The oldest few come up again, and so are busted twice.
        let among = self.pick(&[3, self.trades.len()]).min(self.trades.len());
        Bust::of(super::pick(&mut self.rng, &self.trades[..among]))
    }

    fn mass_cancel(&mut self) -> MassCancel {
        let participant = (!self.one_in(6)).then(|| self.participant());
        let symbol = self.one_in(2).then(|| self.symbol());
        MassCancel::new(participant, symbol, self.one_in(2).then(|| self.pick(Side::ALL)))
    }
}
