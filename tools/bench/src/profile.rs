//! One run of one stream, for a profiler.

use std::path::Path;

use anyhow::Result;
use tapebook::Settings;

use crate::engines::{Lobster, Matchcore, Ours};
use crate::members::{Variant, churn};
use crate::{Figures, ise, montage, storage, stream, stress, time};

/// What to run. From `plain` on, the commands are built first, and only the function
/// `tapebook_bench::prebuilt::apply_all` applies those that are timed.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Profile {
    Reducer,
    Lobster,
    Matchcore,
    Journal,
    Plain,
    TextIds,
    UuidIds,
    Limits,
    Stp,
    Bands,
    Brokered,
    Churn,
    Ise,
    IsePriceTime,
    Supermontage,
    Symbols,
}

/// Takes the stream once through `what`. Only a prebuilt stream gives figures.
pub fn run(what: Profile, seed: u64, len: usize, scratch: &Path) -> Result<Figures> {
    let usual = || stream::generate(seed, len);
    let prebuilt = match what {
        Profile::Reducer => return Ok(no_figures(time::<Ours>(&usual()))),
        Profile::Lobster => return Ok(no_figures(time::<Lobster>(&usual()))),
        Profile::Matchcore => return Ok(no_figures(time::<Matchcore>(&usual()))),
        Profile::Journal => {
            let journal = scratch.join("journal");
            storage::durable(&usual(), &journal)?;
            return storage::replay(&journal).map(no_figures);
        }
        Profile::Plain => Variant::PLAIN.build(seed, len),
        Profile::TextIds => Variant::TEXT_IDS.build(seed, len),
        Profile::UuidIds => Variant::UUID_IDS.build(seed, len),
        Profile::Limits => Variant::LIMITS.build(seed, len),
        Profile::Stp => Variant::STP.build(seed, len),
        Profile::Bands => Variant::BANDS.build(seed, len),
        Profile::Brokered => Variant::BROKERED.build(seed, len),
        Profile::Churn => churn::build(&churn::generate(seed, len)),
        Profile::Ise => ise::prebuild(seed, len, ise::ise()),
        Profile::IsePriceTime => ise::prebuild(seed, len, Settings::default()),
        Profile::Supermontage => montage::prebuild(seed, len),
        Profile::Symbols => stress::prebuild(stress::SYMBOLS, seed, len),
    };
    let commands = prebuilt.commands.len() as f64;
    Ok(vec![("commands", commands), ("ns_per_command", prebuilt.time() * 1e9 / commands)])
}

fn no_figures<T>(_: T) -> Figures {
    Figures::new()
}
