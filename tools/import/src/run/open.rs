//! Giving each file its reader, its symbol and its date.

use std::path::Path;

use tapebook::{Date, Symbol};

use super::follow::Setup;
use super::merge::Stream;
use super::{Import, Progress, Stage, Watcher};
use crate::halts::HaltReader;
use crate::input::{Input, Meter};
use crate::itch::{ItchReader, date_in_name};
use crate::lobster::{Lobster, LobsterReader, Name, Request};
use crate::record::{Filter, Reader};
use crate::{Format, ImportError, databento};

pub(super) struct Opened {
    pub streams: Vec<Stream>,
    pub meters: Vec<Meter>,
    /// The bytes of all the files.
    pub total: u64,
    pub setup: Setup,
}

fn size(path: &Path) -> u64 {
    path.metadata().map_or(0, |file| file.len())
}

impl Import {
    pub(super) fn open(
        &self,
        filter: &Filter,
        progress: &mut Watcher<'_>,
    ) -> Result<Opened, ImportError> {
        let inputs = self.files.iter().map(|path| self.identify(path));
        let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        let of = |format| inputs.iter().filter(|&&(_, it)| it == format).count();
        let (lobsters, books) = (of(Format::Lobster), self.orderbooks.len());
        if inputs.is_empty() {
            return Err(ImportError::Request("there is no file to import".into()));
        } else if books > 0 && books != lobsters {
            return Err(ImportError::Request(format!(
                "--orderbook goes with a LOBSTER message file, once for each: here there are \
                 {books} order book files and {lobsters} message files"
            )));
        }
        let is_date_for_one = lobsters + of(Format::Itch) == 1;
        let date = |named: Option<Date>| match is_date_for_one {
            true => self.date.or(named),
            false => named.or(self.date),
        };

        let setup = Setup { is_utc: of(Format::Databento) == inputs.len(), by_id: Vec::new() };
        let mut opened = Opened { streams: Vec::new(), meters: Vec::new(), total: 0, setup };
        let mut orderbooks = self.orderbooks.iter();
        for ((input, format), path) in inputs.into_iter().zip(&self.files) {
            let (meter, bytes) = (input.meter(), size(path));
            let reader: Box<dyn Reader> = match format {
                Format::Itch => {
                    Box::new(ItchReader::open(input, date(date_in_name(path)), filter.clone())?)
                }
                Format::Databento => {
                    databento::open(input, filter.clone(), filter.only().cloned(), self.dates)?
                }
                Format::Halts => Box::new(HaltReader::open(input, filter, self.dates)?),
                Format::Lobster => {
                    let (name, mut request) = (Name::of_file(path), Request::new(path));
                    request.orderbook = orderbooks.next().cloned();
                    request.symbol = self.lobster_symbol(name.symbol, filter);
                    request.date = date(name.date);
                    let total = bytes + request.orderbook.as_deref().map_or(0, size);
                    let mut tick =
                        |done| progress(Progress { stage: Stage::Checking, done, total });
                    let survey = Lobster::survey(request, &mut tick)?;
                    let symbol = survey.listing().symbol;
                    let is_wanted = filter.admits(symbol.as_str());
                    opened.setup.by_id.push(symbol);
                    Box::new(LobsterReader::new(&survey, is_wanted, meter.clone(), bytes))
                }
            };
            opened.streams.push(Stream::new(path, reader));
            opened.meters.push(meter);
            opened.total += bytes;
        }
        Ok(opened)
    }

    fn identify(&self, path: &Path) -> Result<(Input, Format), ImportError> {
        let mut input = Input::open(path)?;
        if input.is_done()? {
            return Err(input.error("the file is empty"));
        }
        let format = self.format.map_or_else(|| Format::guess(&mut input), Ok)?;
        Ok((input, format))
    }

    /// A LOBSTER file is of one instrument, so alone it has nothing to filter, and is named instead.
    fn lobster_symbol(&self, named: Option<Symbol>, filter: &Filter) -> Option<Symbol> {
        let given = filter.only().cloned();
        if self.files.len() == 1 { given.or(named) } else { named.or(given) }
    }
}
