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
    Montage OddLots Amex Chx Corporate
}

/// None, which is plain price-time, or some, or all; and always its `home` market.
pub(super) fn choose(rng: &mut Rng, home: Option<Feature>) -> Vec<Feature> {
    let percent = pick(rng, &[0, 20, 35, 50, 70, 100]);
    let odds = |feature| match feature {
        _ if Some(feature) == home => 100,
        Feature::Montage | Feature::Amex | Feature::Chx if home.is_none() => percent / 4,
        Feature::OddLots => 40,
        _ => percent,
    };
    ALL.iter().copied().filter(|&feature| rng.u32(..100) < odds(feature)).collect()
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
