//! What Prometheus is told. No label comes from a client.

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};

type Labelled<M> = Family<[(&'static str, &'static str); 1], M>;

pub(crate) struct Metrics {
    registry: Registry,
    pub commands: Counter,
    pub commit_seconds: Histogram,
    pub last_seq: Gauge,
    pub read_seq: Gauge,
    pub resting_orders: Gauge,
    pub is_leader: Gauge,
    pub fix_sessions: Gauge,
    pub connections: Labelled<Gauge>,
    pub snapshots: Labelled<Counter>,
    refusals: Labelled<Counter>,
}

impl Metrics {
    pub fn new() -> Self {
        fn add<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
            let metric = M::default();
            registry.register(name, help, metric.clone());
            metric
        }
        let mut registry = Registry::with_prefix("tapebook");
        let (all, commits) = (&mut registry, Histogram::new(exponential_buckets(5e-5, 2.0, 17)));
        all.register("commit_seconds", "The time to make a group durable", commits.clone());
        Self {
            commands: add(all, "commands", "Commands that this process made durable"),
            commit_seconds: commits,
            last_seq: add(all, "last_seq", "The last durable command"),
            read_seq: add(all, "read_seq", "The last command that books and streams show"),
            resting_orders: add(all, "resting_orders", "Live orders"),
            is_leader: add(all, "is_leader", "1 if this node takes commands"),
            fix_sessions: add(all, "fix_sessions", "FIX sessions that are logged on"),
            connections: add(all, "connections", "Open connections"),
            snapshots: add(all, "snapshots", "Snapshots that were written, or failed"),
            refusals: add(all, "refusals", "Clients that were refused, slowed or dropped"),
            registry,
        }
    }

    pub fn refused(&self, reason: &'static str) {
        self.refusals.get_or_create(&[("reason", reason)]).inc();
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)
            .expect("a String takes anything");
        text
    }
}
