//! A backtest's report, for people and as JSON.

use std::time::Duration;

use tapebook::{Money, Price};
use tapebook_backtest::{Holding, Report, Sample};
use tapebook_forensics::Share;
use tapebook_text::{Record, Word};

use super::sweep::Run;
use crate::console::{Console, counted};
use crate::table::{self, Column, Table};

const WIDTH: u128 = 64;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn all(console: &mut Console, runs: &[Run]) {
    (1..).zip(runs).for_each(|(number, run)| console.object(&record(number, run)));
    match runs {
        _ if console.json => {}
        [only] => show(console, only),
        _ => compare(console, runs),
    }
}

fn record(number: u64, Run { choices, output, report }: &Run) -> Record {
    let (mut record, mut parameters, mut rejections) =
        (Record::new(), Record::new(), Record::new());
    choices.iter().for_each(|it| _ = parameters.text(it.name, &it.value));
    report.rejections.iter().for_each(|(reason, &count)| _ = rejections.number(reason, count));
    record.number("run", number).object("parameters", &parameters);
    record.money("pnl", report.pnl).money("fees", report.fees);
    record.money("max_drawdown", report.max_drawdown);
    record
        .number("orders", report.orders_filled.whole)
        .number("orders_filled", report.orders_filled.part);
    record.number("ordered", report.fill_rate.whole).number("volume", report.fill_rate.part);
    record.maybe("fill_percent", table::percent(report.fill_rate), Record::text);
    record.number("maker_volume", report.maker_share.part).object("rejections", &rejections);
    record.list("holdings", &report.holdings, add_holding);
    record.list("mark_outs", &report.mark_outs, |record, it| {
        record.number("horizon_ms", it.horizon.as_millis()).maybe(
            "per_share",
            it.per_share,
            Record::price,
        );
    });
    record.number("commands", report.commands).number("busts_left_out", report.busts_left_out);
    record.maybe("output", output.as_ref().map(|it| it.display()), Record::text);
    record
}

fn add_holding(record: &mut Record, it: &Holding) {
    record.text("symbol", &it.symbol).number("position", it.position);
    record.number("bought", it.buys.volume()).maybe(
        "buy_price",
        it.buys.average_price(),
        Record::price,
    );
    record.number("sold", it.sells.volume()).maybe(
        "sell_price",
        it.sells.average_price(),
        Record::price,
    );
    record.maybe("mark", it.mark, Record::price).money("fees", it.fees).money("pnl", it.pnl);
}

fn show(console: &mut Console, Run { output, report, .. }: &Run) {
    use Column::*;
    let Report { orders_filled, fill_rate, maker_share, .. } = report;
    console.row("profit", format_args!("{:.2}, after fees of {:.2}", report.pnl, report.fees));
    console.row("drawdown", format_args!("{:.2}", report.max_drawdown));
    console.row(
        "orders",
        format_args!("{}, of which {} traded", orders_filled.whole, orders_filled.part),
    );
    let (rate, resting) = (percent(*fill_rate), percent(*maker_share));
    console.row(
        "filled",
        format_args!(
            "{} of {} ordered ({rate}), {resting} of that resting",
            fill_rate.part, fill_rate.whole
        ),
    );
    let mark_outs = report
        .mark_outs
        .iter()
        .map(|it| format!("{} after {:?}", rounded(it.per_share), it.horizon));
    console.row("mark-outs", Vec::from_iter(mark_outs).join(", "));
    for (reason, count) in &report.rejections {
        console.row("rejected", format_args!("{count} as {reason}"));
    }
    if report.busts_left_out > 0 {
        console.row("left out", counted(report.busts_left_out, "bust"));
    }
    if let [first, .., last] = report.curve[..] {
        console.row("profit by time", sparkline(&report.curve, |it| it.pnl.nanos()));
        console.row("position", sparkline(&report.curve, |it| it.position));
        let [from, to] = [first, last].map(|it| console.table.local(it.time));
        console.row("", format_args!("{from} to {to}"));
    }
    console.say("");
    let rows = report.holdings.iter().map(|holding| {
        let mut row = Record::new();
        add_holding(&mut row, holding);
        row
    });
    let columns = &[
        Name("symbol"),
        Number("position"),
        Number("bought"),
        Number("buy_price"),
        Number("sold"),
        Number("sell_price"),
        Number("mark"),
        Number("fees"),
        Number("pnl"),
    ];
    Table { columns, rows: rows.collect(), if_empty: "None of its orders was accepted." }
        .print(console);
    if let Some(output) = output {
        console.say(format_args!("\nThe backtest is the journal {}.", output.display()));
    }
}

fn compare(console: &mut Console, runs: &[Run]) {
    let swept = runs[0].choices.iter().filter(|it| it.is_swept).map(|it| it.name);
    let figures =
        ["pnl", "fees", "drawdown", "position", "volume", "filled", "mark_out_1s", "rejected"];
    let columns =
        Vec::from_iter(["run"].into_iter().chain(swept).chain(figures).map(Column::Number));
    let rows = (1..).zip(runs).map(|(number, Run { choices, report, .. })| {
        let mut row = Record::new();
        choices.iter().for_each(|it| _ = row.text(it.name, &it.value));
        for (field, amount) in
            [("pnl", report.pnl), ("fees", report.fees), ("drawdown", report.max_drawdown)]
        {
            row.text(field, format_args!("{amount:.2}"));
        }
        row.number("run", number)
            .number("position", report.holdings.iter().map(|it| it.position).sum::<i128>());
        row.number("volume", report.fill_rate.part).text("filled", percent(report.fill_rate));
        let second = report.mark_outs.iter().find(|it| it.horizon == Duration::from_secs(1));
        row.text("mark_out_1s", rounded(second.and_then(|it| it.per_share)));
        row.number("rejected", report.rejections.values().sum::<u64>());
        row
    });
    Table { columns: &columns, rows: rows.collect(), if_empty: "" }.print(console);
    if let Some(folder) = runs[0].output.as_ref().and_then(|it| it.parent()) {
        console.say(format_args!(
            "\nEach run is a journal in {}, under its number.",
            folder.display()
        ));
    }
}

/// The values that set a run apart from the others.
pub fn label(run: &Run) -> String {
    let swept = run.choices.iter().filter(|it| it.is_swept);
    Vec::from_iter(swept.map(|it| format!("{}={}", it.name, Word(&it.value)))).join(" ")
}

fn percent(share: Share) -> String {
    share.percent().map_or("-".to_owned(), |percent| format!("{percent}%"))
}

/// To a hundredth of a cent.
fn rounded(price: Option<Price>) -> String {
    let round = |price: Price| {
        Money::from_nanos((i128::from(price.nanos()) + 50_000).div_euclid(100_000) * 100_000)
    };
    price.map_or("-".to_owned(), |price| format!("{:.4}", round(price)))
}

/// `curve` has two points or more.
fn sparkline(curve: &[Sample], value: fn(&Sample) -> i128) -> String {
    let (start, end) = (curve[0].time.nanos(), curve[curve.len() - 1].time.nanos());
    let values = Vec::from_iter((1..=WIDTH).map(|step| {
        let time = start + (u128::from(end - start) * step / WIDTH) as u64;
        value(&curve[curve.partition_point(|it| it.time.nanos() <= time) - 1]) as f64
    }));
    let (low, high) =
        values.iter().fold((f64::MAX, f64::MIN), |(low, high), &it| (low.min(it), high.max(it)));
    values.iter().map(|it| BARS[((it - low) / (high - low) * 7.0).round() as usize]).collect()
}
