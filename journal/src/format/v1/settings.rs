//! The settings of a venue, an instrument, an option class and a participant.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use tapebook::{ClassSettings, Limits, Percent, Price, Qty, Role, Series, Settings, VenueSettings};

use super::DecodeError;
use super::enums::{
    Certificates, Grounds, Model, ParticipantKind, Penalty, Right, SecurityKind, Simulation,
    Source, Wheel,
};
use super::names::text;
use super::sparse::sparse;
use super::values::{Date, Span};

sparse! {
    Setting<'a> for Settings {
        Model(Model) model = tapebook::Model::PriceTime;
        Source(Source) source = tapebook::Source::Matching;
        Tick(i64) tick = Price::from_nanos(1);
        Lot(u64) lot = Qty(1);
        NegativePrices(bool) negative_prices = false;
        Underlying(Option<&'a str>) underlying = None;
        HaltGrounds(Grounds) halts.grounds = tapebook::Grounds::Any;
        HaltDays(Option<u16>) halts.halt_days = None;
        SuspensionDays(Option<u16>) halts.suspension_days = None;
        QuoteGapDays(Option<u16>) halts.quote_gap_days = None;
        HaltWithUnderlying(bool) halts.with_underlying = false;
        TopOrder(bool) allocation.top_order = false;
        TopCap(Option<u64>) allocation.top_cap = None;
        LeadMakers(Vec<(&'a str, i64)>) allocation.lead_makers = Vec::new();
        FifoPercent(i64) allocation.fifo_percent = Percent::ZERO;
        ProRata(bool) allocation.pro_rata = false;
        ProRataMin(u64) allocation.pro_rata_min = Qty(1);
        Leveling(bool) allocation.leveling = false;
        PreOpen(Option<Span>) timetable.pre_open = None;
        OpeningCall(Option<Span>) timetable.opening_call = None;
        ClosingCall(Option<Span>) timetable.closing_call = None;
        ReopeningCall(Option<Span>) timetable.reopening_call = None;
        ReferencePrice(Option<i64>) reference_price = None;
        StaticBand(Option<i64>) bands.static_band = None;
        DynamicBand(Option<i64>) bands.dynamic_band = None;
        BandPause(Span) bands.pause = Duration::from_secs(300);
        NewsNotice(Span) news.notice = Duration::from_secs(600);
        QuoteOnly(Span) news.quote_only = Duration::from_secs(300);
        MakerFee(i64) fees.maker_fee = Price::ZERO;
        TakerFee(i64) fees.taker_fee = Price::ZERO;
        MakerFeePercent(i64) fees.maker_fee_percent = Percent::ZERO;
        TakerFeePercent(i64) fees.taker_fee_percent = Percent::ZERO;
        CustomerPriority(bool) allocation.customer_priority = false;
        SizeProRata(bool) allocation.size_pro_rata = false;
        PrimaryMarketMaker(Option<&'a str>) allocation.primary_market_maker = None;
        PmmWithOne(i64) allocation.pmm.with_one_other = Percent::new(60);
        PmmWithTwo(i64) allocation.pmm.with_two_others = Percent::new(40);
        PmmWithMore(i64) allocation.pmm.with_more_others = Percent::new(30);
        PmmSmallOrder(u64) allocation.pmm.small_order = Qty(5);
        Facilitation(bool) facilitation.is_offered = false;
        FacilitationMin(u64) facilitation.min_qty = Qty(50);
        Exposure(Span) facilitation.exposure = Duration::from_secs(30);
        FacilitationPercent(i64) facilitation.guarantee = Percent::new(40);
        Raes(bool) raes = false;
        RapidOpening(bool) rapid_opening = false;
        RoundLot(u64) round_lot = Qty(100);
        Montage(bool) montage.is_on = false;
        MaxOrderQty(u64) montage.max_order_qty = Qty(999_999);
        DefaultRefresh(u64) montage.default_refresh = Qty(100);
        DeliveryTimeout(Span) montage.delivery_timeout = Duration::from_secs(30);
        Penalty(Penalty) montage.penalty = tapebook::Penalty::Requote;
        PenaltyWait(Span) montage.penalty_wait = Duration::from_secs(30);
        PenaltyClose(Span) montage.penalty_close = Duration::from_secs(180);
        PenaltyStep(i64) montage.penalty_step = Price::from_nanos(10_000_000);
        OddLotRotation(bool) montage.odd_lot_rotation = false;
        OddLotInterval(Span) montage.odd_lot_interval = Duration::from_secs(5);
        OddLotEntry(Span) montage.odd_lot_entry = Duration::from_secs(1);
        TradeOrMove(Option<Span>) montage.trade_or_move = Some(Duration::from_secs(600));
        TradeOrMoveQty(u64) montage.trade_or_move_qty = Qty(5_000);
        TradeOrMoveWait(Span) montage.trade_or_move_wait = Duration::from_secs(30);
        EqPriority(Option<Span>) eq_priority = None;
        AwayMatching(bool) away_matching = false;
        Simulation(Simulation) simulation = tapebook::Simulation::Off;
        Security(SecurityKind) form.security = tapebook::SecurityKind::Stock;
        Certificates(Certificates) form.certificates = tapebook::Certificates::Individual;
        DirectRegistration(bool) form.direct_registration = false;
        DepositoryEligible(bool) form.depository_eligible = true;
    }
}

sparse! {
    SeriesField<'a> for Series {
        Class(Option<&'a str>) class = None;
        Right(Option<Right>) right = None;
        Strike(Option<i64>) strike = None;
        Expiry(Option<Date>) expiry = None;
    }
}

sparse! {
    ClassSetting for ClassSettings {
        Wheel(Wheel) wheel = tapebook::Wheel::Entire;
        RaesMax(u64) raes_max = Qty(50);
        VariableMin(u64) variable_min = Qty(1);
        Spoke(u64) spoke = Qty(1);
        Wedge(u64) wedge = 10;
        ReviewDays(u16) review_days = 14;
    }
}

sparse! {
    Limit for Limits {
        OrderQty(Option<u64>) max_order_qty = None;
        OrderNotional(Option<i128>) max_order_notional = None;
        OpenOrders(Option<u64>) max_open_orders = None;
        Position(Option<u64>) max_position = None;
    }
}

sparse! {
    RoleField for Role {
        Kind(Option<ParticipantKind>) kind = None;
        AccessFee(bool) access_fee = false;
        OrderDelivery(bool) order_delivery = false;
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Venue<'a> {
    timezone: &'a str,
    calendar: &'a str,
    list_on_sight: bool,
}

impl<'a> Venue<'a> {
    pub fn store(venue: &'a VenueSettings) -> Self {
        let (timezone, calendar) = (venue.timezone.as_str(), venue.calendar.as_str());
        Self { timezone, calendar, list_on_sight: venue.list_on_sight }
    }

    pub fn load(self) -> Result<VenueSettings, DecodeError> {
        let mut venue = VenueSettings::default();
        venue.timezone = text(self.timezone)?;
        venue.calendar = text(self.calendar)?;
        venue.list_on_sight = self.list_on_sight;
        Ok(venue)
    }
}

#[test]
fn default_settings_are_short() {
    let defaults = Settings::default();
    assert!(matches!(
        Setting::store(&defaults)[..],
        [Setting::Tick(_), Setting::SuspensionDays(_)]
    ));
}
