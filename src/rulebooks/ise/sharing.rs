//! ISE Rule 716(d)(4): who trades with a block when its exposure ends.

use crate::kernel::Kernel;
use crate::kernel::book::Kind;
use crate::kernel::resting::Place;
use crate::kernel::trades::by_side;
use crate::kernel::working::{Standing, Working};
use crate::trading::allocation::{Claim, Share, Sharing};
use crate::{Event, Price, Qty, Rule};

/// One trade of a block: with an order, or with `None` the member.
struct Fill {
    with: Option<Place>,
    price: Price,
    qty: Qty,
    rule: Rule,
}

pub(super) fn execute(kernel: &mut Kernel, block: &Working, events: &mut Vec<Event>) {
    let (ix, side) = (block.instrument(), block.side.side());
    let (own, crowd) = (kernel.order_ref(&block.entry), crowd(kernel, block));
    kernel.contest(|kernel| {
        let subject = format!("the block of {} ends its exposure", kernel.describe_incoming(block));
        (subject, crowd.iter().map(|(_, claim)| claim.place).collect())
    });
    for Fill { with, price, qty, rule } in share_block(kernel, block, crowd) {
        let customer = kernel.fill_whole(block.place(), qty);
        let other = match with {
            Some(place) => kernel.fill_whole(place, qty),
            None => kernel.party_without_order(&own.participant, own.id.clone()),
        };
        let parties = by_side(side, customer, other);
        kernel.record_trade(ix, parties, (price, qty), Some(side), rule, events);
    }
}

/// All that could trade with `block`, by price and then by time, with each one's price.
fn crowd(kernel: &Kernel, block: &Working) -> Vec<(Price, Claim)> {
    let (ix, other) = (block.instrument(), block.side.opposite());
    let levels = kernel.levels(other).take_while(|level| block.reaches(level.price));
    let shown = levels.flat_map(|level| kernel.books.queue(level)).map(Place::Shown);
    let unshown = kernel.unshown_in(ix).filter(|order| {
        let rests = matches!(order.standing(), Standing::Hidden(_) | Standing::Pegged);
        order.side == other && (rests || order.entry.kind == Kind::Indication)
    });
    let places = shown.chain(unshown.map(Working::place));
    let claims = places.filter_map(|place| {
        let order = kernel.peek(place);
        let price = order.price.filter(|&price| block.reaches(price))?;
        Some((price, Claim::new(place, order.entry, order.open)))
    });
    let mut claims: Vec<_> = claims.collect();
    claims.sort_by_key(|(price, claim)| (other.rank(*price), claim.arrival));
    claims
}

/// Rule 716(d)(4).
fn share_block(kernel: &mut Kernel, block: &Working, crowd: Vec<(Price, Claim)>) -> Vec<Fill> {
    let (settings, explains) =
        (kernel.instruments[block.instrument()].settings.clone(), kernel.is_explaining());
    let (size, price) = (block.entry.open, block.price.unwrap_or_default());
    let mut crowd = crowd.into_iter().peekable();
    let better = crowd.clone().filter(|(at, _)| *at != price).map(|(_, claim)| claim.size.0);
    let better_fills_all = better.sum::<u64>() >= size.0;
    let (mut fills, mut left) = (Vec::new(), size);
    let traded = |sharing: &mut Sharing<'_>, price| -> Vec<Fill> {
        let fill = |Share { place, qty, rule }| Fill { with: Some(place), price, qty, rule };
        sharing.shares.drain(..).map(fill).collect()
    };

    // (i) Better prices, where a public customer gets the benefit of the facilitation price.
    while let Some(&(at, _)) = crowd.peek().filter(|(at, _)| *at != price && left > Qty::ZERO) {
        let claims = std::iter::from_fn(|| crowd.next_if(|(next, _)| *next == at));
        let mut sharing =
            Sharing::new(claims.map(|(_, claim)| claim).collect(), left, settings.lot, explains);
        let paid = if better_fills_all { at } else { price };
        sharing.note(|| {
            format!("{at} is better than {price}; public customers there trade at {paid}")
        });
        sharing.customers(Rule::FacilitationBetter);
        fills.extend(traded(&mut sharing, paid));
        sharing.by_size(Rule::FacilitationBetter);
        fills.extend(traded(&mut sharing, at));
        kernel.because_all(sharing.take_steps());
        left = sharing.left;
    }

    // (ii) The facilitation price: customers, the member's guarantee, the crowd, the member.
    let member = |qty, rule| (qty > Qty::ZERO).then_some(Fill { with: None, price, qty, rule });
    let mut sharing =
        Sharing::new(crowd.map(|(_, claim)| claim).collect(), left, settings.lot, explains);
    sharing.customers(Rule::FacilitationCustomer);
    fills.extend(traded(&mut sharing, price));
    let guarantee = settings.facilitation.guarantee.floor_of(size.0.into()) as u64;
    let guarantee = sharing.whole_lots(guarantee).min(sharing.left);
    sharing.left -= guarantee;
    let percent = settings.facilitation.guarantee;
    sharing.note(|| {
        format!("the member is guaranteed {percent}% of {size}, at most what is left: {guarantee}")
    });
    fills.extend(member(guarantee, Rule::FacilitationGuarantee));
    sharing.by_size(Rule::FacilitationCrowd);
    fills.extend(traded(&mut sharing, price));
    let rest = sharing.left;
    sharing.note(|| format!("the member takes the {rest} that no one else did"));
    kernel.because_all(sharing.take_steps());
    fills.extend(member(sharing.left, Rule::FacilitationRest));
    fills
}
