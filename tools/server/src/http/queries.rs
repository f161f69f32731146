//! Status, books and orders.

use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, State};
use axum::response::Response;
use serde::Deserialize;
use tapebook::{BookView, Id, OrderRef, Participant, Side, Symbol};
use tapebook_forensics::internal::{Depth, add_unshown};
use tapebook_text::Record;

use super::caller::{Caller, Visitor};
use super::{Problem, Web, add_role, reply};
use crate::reading::{Reader, add_public_status};

type Served = Result<Response, Problem>;

pub(super) async fn status(State(Web { hub, .. }): State<Web>, Caller(caller): Caller) -> Served {
    let look = |reader: &mut Reader| {
        let (mut record, hash) = (Record::new(), reader.state_hash());
        let (end, time) = (reader.mirror().end(), reader.mirror().state().time());
        record.number("last_seq", end.seq.0).text("state_hash", hash);
        record.text("head_hash", end.chain).time("time", time);
        record
    };
    let mut record = hub.reading.ask(&caller.pace, look).await.ok_or_else(Problem::stopping)?;
    add_role(&mut record, &hub);
    Ok(reply(record.text("version", env!("CARGO_PKG_VERSION"))))
}

pub(super) async fn books(State(Web { hub, .. }): State<Web>, Visitor(pace): Visitor) -> Served {
    let look = |reader: &mut Reader| {
        let state = reader.mirror().state();
        reply(Record::new().number("seq", state.seq().0).list(
            "books",
            state.books(),
            |it, book| {
                it.text("symbol", book.symbol()).price("tick", book.settings().tick);
                add_public_status(it.number("lot", book.settings().lot.0), book);
            },
        ))
    };
    hub.reading.ask(&pace, look).await.ok_or_else(Problem::stopping)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct BookQuery {
    levels: Option<u16>,
}

pub(super) async fn book(
    State(Web { hub, .. }): State<Web>,
    Visitor(pace): Visitor,
    symbol: Result<Path<String>, PathRejection>,
    query: Result<Query<BookQuery>, QueryRejection>,
) -> Served {
    let symbol: Symbol = symbol?.parse().map_err(|_| Problem::unknown_symbol())?;
    let levels = query?.levels.unwrap_or(100).into();
    let look = move |reader: &mut Reader| {
        let (state, mut record) = (reader.mirror().state(), Record::new());
        let book = state.book(&symbol).ok_or_else(Problem::unknown_symbol)?;
        record.text("symbol", &symbol).number("seq", state.seq().0).time("time", state.time());
        add_public_status(&mut record, book);
        let depth = Depth { book: Some(book), levels, orders: false };
        depth.add_to(&mut record);
        if book.settings().montage.is_on {
            depth.add_montage(&mut record);
        }
        Ok(reply(&record))
    };
    hub.reading.ask(&pace, look).await.ok_or_else(Problem::stopping)?
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OrdersQuery {
    participant: Option<String>,
    symbol: Option<String>,
    id: Option<String>,
}

pub(super) async fn orders(
    State(Web { hub, .. }): State<Web>,
    Caller(caller): Caller,
    query: Result<Query<OrdersQuery>, QueryRejection>,
) -> Served {
    fn name<T: std::str::FromStr>(field: &str, text: Option<String>) -> Result<Option<T>, Problem> {
        let bad = |_| Problem::bad_request(format_args!("{field} must be 1 to 255 bytes of text"));
        text.map(|text| text.parse().map_err(bad)).transpose()
    }
    let Query(OrdersQuery { participant, symbol, id }) = query?;
    let (symbol, id) = (name::<Symbol>("symbol", symbol)?, name::<Id>("id", id)?);
    let owner = match name::<Participant>("participant", participant)? {
        asked if caller.grant.is_operator => asked,
        Some(other) if other != *caller.participant() => {
            return Err(Problem::forbidden("a participant sees only its own orders"));
        }
        _ => Some(caller.participant().clone()),
    };
    let is_wanted = move |participant: &Participant, its_id: &Id| {
        owner.as_ref().is_none_or(|it| it == participant)
            && id.as_ref().is_none_or(|it| it == its_id)
    };
    let look = move |reader: &mut Reader| {
        let state = reader.mirror().state();
        let books = state.books().filter(|it| symbol.as_ref().is_none_or(|one| one == it.symbol()));
        let orders = books.flat_map(|book| live_orders(book, &is_wanted));
        let mut record = Record::new();
        reply(record.number("seq", state.seq().0).list("orders", orders, |record, it| *record = it))
    };
    hub.reading.ask(&caller.pace, look).await.ok_or_else(Problem::stopping)
}

fn live_orders<'a>(
    book: BookView<'a>,
    is_wanted: &'a impl Fn(&Participant, &Id) -> bool,
) -> impl Iterator<Item = Record> + 'a {
    let shown = Side::ALL.iter().flat_map(move |&side| book.orders(side));
    let shown = shown.filter(|it| is_wanted(&it.order.participant, &it.order.id)).map(move |it| {
        let mut record = Record::new();
        let OrderRef { participant, id, number, .. } = &it.order;
        record.text("symbol", book.symbol()).text("participant", participant).text("id", id);
        record.number("order_number", number.0).text("side", it.side).price("price", it.price);
        record.number("qty", it.open.0).number("filled", it.filled.0).text("tif", it.tif);
        record.text("capacity", it.capacity).terms(&it.terms).number("shown", it.shown.0);
        record
    });
    let unshown = book.unshown().filter(|it| is_wanted(&it.order.participant, &it.order.id));
    shown.chain(unshown.map(move |it| {
        let mut record = Record::new();
        add_unshown(record.text("symbol", book.symbol()), it);
        record.number("shown", 0);
        record
    }))
}
