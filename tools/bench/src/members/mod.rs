//! Orders as members really send them, beside the usual stream, whose orders are the easiest.

pub mod churn;
mod variant;

use std::path::Path;

use anyhow::{Result, ensure};
use tapebook::EventKind;
pub use variant::Variant;

use crate::engines::Fill;
use crate::engines::ours::fill_of;
use crate::prebuilt::Prebuilt;
use crate::{Figures, key, medians, storage, try_seconds};

/// Measures each variant beside the plain stream, and the churn stream beside `matchcore`.
///
/// A prebuilt stream takes hundreds of megabytes, so the variants take their turns one by one.
pub fn measure(seed: u64, len: usize, rounds: u16) -> Result<Figures> {
    let plain = Variant::PLAIN.build(seed, len);
    let plain_fills = checked_fills("plain", &plain)?;
    let prevented_fills = checked_fills("stp", &Variant::STP.build(seed, len))?;
    let mut figures = Figures::new();
    for variant in Variant::BESIDE_PLAIN {
        let name = variant.name;
        let stream = variant.build(seed, len);
        let expected = if variant.has_prevention { &prevented_fills } else { &plain_fills };
        ensure!(checked_fills(name, &stream)? == *expected, "{name}: the fills have changed");
        figures.extend(medians(rounds, || Ok(round(variant, &stream, &plain)))?);
    }
    drop(plain);
    figures.extend(churn::measure(seed, len, rounds)?);
    Ok(figures)
}

fn round(variant: Variant, stream: &Prebuilt, plain: &Prebuilt) -> Figures {
    let plain_seconds = plain.time();
    let seconds = stream.time();
    let mut figures = vec![(key(variant.name, "vs_plain"), plain_seconds / seconds)];
    if [Variant::UUID_IDS, Variant::BROKERED].contains(&variant) {
        let rate = stream.millions_per_second(seconds);
        figures.push((key(variant.name, "millions_per_second"), rate));
    }
    if variant == Variant::BROKERED {
        figures.push(("plain_millions_per_second", plain.millions_per_second(plain_seconds)));
    }
    figures
}

/// Returns a stream's fills. It fails on rejections and pauses, which would flatter the speed.
fn checked_fills(name: &str, stream: &Prebuilt) -> Result<Vec<Fill>> {
    let mut fills = Vec::new();
    let mut rejections = 0;
    let mut has_paused = false;
    stream.for_each_event(|event| match event {
        EventKind::Trade(trade) => fills.push(fill_of(&trade)),
        EventKind::Rejected(_) => rejections += 1,
        EventKind::Phase(_) => has_paused = true,
        _ => {}
    });
    ensure!(
        rejections <= stream.commands.len() / 100,
        "{name}: {rejections} commands are rejected"
    );
    ensure!(!has_paused, "{name}: trading pauses");
    ensure!(!fills.is_empty(), "{name}: nothing trades");
    Ok(fills)
}

/// Measures the journal on the brokered stream, as the default figures do on the usual one.
pub fn measure_journal(seed: u64, len: usize, rounds: u16, scratch: &Path) -> Result<Figures> {
    let stream = Variant::BROKERED.build(seed, len);
    medians(rounds, || {
        let dir = tempfile::tempdir_in(scratch)?;
        let journal = dir.path().join("journal");
        let durable = try_seconds(|| storage::durable_prebuilt(&stream, &journal))?;
        let bytes = storage::tape_bytes(&journal)?;
        let raw = try_seconds(|| storage::raw(len, bytes, &dir.path().join("raw")))?;
        let replay = try_seconds(|| storage::replay(&journal))?;
        let reducer = stream.time();
        Ok(vec![
            ("brokered_durable_vs_raw", raw / durable),
            ("brokered_replay_vs_match", reducer / replay),
            ("brokered_durable_millions_per_second", stream.millions_per_second(durable)),
            ("brokered_replay_millions_per_second", stream.millions_per_second(replay)),
        ])
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::{Lobster, fills};
    use crate::stream::{self, Shape};

    #[test]
    fn only_prevention_changes_the_fills() {
        let of = |variant: Variant| checked_fills(variant.name, &variant.build(1, 30_000)).unwrap();
        let plain = of(Variant::PLAIN);
        let prevented = of(Variant::STP);
        assert_eq!(plain, fills::<Lobster>(Shape::STANDARD, &stream::generate(1, 30_000)));
        assert_ne!(plain, prevented);
        for variant in Variant::BESIDE_PLAIN {
            let expected = if variant.has_prevention { &prevented } else { &plain };
            assert_eq!(of(variant), *expected, "{}", variant.name);
        }
    }

    #[test]
    fn a_stream_with_many_rejections_is_refused() {
        let mut stream = Variant::PLAIN.build(1, 10_000);
        stream.commands.extend_from_within(..200);
        let error = checked_fills("repeated", &stream).unwrap_err();
        assert_eq!(error.to_string(), "repeated: 200 commands are rejected");
    }
}
