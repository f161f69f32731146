//! Commands matched, replicated and journaled, against bare publishing of as many bytes.

use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use async_nats::jetstream::stream;
use bytes::Bytes;
use tapebook::{Command, Order, Price, Qty, Side, Timestamp};
use tapebook_cluster::{Cluster, Role, Settings};
use tapebook_journal::Options;
use tapebook_journal::disk::OsDisk;
use tapebook_journal::live::{Composer, Mirror, Recorder};
use tempfile::TempDir;

use crate::{Outcome, ROUNDS, Scratch, median};

const GROUPS: usize = 300;

/// A node with the thread that folds its journal again, as a server has.
struct Node {
    cluster: Cluster,
    composer: Composer,
    mirror: JoinHandle<Outcome>,
    _dir: TempDir,
}

impl Node {
    fn start(scratch: &Scratch, role: &Role) -> Outcome<Self> {
        let (dir, (wake, woken)) = (tempfile::tempdir()?, mpsc::channel());
        let (mut recorder, mirror) = Recorder::open(OsDisk::new(dir.path()), Options::default())?;
        recorder.on_append(move || wake.send(()).unwrap_or(()));
        let (composer, mut settings) = (mirror.composer()?, Settings::new(&scratch.urls)?);
        settings.venue.clone_from(&scratch.venue);
        let url = if *role == Role::Leader { "leader" } else { "follower" };
        let (mut cluster, began) =
            (Cluster::join(settings, url, dir.path(), recorder)?, Instant::now());
        while cluster.role()? != *role {
            if began.elapsed() > Duration::from_secs(30) {
                return Err(format!("a node did not become the {url}").into());
            }
            thread::sleep(Duration::from_millis(10));
        }
        let mirror = thread::spawn(move || fold(mirror, &woken));
        Ok(Self { cluster, composer, mirror, _dir: dir })
    }

    fn stop(self) -> Outcome {
        self.cluster.close()?;
        self.mirror.join().map_err(|_| "the mirror panicked")?
    }
}

fn fold(mut mirror: Mirror, woken: &mpsc::Receiver<()>) -> Outcome {
    while woken.recv().is_ok() {
        while mirror.fold_frame(|_| {})? {}
        mirror.take_snapshot().map(|it| it.write()).transpose()?;
    }
    Ok(())
}

/// Orders around one price, most of which trade.
fn orders() -> Outcome<impl Iterator<Item = Command>> {
    let (mut rng, start) = (fastrand::Rng::with_seed(1), 1_709_303_400_000_000_000);
    let (who, symbol) =
        ("ALFA".parse::<tapebook::Participant>()?, "ABC".parse::<tapebook::Symbol>()?);
    let prices = ["19.98", "19.99", "20", "20.01", "20.02"].map(str::parse::<Price>);
    let prices = prices.into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok((1u64..).map(move |id| {
        let (side, qty) =
            (if rng.bool() { Side::Buy } else { Side::Sell }, Qty(rng.u64(1..=100) as _));
        let order = Order::new(who.clone(), id.into(), symbol.clone(), side, qty);
        Command::new(Timestamp::from_nanos(start + id * 1_000), order.limit(prices[rng.usize(..5)]))
    }))
}

/// The seconds that one round's parts took, and the size of each frame.
struct Round {
    replicating: f64,
    bare: f64,
    sizes: Vec<usize>,
}

/// As in the server, one group is matched while the one before is committed.
fn replicate(Node { cluster, composer, .. }: &mut Node, commands: &[Command]) -> Outcome<Round> {
    let (began, (sealed, frames)) = (Instant::now(), mpsc::sync_channel(0));
    let compose = move || -> Outcome<_> {
        let (mut events, mut sizes) = (Vec::new(), Vec::new());
        for group in commands.chunks(commands.len() / GROUPS) {
            for command in group {
                composer.submit(command, &mut events)?;
            }
            sizes.push(composer.pending_bytes());
            sealed.send(composer.seal())?;
        }
        Ok(sizes)
    };
    let sizes = thread::scope(|scope| {
        let composing = scope.spawn(compose);
        frames.into_iter().try_for_each(|frame| cluster.commit(frame))?;
        cluster.flush()?;
        composing.join().map_err(|_| "the composer panicked")?
    })?;
    Ok(Round { replicating: began.elapsed().as_secs_f64(), bare: 0.0, sizes })
}

/// Publishes one message at a time, with no condition, and waits for each to be acknowledged.
async fn publish(scratch: &Scratch, sizes: &[usize]) -> Outcome<f64> {
    let bytes = Bytes::from_iter((0..1 << 20).map(|_| fastrand::u8(..)));
    let (began, subject) = (Instant::now(), format!("bare.{}", scratch.venue));
    for &size in sizes {
        scratch.context.publish(subject.clone(), bytes.slice(..size)).await?.await?;
    }
    Ok(began.elapsed().as_secs_f64())
}

/// The NATS server that leads a stream is a hop nearer than the others, so each round has new
/// streams and connections.
fn round(urls: &str, group: usize, has_follower: bool) -> Outcome<Round> {
    let scratch = Scratch::new(urls)?;
    scratch.runtime.block_on(scratch.context.create_stream(stream::Config {
        name: format!("bare_{}", scratch.venue),
        subjects: vec![format!("bare.{}", scratch.venue)],
        num_replicas: 3,
        ..stream::Config::default()
    }))?;
    let mut leader = Node::start(&scratch, &Role::Leader)?;
    let following = Role::Follower(Some("leader".to_owned()));
    let follower = has_follower.then(|| Node::start(&scratch, &following)).transpose()?;
    let commands = Vec::from_iter(orders()?.take(group * GROUPS));
    scratch.runtime.block_on(publish(&scratch, &[1]))?;
    let mut round = replicate(&mut leader, &commands)?;
    follower.map(Node::stop).transpose()?;
    leader.stop()?;
    round.bare = scratch.runtime.block_on(publish(&scratch, &round.sizes))?;
    Ok(round)
}

pub fn run(urls: &str) -> Outcome {
    println!("nodes  group    bytes  commands/s  bare groups/s  ratio");
    for has_follower in [false, true] {
        for group in [1, 100, 1_000] {
            let rounds = (0..ROUNDS).map(|_| round(urls, group, has_follower));
            let rounds = rounds.collect::<Outcome<Vec<_>>>()?;
            let middle = |of: fn(&Round) -> f64| median(rounds.iter().map(of).collect());
            println!(
                "{:5} {group:6} {:8} {:11.0} {:14.0} {:6.2}",
                1 + u8::from(has_follower),
                rounds[0].sizes[GROUPS / 2],
                (group * GROUPS) as f64 / middle(|it| it.replicating),
                GROUPS as f64 / middle(|it| it.bare),
                middle(|it| it.bare / it.replicating),
            );
        }
    }
    Ok(())
}
