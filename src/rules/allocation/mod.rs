//! The steps that share an incoming order out among the orders at one price.

mod globex;
mod ise;
mod sharing;

pub use globex::TopOrder;
pub use ise::PmmRights;
pub(crate) use sharing::{Claim, Share, Sharing};

use crate::book::Level;
use crate::reducer::resting::Place;
use crate::settings::check_percent;
use crate::{Participant, Percent, Qty, Rule, SettingsError, State};

/// The steps that come before time priority, in the order of these fields. The default has none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allocation {
    /// Whether public customers go first, in time order.
    pub customer_priority: bool,
    /// Whether the order that set the best price goes first.
    pub top_order: bool,
    /// The most that it gets that way, in all.
    pub top_cap: Option<Qty>,
    /// The Primary Market Maker of ISE Rule 713.
    pub primary_market_maker: Option<Participant>,
    /// Its rights.
    pub pmm: PmmRights,
    /// The lead market makers, each with its percentage.
    pub lead_makers: Vec<(Participant, Percent)>,
    /// The percentage that goes in time order.
    pub fifo_percent: Percent,
    /// Whether the rest is shared in proportion to size.
    pub pro_rata: bool,
    /// A share under this becomes 0.
    pub pro_rata_min: Qty,
    /// Whether those who got no such share get one lot each.
    pub leveling: bool,
    /// Whether the rest is shared by size as ISE does it: largest first, and rounded up.
    pub size_pro_rata: bool,
}

impl Default for Allocation {
    fn default() -> Self {
        Self::FIFO
    }
}

impl Allocation {
    pub(crate) const FIFO: Self = Self {
        customer_priority: false,
        primary_market_maker: None,
        pmm: PmmRights::ISE_713,
        size_pro_rata: false,
        top_order: false,
        top_cap: None,
        lead_makers: Vec::new(),
        fifo_percent: Percent::ZERO,
        pro_rata: false,
        pro_rata_min: Qty(1),
        leveling: false,
    };

    /// Whether no step is on, so that matching never comes to [`State::allocate`].
    #[inline]
    pub(crate) fn is_fifo(&self) -> bool {
        // Every field is named, so that a new step cannot be left out and never run.
        let &Self {
            customer_priority,
            top_order,
            top_cap: _,
            primary_market_maker: _,
            pmm: _,
            ref lead_makers,
            fifo_percent,
            pro_rata,
            pro_rata_min: _,
            leveling: _,
            size_pro_rata,
        } = self;
        !(customer_priority || top_order || pro_rata || size_pro_rata)
            && lead_makers.is_empty()
            && fifo_percent == Percent::ZERO
    }

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        check_percent("fifo_percent", self.fifo_percent)?;
        self.pmm.validate()?;
        let mut total = 0;
        for &(_, percent) in &self.lead_makers {
            check_percent("lead_makers", percent)?;
            total += percent.nanos();
            check_percent("lead_makers", Percent::from_nanos(total))?;
        }
        let mut names: Vec<_> = self.lead_makers.iter().map(|(name, _)| name).collect();
        names.sort_unstable();
        if names.windows(2).any(|pair| pair[0] == pair[1]) {
            Err(SettingsError::Twice("lead_makers"))
        } else if self.top_cap == Some(Qty::ZERO) {
            Err(SettingsError::NotPositive("top_cap"))
        } else if self.top_cap.is_some() && !self.top_order {
            Err(SettingsError::Needs("top_cap", "top_order"))
        } else if self.leveling && !self.pro_rata {
            Err(SettingsError::Needs("leveling", "pro_rata"))
        } else if self.size_pro_rata && self.pro_rata {
            Err(SettingsError::Excludes("size_pro_rata", "pro_rata"))
        } else if self.primary_market_maker.is_some()
            && !(self.customer_priority && self.size_pro_rata)
        {
            Err(SettingsError::Needs("primary_market_maker", "customer_priority and size_pro_rata"))
        } else {
            Ok(())
        }
    }
}

impl State {
    /// Shares out `qty`, or all that `level` displays if that is less. It changes nothing.
    ///
    /// `incoming` is the order's size as it came in, if this is the price that was best then.
    pub(crate) fn allocate(&self, level: &Level, qty: Qty, incoming: Option<Qty>) -> Sharing {
        let instrument = &self.instruments[level.side.instrument()];
        let steps = &instrument.settings.allocation;
        let claim = |slot| Claim::new(Place::Shown(slot), &self.books[slot], self.books[slot].open);
        let mut claims = Vec::with_capacity(level.count as usize);
        claims.extend(self.books.queue(level).map(claim));
        let mut sharing =
            Sharing::new(claims, qty.min(level.qty), instrument.settings.lot, self.is_explaining());

        if steps.customer_priority {
            sharing.customers(Rule::CustomerPriority);
        }
        if let Some(top) = instrument.market.as_ref().and_then(|it| it.top[level.side.index()]) {
            sharing.top_order(top, steps.top_cap);
        }
        let pmm = steps.primary_market_maker.as_ref().and_then(|name| self.accounts.find(name));
        if let Some((pmm, incoming)) = pmm.zip(incoming) {
            sharing.primary_market_maker(pmm, &steps.pmm, incoming);
        }
        if pmm.is_some() && incoming.is_none() {
            sharing.note(|| "the PMM has no right here, as this was not the best price".into());
        }
        let makers = steps.lead_makers.iter();
        sharing.lead_makers(
            makers.filter_map(|(name, share)| Some((self.accounts.find(name)?, *share))),
        );
        if steps.fifo_percent > Percent::ZERO {
            sharing.fifo_share(steps.fifo_percent);
        }
        if steps.pro_rata {
            let passed_over = sharing.pro_rata(steps.pro_rata_min);
            if steps.leveling {
                sharing.leveling(passed_over);
            }
        }
        if steps.size_pro_rata {
            sharing.by_size(Rule::SizeProRata);
        }
        sharing
            .give_by_time(Qty::MAX, (Rule::PriceTime, "next in time, for what is left"), |_| true);
        sharing
    }
}
