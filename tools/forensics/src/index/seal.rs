//! The lock on the index, and the checksum of its files at their last clean close.
//!
//! `sled` can panic on a damaged file, and a release build aborts on a panic. So it is shown only
//! the very bytes that it left. The seal is gone while they are open, so a crash leaves none.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::time::Duration;

use tapebook::Seq;
use tapebook_journal::{Hash, Journal};
use twox_hash::XxHash3_128;

use super::Unusable;

/// The folder that is `sled`'s own.
pub(super) const FILES: &str = "sled";
const SEAL: &str = "seal";
const LOCK: &str = "lock";
/// Raised with any change to the entries, so that an older index is built again.
const VERSION: u32 = 1;

/// How much of which journal the index holds.
pub(super) struct Cover {
    pub blocks: u32,
    pub last_seq: Seq,
    pub head_hash: Hash,
}

impl Cover {
    pub fn nothing_of(journal: &Journal) -> Self {
        Self { blocks: 0, last_seq: Seq(0), head_hash: journal.head_hash() }
    }
}

/// Takes the index for as long as the result lives, unless it is held or cannot be written.
pub(super) fn lock(dir: &Path) -> Result<File, Unusable> {
    // The permission bits would not stop the superuser, but they say what the owner wants.
    if dir.parent().ok_or(Unusable)?.metadata()?.permissions().readonly() {
        return Err(Unusable);
    }
    fs::create_dir_all(dir)?;
    // A journal may come from anywhere, and a link must not send a rebuild to another folder.
    if [dir.to_owned(), dir.join(LOCK)].iter().any(|path| path.is_symlink()) {
        return Err(Unusable);
    }
    let file = File::options().create(true).append(true).open(dir.join(LOCK))?;
    file.try_lock()?;
    Ok(file)
}

/// Removes the seal, and returns what it covers if the files are as they were sealed.
pub(super) fn take(dir: &Path) -> Result<Cover, Unusable> {
    let seal = fs::read_to_string(dir.join(SEAL));
    fs::remove_file(dir.join(SEAL))?;
    let seal = seal?;
    let [_, blocks, last_seq, head_hash, _] = Vec::from_iter(seal.split(' '))[..] else {
        return Err(Unusable);
    };
    let (blocks, last_seq) = (blocks.parse()?, Seq(last_seq.parse()?));
    let cover = Cover { blocks, last_seq, head_hash: head_hash.parse()? };
    if seal == text(dir, &cover)? { Ok(cover) } else { Err(Unusable) }
}

/// Seals the files, once `sled`'s own threads have let go of them.
pub(super) fn write(dir: &Path, cover: &Cover) -> Result<(), Unusable> {
    let db = File::open(dir.join(FILES).join("db"))?;
    for _ in 0..200 {
        if db.try_lock().is_ok() {
            break;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(fs::write(dir.join(SEAL), text(dir, cover)?)?)
}

fn text(dir: &Path, cover: &Cover) -> Result<String, Unusable> {
    let claim = format!("{VERSION} {} {} {}", cover.blocks, cover.last_seq, cover.head_hash);
    let mut hasher = XxHash3_128::new();
    hasher.write(claim.as_bytes());
    add_tree(&mut hasher, &dir.join(FILES))?;
    Ok(format!("{claim} {:032x}\n", hasher.finish_128()))
}

fn add_tree(hasher: &mut XxHash3_128, path: &Path) -> Result<(), Unusable> {
    hasher.write(path.file_name().ok_or(Unusable)?.as_encoded_bytes());
    let metadata = path.symlink_metadata()?;
    if metadata.is_dir() {
        let inside = fs::read_dir(path)?.map(|entry| entry.map(|it| it.path()));
        let mut inside = inside.collect::<Result<Vec<_>, _>>()?;
        inside.sort_unstable();
        hasher.write(&(inside.len() as u64).to_le_bytes());
        return inside.iter().try_for_each(|path| add_tree(hasher, path));
    } else if !metadata.is_file() {
        return Err(Unusable);
    }
    hasher.write(&metadata.len().to_le_bytes());
    let mut file = BufReader::with_capacity(128 << 10, File::open(path)?);
    while let piece @ [_, ..] = file.fill_buf()? {
        let len = piece.len();
        hasher.write(piece);
        file.consume(len);
    }
    Ok(())
}
