//! The venue file's settings, in place of the journal's.

use foldhash::HashMap;
use tapebook::{Action, BookView, DepositoryAction, Listing, Series, Source, State, Symbol};
use tapebook_text::VenueFile;

use super::WhatIfError;

pub(super) struct Overrides<'a> {
    file: &'a VenueFile,
    /// The journal's last state.
    end: &'a State,
    listings: HashMap<&'a Symbol, &'a Listing>,
    has_begun: bool,
}

impl<'a> Overrides<'a> {
    pub fn new(file: &'a VenueFile, end: &'a State) -> Result<Self, WhatIfError> {
        let (ours, theirs) = (&file.venue, end.venue());
        for (key, ours, theirs) in [
            ("timezone", &ours.timezone, &theirs.timezone),
            ("calendar", &ours.calendar, &theirs.calendar),
        ] {
            if file.venue_keys.contains(&key) && ours != theirs {
                let (file, journal) = (ours.to_string(), theirs.to_string());
                return Err(WhatIfError::OtherDays { key, file, journal });
            }
        }
        let listed = |symbol: &Symbol| {
            end.book(symbol).ok_or_else(|| WhatIfError::UnknownSymbol(symbol.clone()))
        };
        for Listing { symbol, settings, .. } in &file.instruments {
            let is_matched = listed(symbol)?.settings().source == Source::Matching;
            if is_matched && settings.source != Source::Matching {
                return Err(WhatIfError::NoFeed(symbol.clone()));
            }
            settings.underlying.as_ref().map(listed).transpose()?;
        }
        let listings = file.instruments.iter().map(|it| (&it.symbol, it)).collect();
        Ok(Self { file, end, listings, has_begun: false })
    }

    /// The file's listing for `symbol`, if it has a feed's instrument matched instead.
    pub fn rematched(&self, symbol: &Symbol) -> Option<&'a Listing> {
        let listing = self.listings.get(symbol).copied()?;
        let is_feed = self.end.book(symbol)?.settings().source != Source::Matching;
        (is_feed && listing.settings.source == Source::Matching).then_some(listing)
    }

    /// What takes the place of `action`, if that sets something that the file names.
    pub fn replacement(&self, action: &Action) -> Option<Action> {
        let file = self.file;
        Some(match action {
            Action::Instrument(listing) => self.listing(&listing.symbol, &listing.series)?.into(),
            Action::Class(old) => {
                file.classes.iter().find(|it| it.class == old.class)?.clone().into()
            }
            Action::Participant(old) => {
                let mut members = file.participants.iter();
                members.find(|it| it.participant == old.participant)?.clone().into()
            }
            Action::Depository(old) => {
                file.depository.iter().find(|new| sets_the_same(old, new))?.clone().into()
            }
            Action::Venue(venue) if file.venue_keys.contains(&"list_on_sight") => {
                let mut venue = venue.clone();
                venue.list_on_sight = file.venue.list_on_sight;
                venue.into()
            }
            _ => return None,
        })
    }

    /// The settings that `after` needs ahead of `action`, and that no journaled command gives it.
    pub fn prelude(&mut self, action: &Action, before: &State, after: &State) -> Vec<Action> {
        let mut prelude = Vec::new();
        let is_first = !self.has_begun && (!action.is_setup() || matches!(action, Action::Day(_)));
        if is_first || (!self.has_begun && matches!(action, Action::Instrument(_))) {
            let classes = self.file.classes.iter();
            let classes = classes.filter(|it| after.class(&it.class) != Some(&it.settings));
            prelude.extend(classes.cloned().map(Action::from));
        }
        if is_first {
            self.has_begun = true;
            let venue = Action::from(after.venue().clone());
            prelude.extend(self.replacement(&venue).filter(|new| *new != venue));
            let members = self.file.participants.iter();
            let members = members.filter(|it| after.membership(&it.participant) != **it);
            prelude.extend(members.cloned().map(Action::from));
            // Paper is only replaced, as its paying agent may have no account yet.
            let is_needed = |it: &&DepositoryAction| {
                !matches!(it, DepositoryAction::MoneyMarket(_))
                    && !after.depository().is_some_and(|now| now.has(it))
            };
            prelude
                .extend(self.file.depository.iter().filter(is_needed).cloned().map(Action::from));
        }

        let is_unlisted = |symbol: &&Symbol| after.book(symbol).is_none();
        let mut next = match action {
            Action::Instrument(listing) => listing.settings.underlying.clone(),
            _ if !before.venue().list_on_sight => None,
            _ => action.symbol().filter(|it| self.listings.contains_key(it)).cloned(),
        };
        // Each goes in ahead of its derivative. A cycle ends here, and the venue then refuses it.
        let place = prelude.len();
        for _ in 0..self.end.books().len() {
            let Some(book) = next.as_ref().filter(is_unlisted).and_then(|it| self.end.book(it))
            else {
                break;
            };
            let listing =
                self.listing(book.symbol(), book.series()).unwrap_or_else(|| listing_of(book));
            next = listing.settings.underlying.clone();
            prelude.insert(place, listing.into());
        }
        prelude
    }

    /// An option stays the option that it was, unless the file says which it is.
    fn listing(&self, symbol: &Symbol, series: &Series) -> Option<Listing> {
        let mut listing = (*self.listings.get(symbol)?).clone();
        if listing.series == Series::default() {
            listing.series = series.clone();
        }
        if listing.settings.source != Source::Matching {
            listing.settings.source = self.end.book(symbol)?.settings().source;
        }
        Some(listing)
    }
}

/// The listing that would leave `book` as it is.
pub fn listing_of(book: BookView<'_>) -> Listing {
    let mut listing = Listing::new(book.symbol().clone(), book.settings().clone());
    listing.series = book.series().clone();
    listing
}

fn sets_the_same(old: &DepositoryAction, new: &DepositoryAction) -> bool {
    use DepositoryAction::{Account, MoneyMarket, Settings};
    match (old, new) {
        (Settings(_), Settings(_)) => true,
        (Account { .. }, Account { .. }) => old.participant() == new.participant(),
        (MoneyMarket(old), MoneyMarket(new)) => old.symbol == new.symbol,
        _ => false,
    }
}
