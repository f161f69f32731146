//! The protocol without NATS: real nodes on a stream in memory, and a clock that skips.

mod faults;
mod format;
mod joining;
mod network;
mod reading;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use network::{Cloud, Wire};
use tapebook::{Action, Command, Timestamp};
use tapebook_journal::Options;
use tapebook_journal::disk::OsDisk;
use tapebook_journal::live::{Composer, Frame, Link, Recorder};
use tempfile::TempDir;
use tokio::sync::oneshot;
use tokio::task::{JoinHandle, LocalSet, spawn_local};
use tokio::time::{Instant, sleep};

use crate::ClusterError;
use crate::local::{Job, Local};
use crate::node::{Board, Node, Standing, Term};

fn simulate(test: impl Future<Output = ()>) {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_time().start_paused(true).build().unwrap();
    LocalSet::new().block_on(&runtime, test);
}

/// A journal on disk with `frames`.
fn journal(frames: &[Frame]) -> (TempDir, Composer) {
    let dir = tempfile::tempdir().unwrap();
    let (mut recorder, mut mirror) =
        Recorder::open(OsDisk::new(dir.path()), Options::default()).unwrap();
    frames.iter().for_each(|frame| recorder.append(frame.clone()).unwrap());
    while mirror.fold_frame(|_| {}).unwrap() {}
    (dir, mirror.composer().unwrap())
}

/// A frame for each letter: with a command if it is a capital, and otherwise with a note alone.
fn frames(letters: &str) -> Vec<Frame> {
    let (_dir, mut composer) = journal(&[]);
    let frame = |letter: char| {
        if letter.is_uppercase() {
            let time = Timestamp::from_nanos(1_709_303_400_000_000_000);
            composer.submit(&Command::new(time, Action::Clock), &mut Vec::new()).unwrap();
        }
        composer.note(&"letter".parse().unwrap(), &[letter as u8]).unwrap();
        composer.seal()
    };
    letters.chars().map(frame).collect()
}

/// A frame of `records` and no command, laid out by hand as `docs/format.md` says.
fn frame_after(start: Link, records: &[u8]) -> Frame {
    let counts = [0, records.len() as u32, 0].map(u32::to_le_bytes);
    let counts = [&start.seq.0.to_le_bytes()[..], counts.as_flattened()].concat();
    let chain = blake3::keyed_hash(&start.chain.0, &[records, &counts].concat());
    let sum = crc32fast::hash(records).to_le_bytes();
    let header = [&b"FRAM"[..], &counts, &sum, chain.as_bytes()].concat();
    let sum = crc32fast::hash(&[&[0; 16], &header[..]].concat()).to_le_bytes();
    Frame::from_bytes(&[&start.chain.0[..], &header, &sum, records].concat()).unwrap()
}

fn end_of(frames: &[Frame]) -> Link {
    frames.last().map_or(Link::ORIGIN, Frame::end)
}

/// A node whose journal is a list. Dropping it is a crash.
struct Member {
    frames: Rc<RefCell<Vec<Frame>>>,
    wire: Wire,
    board: Board,
    stop: Option<oneshot::Sender<()>>,
    node: JoinHandle<Result<(), ClusterError>>,
    _dir: TempDir,
}

impl Drop for Member {
    fn drop(&mut self) {
        self.node.abort();
    }
}

impl Member {
    fn start(cloud: &Cloud, frames: &[Frame], seeds: bool) -> Self {
        Self::start_in(journal(frames).0, cloud, frames, seeds)
    }

    /// Only a node that does not find its place reads what is in `dir`.
    fn start_in(dir: TempDir, cloud: &Cloud, frames: &[Frame], seeds: bool) -> Self {
        let end = end_of(frames);
        let (local, mut queue) = Local::new(dir.path().to_owned(), end);
        let frames = Rc::new(RefCell::new(frames.to_vec()));
        let list = frames.clone();
        spawn_local(async move {
            while let Some(job) = queue.recv().await {
                sleep(Duration::from_millis(1)).await;
                match job {
                    Job::Append(frame) => list.borrow_mut().push(frame),
                    Job::Flush(done) => drop(done.send(())),
                }
            }
        });
        let (wire, board, (stop, stopped)) = (cloud.connect(), Board::new(), oneshot::channel());
        let (number, seed) = (wire.number, seeds.then_some(end.chain));
        let url = format!("node{number}");
        let node = Node { store: wire.clone(), local, board: board.clone(), number, url, seed };
        let node = spawn_local(node.run(stopped));
        Self { frames, wire, board, stop: Some(stop), node, _dir: dir }
    }

    fn frames(&self) -> Vec<Frame> {
        self.frames.borrow().clone()
    }

    async fn leads_within(&self, seconds: f32) -> Option<Term> {
        let began = Instant::now();
        while began.elapsed().as_secs_f32() < seconds {
            if let Standing::Leading(term) = self.board.take() {
                return Some(term);
            }
            sleep(Duration::from_millis(10)).await;
        }
        None
    }

    async fn error(&mut self) -> ClusterError {
        let ended = tokio::time::timeout(Duration::from_secs(30), &mut self.node).await;
        ended.expect("it goes on").unwrap().unwrap_err()
    }
}

/// Returns whether it was acknowledged.
async fn commit(term: &Term, frame: &Frame) -> bool {
    let (done, is_done) = oneshot::channel();
    term.send((frame.clone(), done)).await.is_ok() && is_done.await.is_ok()
}

/// A stream that holds `frames`, and whose leader has crashed.
async fn stream_of(frames: &[Frame]) -> Cloud {
    let cloud = Cloud::new(0);
    let leader = Member::start(&cloud, &[], false);
    let term = leader.leads_within(1.0).await.unwrap();
    for frame in frames {
        assert!(commit(&term, frame).await);
    }
    cloud
}
