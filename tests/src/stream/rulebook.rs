//! The settings that turn an instrument's features on, change them and turn them off.

use std::time::Duration;

use jiff::ToSpan;
use tapebook::{Listing, Percent, Price, Qty, Right, Settings, Symbol};

use super::Feature::{self, *};
use super::options::CLASS;
use super::{CROWD, Stream, parse};

const WITH_SETTINGS: [Feature; 14] = [
    Schedule,
    Bands,
    News,
    Allocation,
    Fees,
    Trailing,
    Ise,
    Facilitation,
    Series,
    Raes,
    Opening,
    Montage,
    Amex,
    Chx,
];

impl Stream {
    /// Gives `settings` most of this stream's features.
    pub(super) fn furnish(&mut self, settings: &mut Settings, market: Option<Feature>) {
        market.into_iter().for_each(|market| self.set_market(market, settings));
        // Some exclude each other, so each has its turn to be first.
        let mut features = WITH_SETTINGS;
        features.rotate_left(self.rng.u32(..WITH_SETTINGS.len() as u32) as usize);
        for feature in features {
            let mut new = settings.clone();
            self.set(feature, &mut new);
            let is_rival = market.is_some() && matches!(feature, Montage | Amex | Chx);
            if self.has(feature) && !is_rival && new.validate().is_ok() {
                *settings = new;
            }
        }
    }

    /// Instruments that have a schedule and never trade.
    pub(super) fn crowd(&self) -> impl Iterator<Item = Listing> + use<> {
        let mut settings = Settings::default();
        settings.timetable.pre_open = Some(Duration::from_secs(60));
        (0..=CROWD).map(move |at| Listing::new(parse(&format!("IDLE{at}")), settings.clone()))
    }

    /// An instrument with one feature set anew, not always to something that can work.
    pub(super) fn new_rules(&mut self) -> Option<Listing> {
        let (feature, symbol) = (self.feature_among(&WITH_SETTINGS)?, self.symbol());
        let mut settings = self.settings(&symbol);
        self.set(feature, &mut settings);
        if self.one_in(5) {
            self.spoil(&mut settings);
        }
        let mut listing = self.relisting(symbol, settings);
        if feature == Series {
            self.describe(&mut listing.series);
        }
        Some(listing)
    }

    /// New settings for the same series.
    pub(super) fn relisting(&self, symbol: Symbol, settings: Settings) -> Listing {
        let series = self.state.book(&symbol).map(|book| book.series().clone());
        let mut listing = Listing::new(symbol, settings);
        listing.series = series.unwrap_or_default();
        listing
    }

    pub(super) fn describe(&mut self, series: &mut tapebook::Series) {
        series.class = self.one_in(2).then(|| parse(self.pick(&["ABC", CLASS])));
        series.right = (!self.one_in(4)).then(|| self.pick(Right::ALL));
        series.strike = self.one_in(2).then(|| parse(self.pick(&["50", "22.5", "20", "0"])));
        let days = self.pick(&[-1, 0, 1, 2, 5, 30, 400]);
        series.expiry = self.one_in(3).then(|| self.date() + days.days());
    }

    fn set(&mut self, feature: Feature, settings: &mut Settings) {
        match feature {
            Schedule => {
                let it = &mut settings.timetable;
                it.pre_open = self.length(&[60, 7_200, 86_400]);
                it.opening_call = self.length(&[20, 300, 10_000]);
                it.closing_call = self.length(&[20, 600, 600, 25_000]);
                it.reopening_call = self.length(&[1, 5, 300]);
            }
            Bands => {
                let it = &mut settings.bands;
                let widths = ["0", "0.05", "0.1", "0.25", "1", "5", "100"];
                it.static_band = self.one_in(2).then(|| parse(self.pick(&widths)));
                it.dynamic_band = self.one_in(2).then(|| parse(self.pick(&widths)));
                it.pause = Duration::from_secs(self.pick(&[1, 1, 2, 5, 5, 20, 86_400]));
            }
            News => {
                settings.news.notice = Duration::from_secs(self.pick(&[1, 5, 600]));
                settings.news.quote_only = Duration::from_secs(self.pick(&[1, 5, 10, 300]));
            }
            Allocation => self.set_allocation(settings),
            Ise => self.set_ise(settings),
            Facilitation => {
                let it = &mut settings.facilitation;
                it.is_offered = !self.one_in(10);
                it.min_qty = Qty(self.pick(&[0, 5, 5, 50]));
                it.exposure = Duration::from_secs(self.pick(&[1, 2, 2, 5, 5, 30]));
                it.guarantee = parse(self.pick(&["0", "33.3", "40", "40", "100"]));
            }
            Montage | Amex | Chx => self.set_market(feature, settings),
            Raes => settings.raes = !self.one_in(8),
            Opening => settings.rapid_opening = !self.one_in(4),
            Fees => {
                let each = ["0", "0", "0.003", "-0.002", "9223372036", "-9223372036"];
                let percents = ["0", "0", "0.1", "-0.000000007", "100", "-100"];
                let it = &mut settings.fees;
                [it.maker_fee, it.taker_fee] = [(); 2].map(|()| parse(self.pick(&each)));
                [it.maker_fee_percent, it.taker_fee_percent] =
                    [(); 2].map(|()| parse(self.pick(&percents)));
            }
            _ => {}
        }
        if matches!(feature, Schedule | Bands | Trailing) {
            let near = settings.tick.nanos() * (self.middle + self.rng.i64(-2..=2));
            settings.reference_price = self.one_in(2).then_some(Price::from_nanos(near));
        }
    }

    fn set_allocation(&mut self, settings: &mut Settings) {
        let (lot, it) = (settings.lot.0, &mut settings.allocation);
        it.top_order = self.one_in(2);
        let cap = self.pick(&[1, 2 * lot, 5 * lot + 1, 20 * lot, u64::MAX]);
        it.top_cap = (it.top_order && self.one_in(2)).then_some(Qty(cap));
        let makers: [&[_]; 5] =
            [&[], &[], &[("MM1", 40)], &[("MM2", 5), ("MM1", 35)], &[("ALFA", 100), ("MM1", 0)]];
        let maker = |&(name, percent)| (parse(name), Percent::new(percent));
        it.lead_makers = self.pick(&makers).iter().map(maker).collect();
        it.fifo_percent = parse(self.pick(&["0", "0", "0", "0.5", "40", "40", "100"]));
        it.pro_rata = !self.one_in(4);
        it.pro_rata_min = Qty(self.pick(&[0, 1, 2, 2 * lot, 3 * lot + 1]));
        it.leveling = it.pro_rata && self.one_in(2);
    }

    fn set_ise(&mut self, settings: &mut Settings) {
        let (lot, it) = (settings.lot.0, &mut settings.allocation);
        (it.customer_priority, it.size_pro_rata) = (!self.one_in(8), !self.one_in(8));
        if it.size_pro_rata {
            (it.pro_rata, it.leveling) = (false, false);
        }
        let may_have_one = it.customer_priority && it.size_pro_rata;
        it.primary_market_maker = may_have_one.then(|| parse(self.pick(&["MM1", "MM2"])));
        it.pmm.small_order = Qty(self.pick(&[0, 2, 5, 5 * lot]));
        if self.one_in(4) {
            [it.pmm.with_one_other, it.pmm.with_two_others, it.pmm.with_more_others] =
                [(); 3].map(|()| parse(self.pick(&["0", "12.5", "50", "100"])));
        }
    }

    fn spoil(&mut self, settings: &mut Settings) {
        let percent = parse(self.pick(&["-1", "100.000000001", "-101"]));
        let length = self.pick(&[Duration::ZERO, Duration::from_secs(86_401)]);
        let Settings { allocation, timetable, bands, news, fees, .. } = settings;
        let maker = |name, percent| (parse(name), Percent::new(percent));
        match self.rng.u32(..26) {
            0 => allocation.fifo_percent = percent,
            1 => allocation.lead_makers = vec![maker("MM1", 60), maker("MM2", 41)],
            2 => allocation.lead_makers = vec![maker("MM1", 5), maker("MM1", 5)],
            3 => allocation.top_cap = Some(Qty(self.pick(&[0, 5]))),
            4 => (allocation.leveling, allocation.pro_rata) = (true, false),
            5 => timetable.pre_open = Some(length),
            6 => timetable.reopening_call = Some(length),
            7 => bands.static_band = Some(percent),
            8 => bands.dynamic_band = Some(percent),
            9 => bands.pause = length,
            10 => news.quote_only = length,
            11 => fees.maker_fee_percent = percent,
            12 => fees.taker_fee_percent = percent,
            13 => allocation.pmm.with_two_others = percent,
            14 => allocation.primary_market_maker = Some(parse("MM1")),
            15 => settings.facilitation.guarantee = percent,
            16 => settings.facilitation.exposure = length,
            17 => (settings.raes, settings.negative_prices) = (true, true),
            18 => settings.round_lot = Qty(self.pick(&[0, 1_000_001])),
            19 => settings.eq_priority = Some(length),
            20 => settings.montage.delivery_timeout = length,
            21 => settings.montage.penalty_step = Price::ZERO,
            22 => settings.montage.max_order_qty = Qty(self.pick(&[0, u64::MAX])),
            23 => settings.montage.default_refresh = Qty(0),
            24 => settings.montage.trade_or_move = Some(length),
            _ => settings.reference_price = Some(Price::ZERO),
        }
    }

    fn length(&mut self, seconds: &[u64]) -> Option<Duration> {
        (!self.one_in(3)).then(|| Duration::from_secs(self.pick(seconds)))
    }
}
