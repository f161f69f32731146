//! Each market maker's share of RAES beside its share in person, which CBOE Rule 6.8.06(c) means
//! to bring into line.

use tapebook::{Date, EventKind, Participant, Qty, Reviewed, Symbol};
use tapebook_journal::{Error, Journal, Past};

use crate::{Share, history};

/// One market maker's part in one class over one review period.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RaesShare {
    /// The option class.
    pub class: Symbol,
    /// The period's first day.
    pub began: Date,
    /// Whether the period is over.
    pub has_ended: bool,
    /// The market maker, or the unit of a Designated Primary Market Maker.
    pub participant: Participant,
    /// Its in-person agency contracts, among the class's.
    pub in_person: Share,
    /// The contracts that the wheel assigned to it, among all that it assigned.
    pub raes: Share,
}

/// Every review period up to `past`, the one then under way included: by class, period and name.
///
/// # Errors
/// If the journal is damaged, or replays differently from how it ran.
pub fn raes_shares(journal: &Journal, past: &Past) -> Result<Vec<RaesShare>, Error> {
    let mut ended = Vec::new();
    history::walk(journal, past, |_, events| {
        for event in events {
            if let EventKind::Reviewed(reviewed) = &event.kind {
                ended.push(reviewed.clone());
            }
        }
    })?;
    let mut rows: Vec<_> = shares(&ended, true).collect();
    rows.extend(shares(&past.state.review_periods(), false));
    rows.sort_by(|one, other| one.class.cmp(&other.class));
    Ok(rows)
}

fn shares(reviews: &[Reviewed], has_ended: bool) -> impl Iterator<Item = RaesShare> {
    let periods =
        reviews.chunk_by(|one, other| (&one.class, one.began) == (&other.class, other.began));
    periods.flat_map(move |period| {
        let total = |of: fn(&Reviewed) -> Qty| period.iter().map(|it| u128::from(of(it).0)).sum();
        let (in_person, raes) = (total(|it| it.in_person), total(|it| it.raes));
        period.iter().map(move |it| RaesShare {
            class: it.class.clone(),
            began: it.began,
            has_ended,
            participant: it.participant.clone(),
            in_person: Share { part: it.in_person.0.into(), whole: in_person },
            raes: Share { part: it.raes.0.into(), whole: raes },
        })
    })
}
