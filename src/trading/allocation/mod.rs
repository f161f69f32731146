//! The steps that share an incoming order out among the orders at one price.

mod globex;
mod ise;
mod sharing;

pub use globex::TopOrder;
pub use ise::PmmRights;
pub(crate) use sharing::{Claim, Share, Sharing};

use self::sharing::{CUSTOMERS, DeepQueue, Line, OTHERS};
use crate::kernel::Kernel;
use crate::kernel::book::{BookSide, Level};
use crate::kernel::indexes::Classify;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::rulebook::Rulebook;
use crate::kernel::walk::Turn;
use crate::kernel::working::Working;
use crate::settings::check_percent;
use crate::{Capacity, Event, Participant, Percent, Qty, Rule, SettingsError};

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

    /// Whether no step is on, so that matching never comes to [`Kernel::allocate`].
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

impl Kernel {
    /// Whether steps other than time share out the orders at the price of `turn`.
    #[inline(always)]
    pub(crate) fn is_shared(&self, ix: InstrumentIx, turn: Turn) -> bool {
        self.instruments[ix].has_allocation_steps && matches!(turn.place, Place::Shown(_))
    }

    /// The same for the first `turn` on `side`, whose queue is then indexed if that will pay.
    #[inline(always)]
    pub(crate) fn prepare_to_share(&mut self, side: BookSide, turn: Turn) -> bool {
        let is_shared = self.is_shared(side.instrument(), turn);
        if is_shared {
            let steps = &self.instruments[side.instrument()].settings.allocation;
            let classify: Classify = match steps.customer_priority {
                true => |it, _| if it.capacity == Capacity::Customer { CUSTOMERS } else { OTHERS },
                false => |_, _| OTHERS,
            };
            self.expect_queue_scan(side, classify);
        }
        is_shared
    }

    /// Trades an order with all who get a share of it at the best displayed price.
    ///
    /// `incoming` is the order's size as it came in, if this is the price that was best then.
    #[inline(never)]
    pub(crate) fn trade_shares(
        &mut self,
        rules: &mut impl Rulebook,
        order: &mut Working,
        incoming: Option<Qty>,
        events: &mut Vec<Event>,
    ) {
        let other = order.side.opposite();
        let level = self.best(other).expect("it is a displayed order's turn");
        let mut sharing = self.allocate(level, order.entry.open, incoming);
        let (steps, shares) = (sharing.take_steps(), sharing.shares);
        assert!(!shares.is_empty(), "an order that reaches a price must trade there");
        self.because_all(steps);
        let mut emptied = Vec::new();
        for Share { place, qty, rule } in shares {
            if rule == Rule::TopOrder {
                self.count_top_share(other, qty);
            }
            self.trade(rules, order, (place, qty, rule), events, |_, it, _| emptied.push(it));
        }
        emptied.sort_unstable_by_key(|order| order.entry.arrival);
        emptied.into_iter().for_each(|order| self.replenish(order, events));
    }

    /// Shares out `qty`, or all that `level` displays if that is less. It changes nothing.
    fn allocate<'a>(&'a self, level: &'a Level, qty: Qty, incoming: Option<Qty>) -> Sharing<'a> {
        let ix = level.side.instrument();
        let steps = &self.instruments[ix].settings.allocation;
        let mut sharing = self.begin_sharing(level, qty.min(level.qty));
        if steps.customer_priority {
            sharing.customers(Rule::CustomerPriority);
        }
        if let Some(top) = self.market(ix).and_then(|market| market.top[level.side.index()]) {
            sharing.top_order(top, steps.top_cap);
        }
        let pmm = steps.primary_market_maker.as_ref().and_then(|name| self.accounts.find(name));
        let quote = pmm.and_then(|pmm| self.find_quote(pmm, level.side));
        let quote = quote.filter(|&quote| self.books.level_of(quote).price == level.price);
        if let Some((quote, incoming)) = quote.zip(incoming) {
            sharing.primary_market_maker(quote, &steps.pmm, incoming);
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
            sharing.pro_rata(steps.pro_rata_min);
        }
        if steps.leveling {
            sharing.leveling();
        }
        if steps.size_pro_rata {
            sharing.by_size(Rule::SizeProRata);
        }
        let last_step = (Rule::PriceTime, "next in time, for what is left");
        sharing.give_by_time(Qty::MAX, last_step, Line::All);
        sharing
    }

    fn begin_sharing<'a>(&'a self, level: &'a Level, qty: Qty) -> Sharing<'a> {
        let (books, lot) = (&self.books, self.instruments[level.side.instrument()].settings.lot);
        if let Some(index) = self.queue_index(level) {
            return Sharing::deep(DeepQueue { books, level, index }, qty, lot);
        }
        let mut claims = Vec::with_capacity(level.count() as usize);
        claims.extend(books.queue(level).map(|slot| Claim::shown(books, slot)));
        Sharing::new(claims, qty, lot, self.is_explaining())
    }
}
