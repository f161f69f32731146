//! Where an export or a chart goes.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tapebook_forensics::internal::{DraftError, DraftFile};
use tapebook_journal::Journal;

use crate::console::CHUNK;
use crate::failure::{Failure, Outcome};

pub struct Sink {
    name: String,
    target: Target,
}

enum Target {
    /// Standard output, a device or a pipe, which cannot be replaced and so is written as it is.
    Stream(Box<dyn Write + Send>),
    File(DraftFile),
}

impl Sink {
    pub fn open(path: Option<&Path>, source: &Journal) -> Outcome<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            let target = Target::Stream(Box::new(io::stdout()));
            return Ok(Self { name: "the output".to_owned(), target });
        };
        let target = if path.metadata().is_ok_and(|found| !found.is_file()) {
            let out = File::create(path).map_err(|cause| DraftError::Place(path.into(), cause))?;
            Target::Stream(Box::new(out))
        } else {
            Target::File(DraftFile::begin(path, source)?)
        };
        Ok(Self { name: path.display().to_string(), target })
    }

    /// It must be flushed, or an error goes unseen.
    pub fn writer(&mut self) -> impl Write + Send {
        let out: &mut (dyn Write + Send) = match &mut self.target {
            Target::Stream(out) => out,
            Target::File(out) => out,
        };
        BufWriter::with_capacity(CHUNK, out)
    }

    /// Puts a file in its place, if it was `written` whole.
    pub fn finish(self, written: io::Result<()>) -> Outcome {
        let finished = match self.target {
            Target::Stream(_) => written,
            Target::File(draft) => written.and_then(|()| draft.finish()),
        };
        finished.map_err(|cause| Failure::unwritable(self.name, &cause))
    }
}
