//! Testing that a price is on the tick, with no division.

use crate::Price;

/// A tick as a multiplier that maps its multiples, and nothing else, to small numbers: Granlund and
/// Montgomery, "Division by invariant integers using multiplication", section 9.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TickTest {
    /// The inverse, modulo 2⁶⁴, of the tick's odd part.
    inverse: u64,
    /// How many times 2 divides the tick.
    twos: u32,
    /// The most ticks that fit in 64 bits.
    most: u64,
}

impl TickTest {
    /// `tick` must be above zero.
    pub const fn new(tick: Price) -> Self {
        let (tick, twos) = (tick.nanos() as u64, tick.nanos().trailing_zeros());
        let odd = tick >> twos;
        // An odd number is its own inverse in its lowest three bits, and each round doubles them.
        let (mut inverse, mut exact_bits) = (odd, 3);
        while exact_bits < 64 {
            inverse = inverse.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(inverse)));
            exact_bits *= 2;
        }
        Self { inverse, twos, most: u64::MAX / tick }
    }

    #[inline(always)]
    pub fn divides(&self, price: Price) -> bool {
        price.nanos().unsigned_abs().wrapping_mul(self.inverse).rotate_right(self.twos) <= self.most
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_division() {
        for tick in [1, 2, 3, 100_000, 3_906_250, 10_000_000, 1 << 62, i64::MAX] {
            let test = TickTest::new(Price::from_nanos(tick));
            let multiples = [0, 1, 2, 7, 1_999, i64::MAX / tick].map(|n| tick.saturating_mul(n));
            let near = |it: i64| [it, -it, it - 1, it.saturating_add(tick / 2), i64::MIN];
            for nanos in multiples.into_iter().flat_map(near) {
                assert_eq!(
                    test.divides(Price::from_nanos(nanos)),
                    nanos % tick == 0,
                    "{nanos} {tick}"
                );
            }
        }
    }
}
