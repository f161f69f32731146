//! The depository's pending items and balances.

use std::collections::BTreeMap;

use tapebook::{Asset, Date, Participant, State, Symbol};
use tapebook_text::Record;

use super::Filter;
use super::table::Column::{Name, Number};
use super::table::{Column, Table};

const PENDING: &[Column] = &[
    Name("from"),
    Name("id"),
    Name("to"),
    Name("kind"),
    Name("symbol"),
    Number("qty"),
    Number("amount"),
    Name("status"),
    Name("reason"),
];
const BALANCES: &[Column] =
    &[Name("participant"), Name("symbol"), Number("qty"), Number("amount"), Number("debit_cap")];
const END_OF_DAY: &[Column] =
    &[Name("date"), Name("participant"), Name("symbol"), Number("qty"), Number("amount")];

fn admits(only: &Filter, participant: &Participant, symbol: Option<&Symbol>) -> bool {
    only.admits_participant(participant)
        && (only.symbol.is_none() || only.symbol.as_ref() == symbol)
}

pub(super) fn pending(state: &State, only: &Filter) -> Table<'static> {
    let mut rows = Vec::new();
    for (item, delay) in state.depository().into_iter().flat_map(|it| it.pending()) {
        let symbol = item.securities.as_ref().map(|(symbol, _)| symbol);
        if admits(only, &item.sender, symbol) || admits(only, &item.receiver, symbol) {
            let mut row = Record::new();
            let status = if delay.is_recycling() { "recycling" } else { "awaiting" };
            row.item(item).text("status", status).text("reason", delay);
            rows.push(row);
        }
    }
    Table { columns: PENDING, rows, if_empty: "No item is pending." }
}

pub(super) fn balances(state: &State, only: &Filter) -> Table<'static> {
    let mut rows = Vec::new();
    for (name, account) in state.depository().into_iter().flat_map(|it| it.accounts()) {
        let held = account.positions.iter().map(|(it, &qty)| Asset::Securities(it.clone(), qty));
        let assets = [Asset::Cash(account.cash)].into_iter().chain(held);
        for asset in assets.filter(|it| admits(only, name, it.symbol())) {
            let (mut row, cap) =
                (Record::new(), asset.symbol().is_none().then_some(account.debit_cap));
            row.text("participant", name).asset(&asset).maybe("debit_cap", cap, Record::money);
            rows.push(row);
        }
    }
    Table { columns: BALANCES, rows, if_empty: "There are no balances at the depository." }
}

pub(super) fn end_of_day(
    days: &BTreeMap<Date, Vec<(Participant, Asset)>>,
    only: &Filter,
) -> Table<'static> {
    let mut rows = Vec::new();
    for (date, balances) in days {
        for (name, asset) in balances.iter().filter(|(name, it)| admits(only, name, it.symbol())) {
            let mut row = Record::new();
            row.text("date", date).text("participant", name).asset(asset);
            rows.push(row);
        }
    }
    let if_empty = "No day has closed with balances. The report `balances` shows them now.";
    Table { columns: END_OF_DAY, rows, if_empty }
}
