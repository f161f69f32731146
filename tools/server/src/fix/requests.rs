//! What an application message asks for.

use tapebook::{
    Action, Amend, Cancel, Id, MassCancel, OrderNumber, Participant, Qty, Reason, State, Symbol,
    Text,
};
use tapebook_fix::{Message, Version};

use super::Gateway;
use super::answers::Refused;
use super::fields::{Fields, unsupported};
use super::quotes::quote;
use super::sessions::{Purpose, SessionIx};
use super::tags::*;
use super::terms;
use super::ticket::Ticket;

/// BusinessRejectReason.
const UNKNOWN_SECURITY: u32 = 2;
const UNSUPPORTED_TYPE: u32 = 3;

/// A message that has become commands.
pub(crate) struct Request {
    pub actions: Vec<Action>,
    /// Their request id.
    pub id: Option<Id>,
    pub(super) session: SessionIx,
    pub(super) kind: Kind,
}

pub(super) enum Kind {
    Order {
        id: Id,
        account: Option<Text>,
    },
    /// A cancel or a replace, which gives the order a new name.
    Change {
        number: OrderNumber,
        name: Id,
    },
    Quote {
        name: Id,
    },
    /// With whether each symbol is listed.
    CancelQuotes {
        symbols: Vec<(Symbol, bool)>,
    },
    MassCancel,
}

pub(super) type Asked = Result<(Kind, Vec<Action>), Refused>;

impl Gateway {
    /// The commands that `message` stands for. If there are none, it has been answered.
    pub fn interpret(
        &mut self,
        ix: SessionIx,
        message: &Message,
        state: &State,
    ) -> Option<Request> {
        let slot = &self.sessions.slots[ix];
        let (identity, fields) = (slot.line.as_ref()?.identity.clone(), Fields(message));
        let who = identity.participant();
        let asked = match message.msg_type() {
            // Two engines that each rejected the other's rejections would never stop.
            b"j" => return None,
            b"e" => return self.status_request(ix, fields, state),
            _ if slot.name.purpose != Purpose::Orders => {
                return self.decline(ix, message, UNSUPPORTED_TYPE, "a drop copy takes no orders");
            }
            b"D" => self.new_order(fields, who),
            b"F" => self.cancel(fields, who),
            b"G" => self.replace(fields, who),
            b"H" => return self.order_status(ix, fields, who),
            b"q" => mass_cancel(fields, who),
            b"S" => quote(fields, who),
            b"Z" => self.cancel_quotes(fields, who, state),
            _ => {
                return self.decline(
                    ix,
                    message,
                    UNSUPPORTED_TYPE,
                    "this MsgType (35) is not taken",
                );
            }
        };
        let allowed = asked.and_then(|(kind, actions)| {
            if identity.is_revoked() {
                return Err("the secret was revoked".to_owned().into());
            }
            actions.iter().try_for_each(|action| identity.may(action))?;
            Ok((kind, actions))
        });
        let (kind, actions) = allowed.map_err(|refused| self.refuse(ix, message, &refused)).ok()?;
        let id = match &kind {
            Kind::Change { name, .. } => Some(name.clone()),
            Kind::MassCancel => fields.maybe(CL_ORD_ID).ok().flatten(),
            _ => None,
        };
        Some(Request { actions, id, session: ix, kind })
    }

    fn decline(
        &mut self,
        ix: SessionIx,
        message: &Message,
        reason: u32,
        text: &str,
    ) -> Option<Request> {
        let now = self.now;
        self.sessions
            .with(ix, |session, ends| session.business_reject(message, reason, text, now, ends));
        None
    }

    fn status_request(
        &mut self,
        ix: SessionIx,
        fields: Fields<'_>,
        state: &State,
    ) -> Option<Request> {
        let Some(book) = fields.need(SYMBOL).ok().and_then(|symbol| state.book(&symbol)) else {
            return self.decline(ix, fields.0, UNKNOWN_SECURITY, "this symbol is not listed");
        };
        self.tell_status(ix, book, fields.get(SECURITY_STATUS_REQ_ID));
        None
    }

    /// The participant's order that the tag `name` or else OrderID means.
    pub(super) fn meant(
        &self,
        fields: Fields<'_>,
        name: u32,
        who: &Participant,
    ) -> Option<&Ticket> {
        let named = fields.need(name).ok().and_then(|name| self.tickets.named(who, &name));
        let numbered = || self.tickets.get(OrderNumber(fields.need(ORDER_ID).ok()?));
        named.or_else(|| numbered().filter(|it| it.order.participant == *who && !it.is_quote()))
    }

    fn unused(&self, name: Id, who: &Participant) -> Result<Id, Refused> {
        let is_taken = self.tickets.live_named(who, &name).is_some();
        if is_taken { Err(Reason::DuplicateId.into()) } else { Ok(name) }
    }

    fn new_order(&self, fields: Fields<'_>, who: &Participant) -> Asked {
        let (order, account) = (terms::order(fields, who)?, fields.maybe(ACCOUNT)?);
        Ok((Kind::Order { id: self.unused(order.id.clone(), who)?, account }, vec![order.into()]))
    }

    fn changed(&self, fields: Fields<'_>, who: &Participant) -> Result<(&Ticket, Kind), Refused> {
        let ticket = self.meant(fields, ORIG_CL_ORD_ID, who).filter(|ticket| ticket.is_live());
        let ticket = ticket.ok_or(Reason::UnknownOrder)?;
        if fields.maybe::<Symbol>(SYMBOL)?.is_some_and(|symbol| symbol != ticket.symbol)
            || fields.side()?.is_some_and(|side| !ticket.has_side(side))
        {
            return Err("Symbol (55) and Side (54) must be the order's".to_owned().into());
        }
        let name = self.unused(fields.need(CL_ORD_ID)?, who)?;
        Ok((ticket, Kind::Change { number: ticket.order.number, name }))
    }

    fn cancel(&self, fields: Fields<'_>, who: &Participant) -> Asked {
        // FIX 4.2 has no mass cancel of its own.
        if fields.get(ORIG_CL_ORD_ID) == Some(b"*")
            && self.meant(fields, ORIG_CL_ORD_ID, who).is_none()
        {
            let symbol = fields.maybe::<Symbol>(SYMBOL)?.filter(|it| it.as_str() != "*");
            let side = if fields.get(SIDE) == Some(b"7") { None } else { fields.side()? };
            return Ok((
                Kind::MassCancel,
                vec![MassCancel::new(Some(who.clone()), symbol, side).into()],
            ));
        }
        let (ticket, kind) = self.changed(fields, who)?;
        Ok((kind, vec![Cancel::new(who.clone(), ticket.order.id.clone()).into()]))
    }

    fn replace(&self, fields: Fields<'_>, who: &Participant) -> Asked {
        let (ticket, kind) = self.changed(fields, who)?;
        let ord_type = ticket.ord_type(fields.0.version().unwrap_or(Version::Fix44));
        if terms::time_in_force(fields)?.is_some_and(|tif| !ticket.has_tif(tif))
            || fields.get(ORD_TYPE).is_some_and(|it| it != [ord_type])
        {
            return Err("OrdType (40) and TimeInForce (59) cannot be replaced".to_owned().into());
        }
        let qty = fields.qty(ORDER_QTY)?.map(|qty| Qty(qty.0.saturating_add(ticket.void.0)));
        let price = match ticket.kind {
            b'1' | b'3' => fields.price_if(PRICE, false)?,
            _ => fields.maybe(PRICE)?,
        };
        let mut amend = Amend::new(who.clone(), ticket.order.id.clone(), qty, price);
        let stop_price = fields.maybe(STOP_PX)?.filter(|_| matches!(ticket.kind, b'3' | b'4'));
        amend.stop_price = stop_price.filter(|&stop| Some(stop) != ticket.stop_price);
        Ok((kind, vec![amend.into()]))
    }
}

fn mass_cancel(fields: Fields<'_>, who: &Participant) -> Asked {
    let symbol = match fields.get(MASS_CANCEL_REQUEST_TYPE) {
        Some(b"1") => Some(fields.need(SYMBOL)?),
        Some(b"7") => None,
        _ => return Err(unsupported(MASS_CANCEL_REQUEST_TYPE).into()),
    };
    Ok((Kind::MassCancel, vec![MassCancel::new(Some(who.clone()), symbol, fields.side()?).into()]))
}
