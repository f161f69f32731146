//! From an image back to a state, refusing any that no commands could have led to.

use super::{
    AccountImage, ExtraImage, GuardImage, Image, InstrumentImage, NewsState, OrderImage,
    PositionImage,
};
use crate::depository::Depository;
use crate::kernel::book::{BookSide, Entry, Kind};
use crate::kernel::ids::UsedIds;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::working::{Extra, Standing, Working};
use crate::rulebooks::image::RulebooksImage;
use crate::tables::HashKey;
use crate::{Closure, Day, Id, Participant, Phase, Qty, RULES_VERSION, State, Timestamp};

/// The image is not one that any commands could have led to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the state is impossible: {0}")]
pub struct RestoreError(&'static str);

pub(crate) fn require(holds: bool, otherwise: &'static str) -> Result<(), RestoreError> {
    if holds { Ok(()) } else { Err(RestoreError(otherwise)) }
}

impl Image {
    /// Puts one of [`Image::orders`] back into a restored outline.
    pub fn restore_order(
        state: &mut State,
        instrument: usize,
        order: OrderImage,
    ) -> Result<(), RestoreError> {
        let listed = instrument < state.kernel.instruments.indices().len();
        require(listed, "an order has no instrument")?;
        state.restore_order(InstrumentIx(instrument as u32), order)
    }

    /// See [`State::with_hash_seed`] for the seed.
    pub fn restore(self, hash_seed: u64) -> Result<State, RestoreError> {
        require((1..=RULES_VERSION).contains(&self.rules), "an unknown rules version")?;
        let highest = self
            .seq
            .0
            .max(self.last_order.0)
            .max(self.last_trade.0)
            .max(self.last_arrival)
            .max(self.last_delivery);
        require(
            highest <= u64::MAX / 2 && self.time < Timestamp::END,
            "a counter is out of range",
        )?;
        let mut state = State { rules: self.rules, ..State::with_hash_seed(hash_seed) };
        let kernel = &mut state.kernel;
        (kernel.seq, kernel.time, kernel.venue) = (self.seq, self.time, self.venue);
        (kernel.last_order, kernel.last_trade) = (self.last_order, self.last_trade);
        kernel.last_arrival = self.last_arrival;
        state.restore_calendar(&self.days, &self.closures)?;

        let used = |set| {
            UsedIds::restore(set, &HashKey::new(hash_seed)).ok_or(RestoreError("used ids overlap"))
        };
        state.kernel.accounts.used_today = true;
        state.kernel.accounts.operator_request_ids = used(self.operator_request_ids)?;
        for AccountImage { name, order_ids, request_ids } in self.accounts {
            let account = state.kernel.accounts.find_or_open(&name);

            state.kernel.accounts[account].order_ids = used(order_ids)?;
            state.kernel.accounts[account].request_ids = used(request_ids)?;
        }

        for GuardImage { name, limits, is_killed } in self.guards {
            state
                .kernel
                .change_guard(&name, |guard| (guard.limits, guard.is_killed) = (limits, is_killed));
        }
        state.rulebooks.supermontage.restore_last_delivery(self.last_delivery);
        for (name, role) in self.roles {
            let account = state.kernel.accounts.find_or_open(&name);
            state.kernel.accounts[account].role = role;
        }
        require(
            self.corporate_actions.iter().all(|it| it.check(None).is_ok()),
            "a corporate action is out of range",
        )?;
        state.kernel.corporate_actions = self.corporate_actions;
        state.rulebooks.cboe.restore(self.classes, self.dpm_units)?;
        for image in self.instruments {
            state.restore_instrument(image)?;
        }
        for ix in state.kernel.instruments.indices() {
            let instrument = &state.kernel.instruments[ix];
            let chained = state.kernel.check_underlying(&instrument.symbol, &instrument.settings);
            require(chained.is_ok(), "an underlying is missing or circular")?;
            if let Some(leader) = state.kernel.instruments.leader_of(ix) {
                state.kernel.instruments[leader].followers.insert(ix);
            }
        }
        for PositionImage { participant, symbol, net, fees } in self.positions {
            let ix = state
                .kernel
                .instruments
                .find(&symbol)
                .ok_or(RestoreError("a position has no instrument"))?;
            require(net.unsigned_abs() < 1 << 126, "a position is out of range")?;
            let owner = state.kernel.accounts.find_or_open(&participant);
            let holding = state.kernel.ledger.holding(owner, ix);
            (holding.net, holding.fees) = (net, fees);
        }
        state.kernel.ledger.busted.extend(self.busted);
        if let Some(records) = self.depository {
            let is_dated =
                state.today().is_some() || (records.items.is_empty() && !records.has_moved);
            let depository = Depository::restore(records).filter(|_| is_dated);
            state.depository =
                Some(depository.ok_or(RestoreError("the depository is out of range"))?.into());
            state.set_depository_timer();
        }
        Ok(state)
    }
}

impl State {
    fn restore_calendar(&mut self, days: &[Day], closures: &[Closure]) -> Result<(), RestoreError> {
        if let Some((today, upcoming)) = days.split_first() {
            let in_order = days.windows(2).all(|pair| pair[1].follows(Some(&pair[0])));
            require(in_order && today.follows(None), "the days are out of order")?;
            require(self.kernel.time < today.end, "today is over")?;
            self.begin_day(*today);
            self.kernel.calendar.upcoming.extend(upcoming);
        }
        self.kernel.calendar.closures = closures.iter().map(|c| (c.date, c.close)).collect();
        Ok(())
    }

    fn restore_instrument(&mut self, image: InstrumentImage) -> Result<(), RestoreError> {
        let InstrumentImage {
            symbol,
            settings,
            halt,
            filings,
            last_price,
            has_opened,
            hold,
            anchor,
            news,
            top,
            series,
            exposure,
            autoquote,
            equity,
            simulator,
            orders,
        } = image;
        require(settings.validate().is_ok(), "settings cannot work together")?;
        require(self.kernel.instruments.find(&symbol).is_none(), "a symbol is listed twice")?;
        require(halt.as_ref().is_none_or(|h| h.days_left != Some(0)), "a halt has run out")?;
        let ends = [hold.and_then(|hold| hold.until), news.quote_time];
        require(
            ends.into_iter().flatten().all(|end| end > self.kernel.time),
            "a timer is overdue",
        )?;
        require(news.quote_time.is_none() || halt.is_some(), "a resumption has no halt")?;
        require(series.validate(&settings).is_ok(), "a series is out of range")?;

        let has_rules = settings.needs_market()
            || exposure.is_some()
            || series.has_expired(self.today())
            || halt.is_some()
            || hold.is_some()
            || news != NewsState::default();

        let ix = self.kernel.add_instrument(&symbol, &settings);
        self.set_settings(ix, &settings, &series);
        let instrument = &mut self.kernel.instruments[ix];
        (instrument.halt, instrument.last_price) = (halt.map(Box::new), last_price);
        if has_rules && instrument.feed_account.is_none() {
            let market = self.kernel.market_mut(ix);
            (market.has_opened, market.hold, market.anchor, market.top) =
                (has_opened, hold, anchor, top);
            market.news = NewsState { quote_time: None, ..news };

            self.kernel.set_quote_time(ix, news.quote_time);
            self.kernel.market_mut(ix).phase = self.kernel.due_phase(ix);
            self.kernel.prepare_phase(ix);
        }
        let rulebooks = RulebooksImage { filings, exposure, autoquote, equity, simulator };
        self.rulebooks.restore(&mut self.kernel, ix, rulebooks)?;
        self.kernel.track_day_count(ix);
        orders.into_iter().try_for_each(|order| self.restore_order(ix, order))
    }

    fn restore_order(&mut self, ix: InstrumentIx, order: OrderImage) -> Result<(), RestoreError> {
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
        let feed = self.kernel.instruments[ix].feed_account;
        let is_real = participant == Participant::FEED || !self.rulebooks.simulated.has(ix);
        let (owner, kind) = match feed.filter(|_| is_real) {
            Some(feed) => (feed, if id == Id::UNNAMED { Kind::Unnamed } else { Kind::Order }),
            None if is_exposed => {
                let exposure = self.rulebooks.exposure(ix);
                require(exposure.is_some() && price.is_some(), "an indication has no block")?;
                let is_block = exposure.is_some_and(|exposure| exposure.block == number);
                (
                    self.kernel.accounts.find_or_open(&participant),
                    if is_block { Kind::Exposed } else { Kind::Indication },
                )
            }
            None if id == Id::QUOTE => {
                (self.kernel.accounts.find_or_open(&participant), Kind::Quote)
            }
            None => (self.kernel.accounts.find_or_open(&participant), Kind::Order),
        };
        let reserve = extra.as_ref().map_or(Qty::ZERO, |extra| extra.reserve);
        let side = BookSide::new(ix, side);
        let mut entry =
            Entry::new(self.kernel.books.key_of(kind, &id, side, number), owner, number, open);
        (entry.arrival, entry.filled, entry.kind) = (arrival, filled, kind);
        (entry.tif, entry.capacity) = (tif, capacity);
        let extra = extra.map(|extra| {
            let ExtraImage { terms, cap, added, wait, .. } = *extra;
            Box::new(Extra { terms, cap, reserve: Qty::ZERO, added, wait })
        });
        let mut order = Working { entry, side, price, extra };
        self.check_restored(&order, reserve)?;
        let is_only_terms =
            |it: &mut Box<Extra>| (it.cap, it.wait) == (None, None) && it.added.is_empty();
        if let Some(extra) = order.extra.take_if(is_only_terms) {
            order.set_terms(&extra.terms);
        }
        self.kernel.accounts[owner].note_older(&id);
        self.kernel.put(order, open - reserve);
        self.rulebooks.note_restored_order(&mut self.kernel, ix);

        if feed.is_none()
            && self.kernel.phase(ix) != Phase::Continuous
            && self.kernel.is_crossed(ix)
        {
            self.kernel.market_mut(ix);
        }
        self.kernel.publish_indication(ix, &mut Vec::new());
        Ok(())
    }

    fn check_restored(&self, order: &Working, reserve: Qty) -> Result<(), RestoreError> {
        let (Entry { number, arrival, open, filled, owner, kind, tif, .. }, side) =
            (&order.entry, order.side);
        let (ix, is_shown) = (side.instrument(), matches!(order.standing(), Standing::Shown(_)));
        let is_new = match kind {
            Kind::Order | Kind::Exposed | Kind::Indication => {
                self.kernel.find(*owner, &order.entry.id()).is_none()
            }
            Kind::Quote => !is_shown || self.kernel.find_quote(*owner, side).is_none(),
            Kind::Unnamed => order.price.is_some_and(|it| self.kernel.level_at(side, it).is_none()),
        };
        require(
            is_new && self.kernel.find_by_number(ix, *number).is_none(),
            "an order rests twice",
        )?;
        require(
            *number <= self.kernel.last_order && *arrival <= self.kernel.last_arrival,
            "an order's number was never given out",
        )?;
        let fits = *open > reserve
            && *open <= self.kernel.room(Some(ix), side.side())
            && *filled <= Qty::MAX - *open;
        require(fits, "an order's size is out of range")?;
        require(
            order.out() <= *open
                && (order.wait().is_none()
                    || *kind == Kind::Order
                    || (*kind == Kind::Quote && tif.is_immediate())),
            "an order cannot be held",
        )?;
        require(!tif.is_immediate() || order.wait().is_some(), "an immediate order rests")?;
        let may_have_terms = !matches!(kind, Kind::Quote | Kind::Unnamed)
            && self.kernel.instruments[ix].feed_account.is_none();
        require(
            may_have_terms
                || (is_shown && order.extra.is_none())
                || (*kind == Kind::Quote && (is_shown || order.wait().is_some())),
            "a quote or a feed's order has terms",
        )?;
        let Some(terms) = order.terms() else { return Ok(()) };
        let can_reserve = is_shown && terms.display_qty.is_some();
        require(
            terms.check_reserve(*open).is_ok() && (can_reserve || reserve == Qty::ZERO),
            "a reserve is out of range",
        )?;
        require(terms.expire_time.is_none_or(|time| time > self.kernel.time), "a timer is overdue")
    }
}
