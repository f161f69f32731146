//! The features that one stream uses. Each seed has its own few, so that they meet often.

use fastrand::Rng;

use super::{Stream, pick};

macro_rules! features {
    ($($name:ident)+) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Feature {
            $($name,)+
        }

        const ALL: &[Feature] = &[$(Feature::$name,)+];
    };
}

features! {
    Reserve Hidden PostOnly Minimum Expiry Stops Trailing Pegs AuctionOrders SelfTrade MassCancel
    Schedule Holds Bands News Allocation Limits Kill Fees Busts Ise Facilitation Series Raes Opening
}

/// None, which is plain price-time, or some, or all.
pub(super) fn choose(rng: &mut Rng) -> Vec<Feature> {
    let percent = pick(rng, &[0, 20, 35, 50, 70, 100]);
    ALL.iter().copied().filter(|_| rng.u32(..100) < percent).collect()
}

impl Stream {
    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// True one time in `odds`, if this stream has `feature`.
    pub(super) fn uses(&mut self, feature: Feature, odds: u32) -> bool {
        self.has(feature) && self.one_in(odds)
    }

    /// One of `choices` that this stream has.
    pub(super) fn feature_among(&mut self, choices: &[Feature]) -> Option<Feature> {
        let own = Vec::from_iter(choices.iter().copied().filter(|&feature| self.has(feature)));
        (!own.is_empty()).then(|| self.pick(&own))
    }
}
