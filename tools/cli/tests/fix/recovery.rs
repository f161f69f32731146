//! Numbers and resends come from the journal alone.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;

use tapebook_journal::Journal;
use tapebook_server::{Config, Server};

use crate::client::{Message, NEW};
use crate::venue::Venue;
use crate::{in_both_versions, until};

/// What must be the same each time that a message is sent.
fn content(message: &Message) -> String {
    let varies =
        |field: &&str| ["9=", "10=", "43=", "52=", "122="].iter().any(|it| field.starts_with(it));
    let fields = Vec::from_iter(message.0.split('|').filter(|field| !varies(field)));
    format!("{} {:?}", fields.join("|"), message.get("122").or(message.get("52")))
}

#[test]
fn fills_made_while_away_arrive_by_resend() {
    in_both_versions(|venue, alfa, beta| {
        alfa.enter("a", "1=acct 54=1 38=100 44=20");
        alfa.send("G 11=b 41=a 55=ABC 54=1 38=100 40=2 44=21").expect("8 150=5");
        alfa.log_out();
        beta.enter("x", "54=2 38=10 44=20");
        venue.post("order participant=CUST id=1 symbol=ABC side=sell qty=20");
        venue.kill();
        let orders = "order participant=CUST id=2 symbol=ABC side=sell qty=30\n\
                      order participant=ALFA id=c symbol=ABC side=buy qty=7 price=1";
        venue.append(orders);
        venue.run("snapshot tape");
        venue.start("");

        let expected =
            ["17=T1B 11=b 14=10", "17=T2B 14=30", "17=T3B 11=b 1=acct 14=60 6=21", "11=c"];
        let missed = alfa.log_on(venue.fix, "");
        assert_eq!(missed.len(), expected.len());
        for (report, fields) in missed.into_iter().zip(expected) {
            assert!(report.get("122") >= report.get("60"), "sent before it happened: {report:?}");
            report.is(&format!("8 {fields}"));
        }
        alfa.send("F 11=d 41=b 55=ABC 54=1").expect("8 150=4 41=b 14=60");
        alfa.send("D 11=a 55=ABC 54=1 38=1 40=1").expect("8 58~duplicate_id");
    });
}

#[test]
fn resends_cross_segments_snapshots_restarts_and_resets() {
    let venue = Venue::new();
    let start = || {
        let mut config = Config::new(venue.path("tape"), venue.path("members"));
        (config.fix, config.http) = (venue.fix, venue.http);
        (config.options.segment_bytes, config.options.snapshot_every) = (8 << 10, Some(16));
        Server::start(config).unwrap()
    };
    let (mut alfa, mut server) = (venue.client(NEW, "ALFA"), start());
    for epoch in 0..3 {
        alfa.log_on(server.fix_address(), "141=Y");
        // Fewer each time, so that an index left from before would have more to give.
        let enter = |id| alfa.enter(&format!("{epoch}-{id}"), "54=1 38=1 44=9");
        let sent = Vec::from_iter((0..120 - 40 * epoch).map(enter).map(|it| content(&it)));
        for _ in 0..2 {
            let last = sent.len() + 1;
            for (first, last) in [(2, last), (20, 30), (last, last)] {
                let again = alfa.resend(first as u64, last as u64);
                assert_eq!(Vec::from_iter(again.iter().map(content)), sent[first - 2..last - 1]);
            }
            alfa.log_out();
            server.stopper().stop();
            server.wait().unwrap();
            server = start();
            assert!(alfa.log_on(server.fix_address(), "").is_empty());
        }
        alfa.log_out();
    }
    // A reset in the middle of a connection, with nothing stored since.
    alfa.log_on(server.fix_address(), "");
    (alfa.next_in, alfa.next_out) = (1, 1);
    alfa.send("A 98=0 108=0 141=Y").expect("A 141=Y");
    (0..3).for_each(|_| alfa.expect_nothing());
    assert!(alfa.resend(1, 4).is_empty());
    alfa.log_out();
    server.stopper().stop();
    server.wait().unwrap();

    let names = fs::read_dir(venue.path("tape")).unwrap().map(|it| it.unwrap().file_name());
    let names = format!("{:?}", Vec::from_iter(names));
    assert!(names.contains("segment-000005") && names.contains(".snap"), "{names}");
    venue.run("verify tape");
}

#[test]
fn a_flood_of_rejections_brings_a_snapshot_and_can_be_resent() {
    let venue = Venue::new();
    let mut config = Config::new(venue.path("tape"), venue.path("members"));
    (config.fix, config.http, config.options.snapshot_every) = (venue.fix, venue.http, Some(1_000));
    let (mut alfa, server) = (venue.client(NEW, "ALFA"), Server::start(config).unwrap());
    alfa.log_on(server.fix_address(), "");
    // Each rejection echoes the ClOrdID that was too long, and together they are over 1,000 KiB.
    let order = format!("D 11={} 55=ABC 54=1 38=1 40=1", "x".repeat(16_000));
    let sent = Vec::from_iter((0..70).map(|_| content(&alfa.send(&order).expect("8 150=8"))));
    let journal = || Journal::open(venue.path("tape")).unwrap();
    let taken = until("a snapshot", || journal().snapshots().first().copied());
    assert!(taken.0 < 10, "{taken}");
    assert_eq!(Vec::from_iter(alfa.resend(2, 71).iter().map(content)), sent);
    alfa.log_out();
    server.stopper().stop();
    server.wait().unwrap();
    venue.run("verify tape");
}

/// With a backlog, the group after the one that fails has been applied already.
#[test]
fn a_commit_that_fails_under_a_backlog_lets_no_later_report_out() {
    let mut venue = Venue::new();
    venue.start_cramped(1_000);
    let mut alfa = venue.log_on(NEW, "ALFA");
    let order = |id| alfa.frame(&format!("D 11={id} 55=ABC 54=1 38=1 40=2 44=10"));
    let (orders, mut tap) = (Vec::from_iter((0..6_000).flat_map(order)), alfa.stream().try_clone());
    let flood = std::thread::spawn(move || drop(tap.as_mut().unwrap().write_all(&orders)));
    let mut reports = Vec::from_iter(std::iter::from_fn(|| alfa.read()));
    flood.join().unwrap();
    venue.kill();

    venue.start("");
    let accepted = venue.events("accepted").len() as u64;
    assert!((1..6_000).contains(&accepted), "{accepted}");
    alfa.next_in += reports.len() as u64;
    // The venue expects just the first order that it has not got.
    alfa.next_out = accepted + 2;
    reports.extend(alfa.log_on(venue.fix, ""));
    assert!(reports.into_iter().map(|it| it.is("8 150=0").number("11")).eq(0..accepted));
    alfa.expect_nothing();
}

#[test]
#[ignore = "it writes over 2 GiB"]
fn resends_go_on_past_2_gib() {
    let mut venue = Venue::open("--max-message 65536 --max-rate 100000000");
    let mut alfa = venue.log_on(NEW, "ALFA");
    // A rejection is stored, and echoes the ClOrdID that was too long.
    let order = format!("D 11={} 55=ABC 54=1 38=1 40=1", "x".repeat(65_000));
    for _ in 0..(1_usize << 31).div_ceil(8 * 65_000) {
        (0..8).for_each(|_| _ = alfa.send(&order));
        (0..8).for_each(|_| drop(alfa.expect("8")));
    }
    let last = alfa.enter("a", "54=1 38=1 44=9");
    venue.kill();
    let files = fs::read_dir(venue.path("tape")).unwrap();
    assert!(files.map(|it| it.unwrap().metadata().unwrap().len()).sum::<u64>() > 1 << 31);

    venue.start("");
    alfa.log_on(venue.fix, "");
    alfa.stream().set_read_timeout(Some(10 * crate::PATIENCE)).unwrap();
    let number = last.number("34");
    assert_eq!(content(&alfa.resend(number, number)[0]), content(&last));
}

#[test]
fn numbers_pass_32_bits() {
    let mut venue = Venue::open("");
    let (mut alfa, far) = (venue.log_on(NEW, "ALFA"), 1 << 40);
    alfa.send(&format!("4 36={far}")).next_out = far;
    alfa.enter("a", "54=1 38=1 44=9");
    venue.kill();
    venue.start("");
    alfa.log_on(venue.fix, "");
    alfa.send("R 131=r 146=1 55=ABC").expect(&format!("j 45={}", far + 2));
}

/// Where each frame of a segment ends, by `docs/format.md`.
fn frame_ends(segment: &[u8]) -> Vec<usize> {
    let length = |at: usize| u32::from_le_bytes(segment[at..at + 4].try_into().unwrap()) as usize;
    let next = |&at: &usize| {
        segment[at..].starts_with(b"FRAM").then(|| at + 64 + length(at + 16) + length(at + 20))
    };
    std::iter::successors(Some(88), next).collect()
}

#[test]
fn a_crash_among_one_commands_reports_loses_and_repeats_none() {
    const ORDERS: usize = 8_000;
    let mut venue = Venue::open("");
    let mut alfa = venue.log_on(NEW, "ALFA");
    alfa.enter_many(ORDERS);
    let (segment, head) = (venue.path("tape/segment-000001.tape"), venue.path("tape/head"));
    let (before, old_head) = (frame_ends(&fs::read(&segment).unwrap()), fs::read(&head).unwrap());
    let first = alfa.next_in;
    alfa.send("q 11=all 530=7").expect(&format!("r 533={ORDERS}"));
    let next_out = alfa.next_out;
    (0..ORDERS).for_each(|_| drop(alfa.expect("8 150=4")));
    venue.kill();

    let whole = fs::read(&segment).unwrap();
    let ends = frame_ends(&whole).split_off(before.len());
    assert!(ends.len() >= 3, "{ends:?}");
    // After the first frame, and torn in the third.
    for cut in [ends[0], ends[1] + 100] {
        fs::write(&segment, &whole[..cut]).unwrap();
        fs::write(&head, &old_head).unwrap();
        venue.start("");
        (alfa.next_in, alfa.next_out) = (first, next_out);
        let mut missed = alfa.log_on(venue.fix, "").into_iter();
        missed.next().unwrap().is("r 11=all");
        let reports = Vec::from_iter(missed.map(|it| it.is("8 150=4")));
        assert!(reports.iter().map(|it| it.number("11")).eq(0..ORDERS as u64));
        assert_eq!(BTreeSet::from_iter(reports.iter().map(|it| it.get("17"))).len(), ORDERS);
        alfa.expect_nothing();
        venue.kill();
    }
}
