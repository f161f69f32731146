//! NASD Rule 4706: what each kind of participant may enter.

use super::SuperMontage;
use crate::kernel::Kernel;
use crate::kernel::checks::Known;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::rulebook::Request;
use crate::settings::InForce;
use crate::{
    Order, ParticipantKind, Price, Qty, Quote, Reason, Role, Settings, Side, Terms, TimeInForce,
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

impl SuperMontage {
    pub(super) fn check_order(
        &self,
        kernel: &Kernel,
        order: &Order,
        Known { owner, listed }: Known,
    ) -> Result<(), Reason> {
        let Some(settings) = montage_settings(kernel, listed) else { return Ok(()) };
        let (terms, role) =
            (order.terms.as_deref().unwrap_or(&Terms::NONE), kernel.accounts.role(owner));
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
        if listed.is_some_and(|ix| self.is_odd_lot_too_soon(kernel, ix, order)) {
            return Err(Reason::OddLotTooSoon);
        }
        check_size(kernel, listed, order.qty)
    }
}

#[inline]
fn montage_settings(kernel: &Kernel, listed: Option<InstrumentIx>) -> Option<&InForce> {
    listed.map(|ix| &*kernel.instruments[ix].settings).filter(|settings| settings.montage.is_on)
}

/// An order-entry firm's day order, as the IOC order that it is taken for.
pub(super) fn as_taken(
    kernel: &Kernel,
    order: &Order,
    Known { owner, listed }: Known,
) -> Option<Order> {
    let is_day = montage_settings(kernel, listed).is_some() && order.tif == TimeInForce::Day;
    (is_day && kernel.accounts.role(owner).is(ParticipantKind::OrderEntry))
        .then(|| order.clone().tif(TimeInForce::Ioc))
}

pub(super) fn check_size(
    kernel: &Kernel,
    listed: Option<InstrumentIx>,
    qty: Qty,
) -> Result<(), Reason> {
    let most = montage_settings(kernel, listed).map(|settings| settings.montage.max_order_qty);
    most.filter(|&most| qty > most).map_or(Ok(()), |most| Err(Reason::OrderSizeLimit(most)))
}

#[inline]
pub(super) fn check_quote(
    kernel: &Kernel,
    quote: &Quote,
    Known { owner, listed }: Known,
) -> Result<(), Reason> {
    let Some(settings) = montage_settings(kernel, listed) else { return Ok(()) };
    let legacy = quote.legacy.as_deref().copied().unwrap_or_default();
    let role = kernel.accounts.role(owner);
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
        .try_for_each(|it| check_size(kernel, listed, it))
}

/// No other rules have a legacy quote's reserves and refreshes.
#[inline]
pub(crate) fn refuse_elsewhere(kernel: &Kernel, request: Request<'_>) -> Result<(), Reason> {
    if let Request::Quote(quote, known) = request
        && quote.legacy.as_deref().is_some_and(|legacy| *legacy != Default::default())
        && montage_settings(kernel, known.listed).is_none()
    {
        return Err(Reason::Unsupported);
    }
    Ok(())
}
