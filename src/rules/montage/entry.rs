//! NASD Rule 4706: what each kind of participant may enter.

use crate::accounts::AccountIx;
use crate::instruments::InstrumentIx;
use crate::{
    Order, ParticipantKind, Price, Qty, Quote, Reason, Role, Settings, Side, State, Terms,
    TimeInForce,
};

/// Rule 4710(b)(2)(A): a round lot displayed, and a round lot to refresh it with.
fn check_reserve(
    settings: &Settings,
    role: Role,
    shown: Qty,
    refresh: Option<Qty>,
) -> Result<(), Reason> {
    if role.is(ParticipantKind::Utp) {
        Err(Reason::NotPermitted)
    } else if shown.min(refresh.unwrap_or(shown)) < settings.round_lot {
        Err(Reason::BadReserve)
    } else {
        Ok(())
    }
}

impl State {
    fn montage_settings(&self, listed: Option<InstrumentIx>) -> Option<&Settings> {
        listed.filter(|&ix| self.is_montage(ix)).map(|ix| &*self.instruments[ix].settings)
    }

    /// An order-entry firm's day order, as the IOC order that it is taken for.
    pub(crate) fn as_taken_by_montage(
        &self,
        order: &Order,
        owner: Option<AccountIx>,
        listed: Option<InstrumentIx>,
    ) -> Option<Order> {
        let is_day = self.montage_settings(listed).is_some() && order.tif == TimeInForce::Day;
        (is_day && self.role(owner).is(ParticipantKind::OrderEntry))
            .then(|| order.clone().tif(TimeInForce::Ioc))
    }

    pub(crate) fn check_montage_order(
        &self,
        order: &Order,
        owner: Option<AccountIx>,
        listed: Option<InstrumentIx>,
    ) -> Result<(), Reason> {
        let Some(settings) = self.montage_settings(listed) else { return Ok(()) };
        let (terms, role) = (order.terms.as_deref().unwrap_or(&Terms::NONE), self.role(owner));
        let is_conditional =
            order.tif == TimeInForce::Fok || terms.min_qty.is_some() || terms.stp.is_some();
        if is_conditional || terms.peg.is_some() || terms.display_qty == Some(Qty::ZERO) {
            return Err(Reason::Unsupported);
        }
        if role.is(ParticipantKind::OrderEntry) && order.tif != TimeInForce::Ioc {
            return Err(Reason::NotPermitted);
        }
        if let Some(shown) = terms.display_qty {
            check_reserve(settings, role, shown, terms.refresh_qty)?;
        }
        if listed.is_some_and(|ix| self.is_odd_lot_too_soon(ix, order)) {
            return Err(Reason::OddLotTooSoon);
        }
        self.check_montage_size(listed, order.qty)
    }

    pub(crate) fn check_montage_size(
        &self,
        listed: Option<InstrumentIx>,
        qty: Qty,
    ) -> Result<(), Reason> {
        let most = self.montage_settings(listed).map(|settings| settings.montage.max_order_qty);
        most.filter(|&most| qty > most).map_or(Ok(()), |most| Err(Reason::OrderSizeLimit(most)))
    }

    #[inline]
    pub(crate) fn check_montage_quote(
        &self,
        quote: &Quote,
        owner: Option<AccountIx>,
        listed: Option<InstrumentIx>,
    ) -> Result<(), Reason> {
        let legacy = quote.legacy.as_deref().copied().unwrap_or_default();
        let Some(settings) = self.montage_settings(listed) else {
            return if legacy == Default::default() { Ok(()) } else { Err(Reason::Unsupported) };
        };
        let role = self.role(owner);
        // Rule 4710(b)(2)(B)(iv): Auto Quote Refresh is for market makers.
        let may_refresh = role.kind.is_none_or(|kind| kind == ParticipantKind::MarketMaker);
        if role.is(ParticipantKind::OrderEntry) || (legacy.auto_refresh.is_some() && !may_refresh) {
            return Err(Reason::NotPermitted);
        }
        let sides =
            [(quote.bid.qty, quote.reserve(Side::Buy)), (quote.ask.qty, quote.reserve(Side::Sell))];
        for (shown, reserve) in sides.into_iter().filter(|&(_, reserve)| reserve > Qty::ZERO) {
            check_reserve(settings, role, shown, legacy.refresh_qty)?;
            let terms = Terms { display_qty: Some(shown), ..Terms::NONE };
            terms.check_reserve(shown + reserve).map_err(|_| Reason::BadReserve)?;
        }
        let is_sound = |(step, qty)| {
            step > Price::ZERO && settings.check_tick(step).is_ok() && qty >= settings.round_lot
        };
        if !legacy.auto_refresh.is_none_or(is_sound) {
            return Err(Reason::BadReserve);
        }
        let sizes = sides.into_iter().map(|(shown, reserve)| shown + reserve);
        sizes
            .chain(legacy.auto_refresh.map(|(_, qty)| qty))
            .try_for_each(|it| self.check_montage_size(listed, it))
    }
}
