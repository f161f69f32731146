//! One instrument's history, folded into a bounded number of columns for the chart.

mod columns;

use std::time::{Duration, Instant};

use columns::{Columns, Point};
use serde::{Deserialize, Serialize};
use tapebook::{BookView, Event, Seq, Side, State, Symbol};
use tapebook_journal::Replay;

use crate::problem::Outcome;
use crate::replays::step;
use crate::shelf::Shelf;
use crate::source::Reading;

/// How long one request folds. The page draws what there is, and asks again.
const PATIENCE: Duration = Duration::from_millis(400);

/// Folds that can be taken further. An overview costs a whole replay, so zooming never evicts one.
#[derive(Default)]
pub(crate) struct Folds {
    overviews: Shelf<Fold, 2>,
    zoomed: Shelf<Fold, 2>,
}

/// What the columns are equal steps of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Axis {
    #[default]
    Time,
    Seq,
}

#[derive(PartialEq)]
pub(crate) struct Subject {
    pub symbol: Symbol,
    pub axis: Axis,
    /// The command before the first that is wanted.
    pub after: Seq,
}

pub(crate) struct Fold {
    subject: Subject,
    replay: Replay,
    /// Only the next command's time shows that a column is complete, and by then the replay has
    /// applied it. So the book is read from this copy, which is kept one command behind.
    behind: State,
    events: Vec<Event>,
    /// None until the instrument has something to show, as setting up may be stamped 1970.
    columns: Option<Columns>,
}

#[derive(Serialize)]
struct Series<'a> {
    axis: Axis,
    /// The last command that has been folded.
    through: u64,
    is_complete: bool,
    chart: Option<&'a Columns>,
}

/// The series of `subject` up to the command `to`, or as far as it gets in good time, as JSON.
pub(crate) fn json(reading: &Reading, subject: Subject, to: Seq) -> Outcome<Vec<u8>> {
    let Folds { overviews, zoomed } = &reading.caches.folds;
    let folds = if subject.after == Seq(0) { overviews } else { zoomed };
    let begun =
        folds.take(|it| Some(it.behind.seq()).filter(|&at| it.subject == subject && at <= to));
    let mut fold = match begun {
        Some(fold) => fold,
        None => Fold::new(reading.caches.replays.after(&reading.journal, subject.after)?, subject),
    };
    fold.run(to)?;
    let through = fold.behind.seq();
    let series = Series {
        axis: fold.subject.axis,
        through: through.0,
        is_complete: through >= to,
        chart: fold.columns.as_ref(),
    };
    let json = serde_json::to_vec(&series).expect("it has no map, and a Vec takes anything");
    folds.put(fold);
    Ok(json)
}

impl Fold {
    fn new(replay: Replay, subject: Subject) -> Self {
        Self { subject, behind: replay.state().clone(), replay, events: Vec::new(), columns: None }
    }

    fn run(&mut self, to: Seq) -> Outcome<()> {
        let began = Instant::now();
        while self.behind.seq() < to {
            self.fold_command()?;
            if self.behind.seq().0.is_multiple_of(1024) && began.elapsed() > PATIENCE {
                break;
            }
        }
        if let Some(columns) = &mut self.columns {
            columns.sample(self.behind.book(&self.subject.symbol));
        }
        Ok(())
    }

    fn fold_command(&mut self) -> Outcome<()> {
        let Subject { symbol, axis, .. } = &self.subject;
        let command = step(&mut self.replay, |command, _| command.clone())?;
        let now = Point::new(self.replay.state().seq(), self.replay.state().time());
        if let Some(columns) = &mut self.columns {
            columns.advance(now, || self.behind.book(symbol));
        }
        self.events.clear();
        self.behind.apply(&command, &mut self.events);
        let mut ours = self.events.iter().filter(|it| it.kind.symbol() == Some(symbol)).peekable();
        if self.columns.is_none() {
            let book = self.behind.book(symbol);
            if ours.peek().is_some() || book.is_some_and(has_something_to_show) {
                self.columns = Some(Columns::new(*axis, now, book.and_then(BookView::halt)));
            }
        }
        if let Some(columns) = &mut self.columns {
            ours.for_each(|event| columns.note(event));
        }
        Ok(())
    }
}

fn has_something_to_show(book: BookView<'_>) -> bool {
    book.halt().is_some() || book.levels(Side::Buy).chain(book.levels(Side::Sell)).next().is_some()
}
