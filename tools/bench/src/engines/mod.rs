//! Each engine, run over the stream through its public API.

pub mod lobster;
pub mod matchcore;
pub mod ours;

/// One trade, with its orders by their [numbers](crate::stream::Op::number).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fill {
    pub taker: u64,
    pub maker: u64,
    pub ticks: u64,
    pub qty: u64,
}

#[cfg(test)]
mod tests {
    #[test]
    fn our_fills_equal_lobsters_and_matchcore_takes_the_stream() {
        let stream = crate::stream::generate(2, 50_000);
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        super::ours::run(&stream, |fill| ours.push(fill));
        super::lobster::run(&stream, |fill| theirs.push(fill));
        assert!(ours.len() > 2_000);
        assert_eq!(ours, theirs);
        assert!(super::matchcore::run(&stream) < stream.len() / 20);
    }
}
