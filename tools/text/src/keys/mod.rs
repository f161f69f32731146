//! The fields of settings, limits and terms. One line here reads a field, writes it, gives it a
//! column and admits it to the venue file.

pub(crate) mod lead_makers;
mod value;

use tapebook::{ClassSettings, DepositorySettings, Limits, Role, Series, Settings, Terms};
use value::Value;

use crate::Record;
use crate::error::Fault;
use crate::read::fields::Fields;
use crate::vocabulary::Shape;

/// One field of a `T`, as text.
pub(crate) struct Key<T> {
    pub name: &'static str,
    pub shape: Shape,
    read: fn(&mut Fields, &mut T) -> Result<(), Fault>,
    write: fn(&mut Record, &T),
    is_same: fn(&T, &T) -> bool,
}

const fn shape_of<T, V: Value>(_: fn(&T) -> &V) -> Shape {
    V::SHAPE
}

macro_rules! keys {
    ($type:ty: $($name:literal $($field:ident).+,)+) => {
        &[$(Key {
            name: $name,
            shape: shape_of(|it: &$type| &it.$($field).+),
            read: |fields, it| {
                if let Some(given) = Value::take(fields, $name)? {
                    it.$($field).+ = given;
                }
                Ok(())
            },
            write: |record, it| it.$($field).+.add(record, $name),
            is_same: |one, other| one.$($field).+ == other.$($field).+,
        },)+]
    };
}

pub(crate) const TERMS: &[Key<Terms>] = keys! { Terms:
    "display_qty" display_qty,
    "post_only" post_only,
    "min_qty" min_qty,
    "stop_price" stop_price,
    "trail" trail,
    "peg" peg,
    "peg_offset" peg_offset,
    "stp" stp,
    "expire_date" expire_date,
    "expire_time" expire_time,
    "non_bookable" non_bookable,
    "marking" marking,
    "anonymous" anonymous,
    "ranking" ranking,
    "skip_own" skip_own,
    "refresh_qty" refresh_qty,
    "do_not_reduce" do_not_reduce,
    "do_not_increase" do_not_increase,
    "floor" floor,
    "special_settlement" special_settlement,
};

/// All but `model`, which chooses the settings that these then change.
pub(crate) const SETTINGS: &[Key<Settings>] = keys! { Settings:
    "source" source,
    "tick" tick,
    "lot" lot,
    "negative_prices" negative_prices,
    "underlying" underlying,
    "halt_grounds" halts.grounds,
    "halt_days" halts.halt_days,
    "suspension_days" halts.suspension_days,
    "quote_gap_days" halts.quote_gap_days,
    "halt_with_underlying" halts.with_underlying,
    "top_order" allocation.top_order,
    "top_cap" allocation.top_cap,
    "lead_makers" allocation.lead_makers,
    "fifo_percent" allocation.fifo_percent,
    "pro_rata" allocation.pro_rata,
    "pro_rata_min" allocation.pro_rata_min,
    "leveling" allocation.leveling,
    "customer_priority" allocation.customer_priority,
    "size_pro_rata" allocation.size_pro_rata,
    "primary_market_maker" allocation.primary_market_maker,
    "pmm_with_one" allocation.pmm.with_one_other,
    "pmm_with_two" allocation.pmm.with_two_others,
    "pmm_with_more" allocation.pmm.with_more_others,
    "pmm_small_order" allocation.pmm.small_order,
    "pre_open" timetable.pre_open,
    "opening_call" timetable.opening_call,
    "closing_call" timetable.closing_call,
    "reopening_call" timetable.reopening_call,
    "reference_price" reference_price,
    "static_band" bands.static_band,
    "dynamic_band" bands.dynamic_band,
    "band_pause" bands.pause,
    "news_notice" news.notice,
    "quote_only" news.quote_only,
    "maker_fee" fees.maker_fee,
    "taker_fee" fees.taker_fee,
    "maker_fee_percent" fees.maker_fee_percent,
    "taker_fee_percent" fees.taker_fee_percent,
    "facilitation" facilitation.is_offered,
    "facilitation_min" facilitation.min_qty,
    "exposure" facilitation.exposure,
    "facilitation_percent" facilitation.guarantee,
    "raes" raes,
    "rapid_opening" rapid_opening,
    "round_lot" round_lot,
    "montage" montage.is_on,
    "max_order_qty" montage.max_order_qty,
    "default_refresh" montage.default_refresh,
    "delivery_timeout" montage.delivery_timeout,
    "penalty" montage.penalty,
    "penalty_wait" montage.penalty_wait,
    "penalty_close" montage.penalty_close,
    "penalty_step" montage.penalty_step,
    "odd_lot_rotation" montage.odd_lot_rotation,
    "odd_lot_interval" montage.odd_lot_interval,
    "odd_lot_entry" montage.odd_lot_entry,
    "trade_or_move" montage.trade_or_move,
    "trade_or_move_qty" montage.trade_or_move_qty,
    "trade_or_move_wait" montage.trade_or_move_wait,
    "eq_priority" eq_priority,
    "away_matching" away_matching,
    "simulation" simulation,
    "security" form.security,
    "certificates" form.certificates,
    "direct_registration" form.direct_registration,
    "depository_eligible" form.depository_eligible,
};

pub(crate) const SERIES: &[Key<Series>] = keys! { Series:
    "class" class,
    "right" right,
    "strike" strike,
    "expiry" expiry,
};

pub(crate) const CLASS_SETTINGS: &[Key<ClassSettings>] = keys! { ClassSettings:
    "wheel" wheel,
    "raes_max" raes_max,
    "variable_min" variable_min,
    "spoke" spoke,
    "wedge" wedge,
    "review_days" review_days,
};

pub(crate) const LIMITS: &[Key<Limits>] = keys! { Limits:
    "max_order_qty" max_order_qty,
    "max_order_notional" max_order_notional,
    "max_open_orders" max_open_orders,
    "max_position" max_position,
};

pub(crate) const ROLE: &[Key<Role>] = keys! { Role:
    "kind" kind,
    "access_fee" access_fee,
    "order_delivery" order_delivery,
};

pub(crate) const DEPOSITORY: &[Key<DepositorySettings>] = keys! { DepositorySettings:
    "delivery_threshold" delivery_threshold,
    "payment_threshold" payment_threshold,
    "overvalued_percent" overvalued_percent,
    "late_cutoff" late_cutoff,
    "recycle_cutoff" recycle_cutoff,
    "approval_cutoff" approval_cutoff,
};

/// `base`, with the fields that the record gives.
pub(crate) fn read<T>(keys: &[Key<T>], fields: &mut Fields, mut base: T) -> Result<T, Fault> {
    for key in keys {
        if fields.is_empty() {
            break;
        }
        (key.read)(fields, &mut base)?;
    }
    Ok(base)
}

impl Record {
    /// Adds every field of `value`.
    pub(crate) fn all<T>(&mut self, keys: &[Key<T>], value: &T) -> &mut Self {
        keys.iter().for_each(|key| (key.write)(self, value));
        self
    }

    /// Adds the fields of `value` that are not the default.
    pub(crate) fn set<T: Default>(&mut self, keys: &[Key<T>], value: &T) -> &mut Self {
        let unset = T::default();
        let set = keys.iter().filter(|key| !(key.is_same)(value, &unset));
        set.for_each(|key| (key.write)(self, value));
        self
    }

    /// Adds what is known of an option series.
    pub fn series(&mut self, series: &Series) -> &mut Self {
        self.set(SERIES, series)
    }

    /// Adds the terms that an order has.
    pub fn terms(&mut self, terms: &Terms) -> &mut Self {
        self.set(TERMS, terms)
    }
}
