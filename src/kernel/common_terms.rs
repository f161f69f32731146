//! The terms that members put on most of their orders, in one byte.

use crate::{Marking, SelfTrade, Terms};

/// Any mix of self-trade prevention, a short-sale marking and post-only. An order with no other
/// term needs no allocation to rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CommonTerms(u8);

/// Every mix, at the place that [`CommonTerms::of`] works out.
static ALL: [Terms; 40] = {
    use {Marking::*, SelfTrade::*};
    let modes = [None, Some(CancelNewest), Some(CancelOldest), Some(CancelBoth), Some(Decrement)];
    let markings = [None, Some(Long), Some(Short), Some(ShortExempt)];
    let mut all = [Terms::NONE; 40];
    let mut place = 0;
    while place < all.len() {
        all[place].stp = modes[place / 8];
        all[place].marking = markings[place / 2 % 4];
        all[place].post_only = place % 2 == 1;
        place += 1;
    }
    all
};

impl CommonTerms {
    pub const NONE: Self = Self(0);

    /// `None` if `terms` has any other term.
    #[inline(always)]
    pub fn of(terms: &Terms) -> Option<Self> {
        let mode = terms.stp.map_or(0, |it| it as u8 + 1);
        let marking = terms.marking.map_or(0, |it| it as u8 + 1);
        let place = mode * 8 + marking * 2 + u8::from(terms.post_only);
        terms.has_only_common().then_some(Self(place))
    }

    /// `terms`, less all that are not common.
    #[inline(always)]
    pub fn among(terms: &Terms) -> Terms {
        Terms { stp: terms.stp, marking: terms.marking, post_only: terms.post_only, ..Terms::NONE }
    }

    #[inline]
    pub fn get(self) -> Option<&'static Terms> {
        (self != Self::NONE).then(|| &ALL[usize::from(self.0)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_mix_reads_back_and_no_other_term_fits() {
        for stp in SelfTrade::ALL.iter().copied().map(Some).chain([None]) {
            for marking in Marking::ALL.iter().copied().map(Some).chain([None]) {
                for post_only in [false, true] {
                    let terms = Terms { stp, marking, post_only, ..Terms::NONE };
                    let common = CommonTerms::of(&terms).unwrap();
                    assert_eq!(common.get().copied(), terms.boxed().map(|it| *it));
                    assert_eq!(CommonTerms::of(&Terms { floor: true, ..terms }), None);
                }
            }
        }
    }
}
