//! What an execution report says of an order and the reducer does not keep: its average price and
//! the client's latest name for it.

use tapebook::{Accepted, Id, Marking, OrderRef, Price, Qty, Side, Symbol, Text, TimeInForce};
use tapebook_fix::Version;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Ticket {
    pub order: OrderRef,
    /// The latest ClOrdID, or a quote's QuoteID.
    pub name: Id,
    pub account: Option<Text>,
    pub symbol: Symbol,
    /// These three are FIX's own codes.
    pub side: u8,
    pub kind: u8,
    pub tif: u8,
    pub price: Option<Price>,
    pub stop_price: Option<Price>,
    pub qty: Qty,
    pub open: Qty,
    pub filled: Qty,
    /// Busted, or delivered and not filled. They are in none of the sizes above, though the reducer
    /// counts them as filled.
    pub void: Qty,
    /// The part of `open` that is out on delivery, and so off the book.
    pub out: Qty,
    /// Of the fills, in billionths.
    pub value: i128,
    /// Its OrdStatus, once it is cancelled or has expired.
    pub ending: Option<u8>,
}

impl Ticket {
    pub fn new(
        order: OrderRef,
        symbol: Symbol,
        side: Side,
        qty: Qty,
        price: Option<Price>,
    ) -> Self {
        let (side, kind) =
            (if side == Side::Buy { b'1' } else { b'2' }, b'1' + u8::from(price.is_some()));
        let (account, stop_price, filled, void, out, value, ending) = Default::default();
        let (name, tif, open) = (order.id.clone(), b'0', qty);
        Self {
            order,
            name,
            account,
            symbol,
            side,
            kind,
            tif,
            price,
            stop_price,
            qty,
            open,
            filled,
            void,
            out,
            value,
            ending,
        }
    }

    pub fn of(it: &Accepted) -> Self {
        let mut ticket = Self::new(it.order.clone(), it.symbol.clone(), it.side, it.qty, it.price);
        ticket.tif = super::terms::tif_code(it.tif).as_bytes()[0];
        let Some(terms) = &it.terms else { return ticket };
        ticket.stop_price = terms.stop_price;
        ticket.kind += if terms.stop_price.is_some() { 2 } else { 0 };
        ticket.kind = if terms.peg.is_some() || terms.trail.is_some() { b'P' } else { ticket.kind };
        ticket.side = match (it.side, terms.marking) {
            (Side::Sell, Some(Marking::Short)) => b'5',
            (Side::Sell, Some(Marking::ShortExempt)) => b'6',
            _ => ticket.side,
        };
        ticket
    }

    pub fn end(&mut self, status: u8) {
        (self.open, self.ending) = (Qty::ZERO, Some(status));
    }

    /// Takes the size that the book has of it.
    pub fn resize(&mut self, on_the_book: Qty) {
        self.open = Qty(on_the_book.0.saturating_add(self.out.0));
        self.qty = Qty(self.filled.0.saturating_add(self.open.0));
    }

    pub fn is_live(&self) -> bool {
        self.open > Qty::ZERO
    }

    pub fn is_quote(&self) -> bool {
        self.order.id == Id::QUOTE
    }

    pub fn has_side(&self, side: Side) -> bool {
        (self.side == b'1') == (side == Side::Buy)
    }

    pub fn has_tif(&self, tif: TimeInForce) -> bool {
        super::terms::tif_code(tif).as_bytes() == [self.tif]
    }

    /// FIX 4.2 has no TimeInForce for the close, and says it in the OrdType.
    pub fn ord_type(&self, version: Version) -> u8 {
        match (version, self.tif, self.kind) {
            (Version::Fix42, b'7', b'1') => b'5',
            (Version::Fix42, b'7', b'2') => b'B',
            _ => self.kind,
        }
    }

    pub fn status(&self) -> u8 {
        match self.ending {
            Some(ending) => ending,
            None if !self.is_live() => b'2',
            None => b'0' + u8::from(self.filled > Qty::ZERO),
        }
    }

    pub fn average_price(&self) -> Price {
        let average = self.value.checked_div(self.filled.0.into()).unwrap_or(0);
        Price::from_nanos(average.try_into().unwrap_or(0))
    }
}

pub(super) fn less(qty: Qty, by: Qty) -> Qty {
    Qty(qty.0.saturating_sub(by.0))
}
