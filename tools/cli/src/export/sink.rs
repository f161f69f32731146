//! Where an export goes.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::console::CHUNK;
use crate::failure::{Failure, Outcome};

pub struct Sink {
    pub name: String,
    pub out: BufWriter<Box<dyn Write + Send>>,
    /// The file being written, and the name that it takes once it is whole.
    draft: Option<(TempPath, PathBuf)>,
}

impl Sink {
    pub fn open(path: Option<&Path>, journal: &Path) -> Outcome<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self::new("the output".to_owned(), io::stdout(), None));
        };
        let name = path.display().to_string();
        let refuse =
            |cause: &dyn std::fmt::Display| Failure::Input(format!("cannot write {name}: {cause}"));
        // A device or a pipe cannot be replaced, so it is written as it is.
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            let out = File::create(path).map_err(|cause| refuse(&cause))?;
            return Ok(Self::new(name, out, None));
        }
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
        let path = path.map_err(|cause| refuse(&cause))?;
        let folder = fs::canonicalize(path.parent().unwrap_or(&path)).map_err(|e| refuse(&e))?;
        if fs::canonicalize(journal).is_ok_and(|journal| journal == folder) {
            return Err(refuse(&"it is in the journal's own folder; choose another"));
        }
        let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path));
        let (out, draft) = draft.map_err(|cause| refuse(&cause.kind()))?.into_parts();
        Ok(Self::new(name, out, Some((draft, path))))
    }

    fn new(
        name: String,
        out: impl Write + Send + 'static,
        draft: Option<(TempPath, PathBuf)>,
    ) -> Self {
        Self { name, out: BufWriter::with_capacity(CHUNK, Box::new(out)), draft }
    }

    pub fn finish(mut self) -> Outcome {
        self.out.flush().map_err(|cause| Failure::unwritable(&self.name, &cause))?;
        let Some((draft, path)) = self.draft else { return Ok(()) };
        draft.persist(path).map_err(|failed| Failure::unwritable(&self.name, &failed.error))
    }
}
