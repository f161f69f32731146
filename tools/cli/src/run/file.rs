//! Running a file: it is read once to be checked, and again to be appended.

use std::fs::File;
use std::io::{self, BufReader, Seek};
use std::path::Path;

use tapebook::{Command, State, Timestamp};
use tapebook_journal::DryRun;
use tapebook_text::{CommandReader, ReadError, ReadOptions};

use super::{Args, Session, Setup, refused};
use crate::append::{Bookmark, GROUP, Target};
use crate::console::{CHUNK, Console, progress, progress_beside_output, tell};
use crate::failure::{Failure, Outcome};

pub(super) fn run(args: &Args, setup: &Setup, console: &mut Console) -> Outcome {
    let (file, content) = open(&args.file).map_err(|e| Failure::unreadable(&args.file, &e))?;
    let target = Target::lock(&args.journal)?;
    let state = target.state();
    let Some(mut bookmark) = starting_point(args, &target, &content)? else { return Ok(()) };

    let mut options = args.read_options(state, setup);
    // The first group of an interrupted run holds its setup.
    let setup = if bookmark.done > 0 { &Setup(None) } else { setup };
    if bookmark.done > 0 {
        options.not_before = Some(bookmark.started()).filter(|&time| time > Timestamp::EPOCH);
        options.time = Timestamp::EPOCH;
    }
    let (path, name) = (args.file.as_path(), args.file.display().to_string());
    let mut input = Input { file, path, name, options, done: bookmark.done, time: state.time() };
    let (setup, count) = input.check(state, setup).map_err(|e| e.and("Nothing was appended."))?;

    let mut session = Session::new(target.open()?, console);
    for command in &setup {
        session.submit(command)?;
    }
    let bar = progress_beside_output("running", count);
    // A file that has grown since is read only as far as it was checked.
    for (n, command) in (0..count).zip(input.rest()?) {
        let command = command?;
        if n > 0 && session.is_due(&command) {
            bookmark.note(&mut session.venue)?;
            session.commit()?;
            bar.set_position(n);
        }
        session.submit(&command)?;
        bookmark.done += 1;
    }
    bookmark.is_finished = true;
    if count > 0 {
        bookmark.note(&mut session.venue)?;
    }
    session.close()
}

/// Opens and hashes the file. A pipe is copied first, as it can be read only once.
fn open(path: &Path) -> io::Result<(File, blake3::Hasher)> {
    let mut file = File::open(path)?;
    if !file.metadata()?.is_file() {
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut file, &mut copy)?;
        copy.rewind()?;
        file = copy;
    }
    let mut content = blake3::Hasher::new();
    content.update_reader(&file)?;
    Ok((file, content))
}

/// How much of the file is done, or `None` if nothing is left to do.
fn starting_point(
    args: &Args,
    target: &Target,
    content: &blake3::Hasher,
) -> Outcome<Option<Bookmark>> {
    let fresh = Bookmark::new(&args.file, content, target.state().time());
    match (target.earlier(&fresh), target.interrupted()) {
        (Some(earlier), _) if !earlier.is_finished => {
            earlier.tell_continuing();
            return Ok(Some(earlier));
        }
        (Some(_), _) if args.resume => {
            tell("notice", format_args!("all of {} was already appended", fresh.name));
            return Ok(None);
        }
        (None, Some(other)) if args.resume => {
            return Err(Failure::Input(format!(
                "{} differs from the {} that was interrupted after {} commands; \
                 resume with that file unchanged, or run only the rest without --resume",
                fresh.name, other.name, other.done
            )));
        }
        (_, Some(Bookmark { name, done, .. })) => tell(
            "notice",
            format_args!("{name} was interrupted after {done} commands; this is another file"),
        ),
        _ => {}
    }
    Ok(Some(fresh))
}

struct Input<'a> {
    file: File,
    path: &'a Path,
    name: String,
    options: ReadOptions,
    /// How many commands an earlier run appended.
    done: u64,
    /// The venue's time.
    time: Timestamp,
}

type Reader<'a> = CommandReader<BufReader<&'a File>>;

impl Input<'_> {
    fn all(&self) -> Outcome<Reader<'_>> {
        (&self.file).rewind().map_err(|cause| Failure::unreadable(self.path, &cause))?;
        let reader = BufReader::with_capacity(CHUNK, &self.file);
        Ok(CommandReader::new(reader, self.name.as_str(), self.options.clone()))
    }

    fn rest(&self) -> Outcome<Reader<'_>> {
        let mut reader = self.all()?;
        self.skip_done(&mut reader)?;
        Ok(reader)
    }

    fn skip_done(&self, reader: &mut Reader<'_>) -> Result<(), ReadError> {
        if self.done > 0 {
            (0..self.done).zip(&mut *reader).try_for_each(|(_, command)| command.map(drop))?;
            reader.catch_up(self.time);
        }
        Ok(())
    }

    /// Finds out whether all of the file can be journaled. Returns the commands that must go
    /// ahead of it, and how many it has left.
    fn check(&mut self, state: &State, setup: &Setup) -> Outcome<(Vec<Command>, u64)> {
        let checked = match self.try_all(state, setup)? {
            Err(error) if error.is_ambiguous => {
                let mut options = self.options.clone();
                self.all()?.survey(&mut options);
                self.options = options;
                self.try_all(state, setup)?
            }
            checked => checked,
        };
        Ok(checked?)
    }

    fn try_all(
        &self,
        state: &State,
        setup: &Setup,
    ) -> Outcome<Result<(Vec<Command>, u64), ReadError>> {
        let bar = progress("checking", self.file.metadata().map_or(0, |file| file.len()));
        let (mut reader, mut dry_run) = (self.all()?, DryRun::new(state)?);
        let mut next = self.skip_done(&mut reader).and_then(|()| reader.next().transpose());
        let first = next.as_ref().ok().and_then(Option::as_ref);
        let (setup, mut count) = (setup.commands(state, first)?, 0);
        setup.iter().try_for_each(|command| dry_run.submit(command))?;
        while let Ok(Some(command)) = &next {
            dry_run.submit(command).map_err(|error| refused(&self.name, reader.line(), &error))?;
            count += 1;
            if count % GROUP as u64 == 0 {
                bar.set_position(reader.bytes_read());
            }
            next = reader.next().transpose();
        }
        Ok(next.map(|_| (setup, count)))
    }
}
