//! The head file, which says how far the tape is durable, and whose lock says that a writer lives.
//!
//! The writer rewrites it after each sync and before each acknowledgement, but does not sync it. So
//! it is exact unless the machine lost power, and then it is only behind.

use std::time::Duration;

use super::names;
use crate::Error;
use crate::disk::folder::{File, Folder};
use crate::format::envelope::{Head, HeaderError};

/// How often a read that met the writer's own write is tried again, a millisecond apart.
const ATTEMPTS: usize = 100;

pub(crate) struct HeadView {
    pub head: Option<Head>,
    pub has_live_writer: bool,
    /// With no live writer, a shared lock that keeps one from starting to append.
    _file: Option<File>,
}

impl HeadView {
    pub fn read(folder: &Folder) -> Result<Self, Error> {
        let Some(mut file) = folder.open_if_there(names::HEAD)? else {
            return Ok(Self { head: None, has_live_writer: false, _file: None });
        };
        let has_live_writer = !file.attempt("lock", |file| file.try_lock_shared())?;
        let mut head = parse(&mut file)?;
        for _ in 1..ATTEMPTS {
            if head.is_some() || !has_live_writer {
                break;
            }
            std::thread::sleep(Duration::from_millis(1));
            head = parse(&mut file)?;
        }
        Ok(Self { head, has_live_writer, _file: Some(file) })
    }
}

fn parse(file: &mut File) -> Result<Option<Head>, Error> {
    file.seek(0)?;
    match Head::parse(&file.read(Head::LEN as u64)?) {
        Ok(head) => Ok(Some(head)),
        Err(HeaderError::Damaged) => Ok(None),
        Err(HeaderError::Newer(version)) => {
            Err(Error::NewerFormat { path: file.path.clone(), version })
        }
    }
}

pub(crate) fn write(file: &mut File, head: Head) -> Result<(), Error> {
    file.seek(0)?;
    file.write(&head.encode())
}
