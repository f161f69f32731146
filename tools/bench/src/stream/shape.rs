//! What one stream can differ in from another. The mix of commands is always the same.

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// About how many orders rest, over all symbols.
    pub resting: usize,
    pub symbols: u16,
    pub prices: Prices,
    pub ids: Ids,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prices {
    /// Near a mid that moves by a tick now and then.
    Drifting,
    /// Every bid has one price, and every offer another.
    One,
    /// Near a mid that rises 100-fold in 100 jumps, one every 1,000 commands, and falls back so.
    Swinging,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ids {
    /// Each participant counts up from 1.
    Rising,
    /// That count with its 64 bits reversed: in no order, and all alike in their low bits.
    Colliding,
}

impl Shape {
    pub const STANDARD: Self =
        Self { resting: 5_000, symbols: 1, prices: Prices::Drifting, ids: Ids::Rising };

    /// The same with fewer orders and symbols, though not under 500 orders.
    pub fn divided_by(self, factor: u16) -> Self {
        let resting = (self.resting / usize::from(factor)).max(500);
        Self { resting, symbols: self.symbols.div_ceil(factor), ..self }
    }
}
