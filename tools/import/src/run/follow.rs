//! Completing each record from the journal's own book, and appending it as facts.

use tapebook::{
    Action, BookView, Command, Fact, Feed, FeedOrder, Listing, Model, Origin, Qty, Seq, Side,
    Source, Symbol, VenueSettings,
};
use tapebook_journal::Venue;

use super::bookmark::Bookmark;
use super::merge::Batch;
use crate::record::{Record, Step, Terms};
use crate::report::count;
use crate::{ImportError, NEW_YORK, Report};

/// How many commands share one sync.
const GROUP: usize = 32_768;

/// How many records' orders are fetched from memory together.
const LOOK_AHEAD: usize = 64;

const UNKNOWN_ORDER: &str = "unknown_order";
const REUSED_ID: &str = "reused_id";
const ZERO_SIZE: &str = "zero_size";
const MORE_THAN_OPEN: &str = "more_than_open";

/// How to set up what the journal does not have yet.
pub(super) struct Setup {
    /// Whether a new journal keeps its days in UTC, and not in New York.
    pub is_utc: bool,
    /// The instruments whose orders queue by their ids.
    pub by_id: Vec<Symbol>,
}

pub(super) struct Follower {
    venue: Venue,
    setup: Setup,
    bookmarks: Vec<Bookmark>,
    /// The file that is being followed.
    file: usize,
    rejected: usize,
}

impl Follower {
    pub fn new(venue: Venue, setup: Setup, bookmarks: Vec<Bookmark>) -> Self {
        Self { venue, setup, bookmarks, file: 0, rejected: 0 }
    }

    pub fn follow(&mut self, batch: &Batch) -> Result<(), ImportError> {
        let mut rest = &batch.records[..];
        for run in &batch.runs {
            let records = rest.split_off(..run.len).expect("the runs make up the batch");
            self.file = run.file;
            for (done, record) in records.iter().enumerate() {
                if done % LOOK_AHEAD == 0 {
                    let ahead = records[done..].iter().take(LOOK_AHEAD);
                    let orders = ahead.filter_map(|it| Some((&it.symbol, it.step.order_id()?)));
                    self.venue.state().expect_feed_orders(orders);
                }
                if let Err(error) = self.record(record) {
                    let bookmark = &mut self.bookmarks[run.file];
                    records[..done].iter().for_each(|record| bookmark.mark.add(record));
                    bookmark.has_moved |= done > 0;
                    return Err(error);
                }
            }
            let bookmark = &mut self.bookmarks[run.file];
            (bookmark.mark, bookmark.has_moved) = (run.mark, true);
        }
        if self.venue.pending() >= GROUP {
            self.note()?;
            self.venue.commit_behind()?;
        }
        Ok(())
    }

    fn note(&mut self) -> Result<(), ImportError> {
        self.bookmarks.iter_mut().try_for_each(|bookmark| bookmark.note(&mut self.venue))
    }

    /// Ends the journal with a checkpoint. The report has no files yet.
    pub fn close(mut self) -> Result<(Report, Vec<Bookmark>), ImportError> {
        self.note()?;
        let rejected = self.rejected;
        let warning =
            format!("{rejected} facts were rejected; do two files cover one book at once?");
        let report = Report {
            files: Vec::new(),
            last_seq: self.venue.state().seq(),
            notices: self.venue.take_notices().iter().map(ToString::to_string).collect(),
            warnings: Vec::from_iter((rejected > 0).then_some(warning)),
        };
        self.venue.close()?;
        Ok((report, self.bookmarks))
    }

    #[inline]
    fn record(&mut self, record: &Record) -> Result<(), ImportError> {
        let book = self.venue.state().book(&record.symbol);
        let Some(book) = book.filter(|book| book.settings().source != Source::Matching) else {
            return self.list(record).and_then(|()| self.record(record));
        };
        let resting = |id: u64| book.feed_order(&id.into());
        match record.step {
            Step::Add(order) => self.add(record, order, resting(order.id)),
            Step::Cancel { qty: Some(Qty::ZERO), .. }
            | Step::Execute { qty: Qty::ZERO, .. }
            | Step::Fact(_, Fact::Print { qty: Qty::ZERO, .. })
            | Step::Fact(_, Fact::Hidden(FeedOrder { qty: Qty::ZERO, .. })) => self.flaw(ZERO_SIZE),
            Step::Cancel { id, qty } => match (resting(id), qty) {
                (Some(old), Some(qty)) if qty < old.qty => self
                    .tell(record, Fact::Reduce(FeedOrder::new(old.id, old.side, old.price, qty))),
                (Some(old), _) => {
                    self.flaw_if(qty > Some(old.qty), MORE_THAN_OPEN);
                    self.tell(record, Fact::Delete(old))
                }
                (None, _) => self.flaw(UNKNOWN_ORDER),
            },
            Step::Execute { id, qty, price } => match (resting(id), price) {
                (Some(old), _) => {
                    self.flaw_if(qty > old.qty, MORE_THAN_OPEN);
                    let price = price.unwrap_or(old.price);
                    self.tell(record, Fact::Execute(FeedOrder::new(old.id, old.side, price, qty)))
                }
                (None, Some(price)) => {
                    self.flaw(UNKNOWN_ORDER).and(self.tell(record, Fact::print(price, qty)))
                }
                (None, None) => self.flaw(UNKNOWN_ORDER),
            },
            Step::Fill { order, is_again } => match resting(order.id) {
                // All that it showed has just traded, so this is from its reserve.
                None if is_again => self.tell(record, Fact::Hidden(named(order))),
                old => {
                    self.flaw_if(old.is_none(), UNKNOWN_ORDER);
                    self.tell(record, Fact::Execute(named(order)))
                }
            },
            Step::Replace { old: old_id, id, price, qty } => {
                let Some(old) = resting(old_id) else { return self.flaw(UNKNOWN_ORDER) };
                let (side, taken) = (old.side, resting(id).filter(|_| id != old_id));
                self.submit(record, Origin::Inferred, Fact::Delete(old))?;
                self.add(record, Terms { id, side, price, qty }, taken)
            }
            Step::Modify { order, is_after_fill } => {
                self.modify(record, order, resting(order.id), is_after_fill)
            }
            Step::Fact(origin, ref fact) => self.submit(record, origin, fact.clone()),
            Step::Restart if !is_empty(book) => self.submit(record, Origin::Inferred, Fact::Clear),
            Step::Restart | Step::List => Ok(()),
        }
    }

    /// `taken` is the order that already has the id.
    #[inline]
    fn add(
        &mut self,
        record: &Record,
        order: Terms,
        taken: Option<FeedOrder>,
    ) -> Result<(), ImportError> {
        if order.qty == Qty::ZERO {
            return self.flaw(ZERO_SIZE);
        } else if let Some(old) = taken {
            self.flaw(REUSED_ID)?;
            self.submit(record, Origin::Inferred, Fact::Delete(old))?;
        }
        self.tell(record, Fact::Add(named(order)))
    }

    fn modify(
        &mut self,
        record: &Record,
        order: Terms,
        old: Option<FeedOrder>,
        is_after_fill: bool,
    ) -> Result<(), ImportError> {
        let new = named(order);
        match old {
            Some(old) if new.qty == Qty::ZERO => self.tell(record, Fact::Delete(old)),
            Some(old) if is_after_fill && old == new => Ok(()),
            Some(old) if old.side == new.side => self.tell(record, Fact::Modify(new)),
            Some(old) => {
                self.submit(record, Origin::Inferred, Fact::Delete(old))?;
                self.tell(record, Fact::Add(new))
            }
            // After a fill, this is an iceberg showing its next part.
            None => {
                self.flaw_if(!is_after_fill, UNKNOWN_ORDER);
                if new.qty == Qty::ZERO { Ok(()) } else { self.tell(record, Fact::Add(new)) }
            }
        }
    }

    #[cold]
    fn list(&mut self, Record { time, symbol, .. }: &Record) -> Result<(), ImportError> {
        if self.venue.state().book(symbol).is_some() {
            return Err(ImportError::Request(format!(
                "the journal matches orders in {symbol}, so that cannot follow a feed; \
                 import into a new journal"
            )));
        } else if self.venue.state().seq() == Seq(0) && !self.setup.is_utc {
            let mut venue = VenueSettings::default();
            venue.timezone = NEW_YORK.parse().expect("a zone's name is text");
            self.venue.submit(&Command::new(*time, venue))?;
        }
        let mut settings = Model::Feed.settings();
        if self.setup.by_id.contains(symbol) {
            settings.source = Source::FeedById;
        }
        self.venue.submit(&Command::new(*time, Listing::new(symbol.clone(), settings)))?;
        match self.venue.state().book(symbol) {
            Some(_) => Ok(()),
            None => Err(ImportError::Request(format!("the journal refuses to list {symbol}"))),
        }
    }

    #[inline]
    fn tell(&mut self, record: &Record, fact: Fact) -> Result<(), ImportError> {
        self.submit(record, Origin::Message, fact)
    }

    #[inline]
    fn submit(&mut self, record: &Record, origin: Origin, fact: Fact) -> Result<(), ImportError> {
        let feed = Feed::new(record.symbol.clone(), origin, fact);
        let command = Command::new(record.time, Action::Feed(feed));
        self.rejected += usize::from(!self.venue.submit_unheard(&command)?);
        Ok(())
    }

    #[inline]
    fn flaw_if(&mut self, is_flawed: bool, cause: &str) {
        if is_flawed {
            count(&mut self.bookmarks[self.file].inconsistent, cause, 1);
        }
    }

    /// Counts a message as inconsistent, which does not stop the import.
    fn flaw(&mut self, cause: &str) -> Result<(), ImportError> {
        self.flaw_if(true, cause);
        Ok(())
    }
}

#[inline]
fn named(Terms { id, side, price, qty }: Terms) -> FeedOrder {
    FeedOrder::new(id.into(), side, price, qty)
}

fn is_empty(book: BookView<'_>) -> bool {
    Side::ALL.iter().all(|&side| book.levels(side).next().is_none())
}
