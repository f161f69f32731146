//! How a stream must be set up to keep a journal.

use async_nats::jetstream::stream::{Config, DiscardPolicy, RetentionPolicy, StorageType};

pub(super) const REPLICAS: usize = 3;

pub(super) fn wanted(venue: &str) -> Config {
    Config {
        name: format!("tapebook_{venue}"),
        subjects: vec![format!("tapebook.{venue}")],
        description: Some("A Tapebook journal".to_owned()),
        storage: StorageType::File,
        num_replicas: REPLICAS,
        discard: DiscardPolicy::New,
        allow_direct: true,
        deny_delete: true,
        deny_purge: true,
        ..Config::default()
    }
}

/// The first thing that is wrong with `found`.
pub(super) fn flaw(found: &Config, wanted: &Config) -> Option<&'static str> {
    let limits = [found.max_messages, found.max_messages_per_subject, found.max_bytes];
    let is_fed = found.mirror.is_some() || found.sources.as_ref().is_some_and(|it| !it.is_empty());
    let flaws = [
        (found.num_replicas < REPLICAS, "has fewer than three replicas"),
        (found.storage != StorageType::File, "is not stored in files"),
        (found.retention != RetentionPolicy::Limits, "drops messages once they are read"),
        (!found.max_age.is_zero(), "has a max_age"),
        (limits.iter().any(|&limit| limit > 0), "has a limit on its messages or bytes"),
        (found.max_message_size > 0, "has a max_msg_size"),
        (found.allow_rollup, "allows roll-ups"),
        (found.no_ack, "does not acknowledge"),
        (found.sealed, "is sealed"),
        (!found.allow_direct, "lacks allow_direct"),
        (is_fed || found.subjects != wanted.subjects, "takes other messages than this venue's"),
    ];
    flaws.into_iter().find_map(|(is_so, flaw)| is_so.then_some(flaw))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_stream_that_could_lose_a_message_is_refused() {
        let changes: [(fn(&mut Config), _); 9] = [
            (|it| it.num_replicas = 2, "three replicas"),
            (|it| it.storage = StorageType::Memory, "files"),
            (|it| it.retention = RetentionPolicy::Interest, "once they are read"),
            (|it| it.max_age = Duration::from_secs(1), "max_age"),
            (|it| it.max_messages = 9, "limit"),
            (|it| it.max_messages_per_subject = 9, "limit"),
            (|it| it.max_bytes = 9, "limit"),
            (|it| it.allow_rollup = true, "roll-ups"),
            (|it| it.subjects.push("more".to_owned()), "other messages"),
        ];
        let good = wanted("main");
        assert_eq!(flaw(&Config { max_bytes: -1, num_replicas: 5, ..good.clone() }, &good), None);
        for (change, words) in changes {
            let mut found = good.clone();
            change(&mut found);
            assert!(flaw(&found, &good).is_some_and(|it| it.contains(words)), "{words}");
        }
    }
}
