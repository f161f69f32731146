//! Clients that misbehave harm only themselves.

use std::io::Write;
use std::net::{Shutdown, TcpStream};
use std::thread;

use crate::client::{Client, NEW, OLD};
use crate::venue::Venue;
use crate::{in_both_versions, until};

fn trade(client: &mut Client) {
    let id = client.next_out;
    for side in [1, 2] {
        client.send(&format!("D 11={id}-{side} 55=XYZ 54={side} 38=1 40=2 44=5")).expect("8 150=0");
    }
    client.expect("8 39=2");
    client.expect("8 39=2");
}

#[test]
fn garbage_on_either_port_harms_nobody_else() {
    in_both_versions(|venue, alfa, beta| {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..60 {
            let mut bytes = match round % 3 {
                0 => Vec::from_iter((0..rng.usize(1..40_000)).map(|_| rng.u8(..))),
                1 => b"GET /v1/books HTTP/1.1\r\nHost: localhost\r\n\r\n".to_vec(),
                _ => venue.client(alfa.version, "ALFA").frame("A 98=0 108=0 141=Y"),
            };
            let at = rng.usize(..bytes.len());
            bytes[at] = rng.u8(..);
            for port in [venue.fix, venue.http] {
                drop(TcpStream::connect(port).unwrap().write_all(&bytes));
            }
            trade(alfa);
        }

        // In a session it is skipped, and the next message shows the gap.
        let mut damaged = beta.frame("D 11=x 55=ABC 54=1 38=1 40=2 44=9");
        damaged[30] ^= 1;
        beta.stream().write_all(&[b"\0\xffnoise", &damaged[..]].concat()).unwrap();
        beta.send("0").expect("2 7=2 16=0");
        beta.next_out = 2;
        beta.send("4 43=Y 123=Y 36=4").next_out = 4;
        trade(beta);

        beta.send(&format!("D 11=x 55=ABC 54=1 38=1 40=1 58={}", "x".repeat(17_000)));
        beta.expect("5 58~size");
        beta.expect_close();
        trade(alfa);
        venue.request("GET /health", "");
    });
}

#[test]
fn a_connection_that_does_not_log_on_is_closed() {
    let venue = Venue::open("--logon-timeout 200ms");
    for opening in [&b""[..], b"8=FIX.4.4\x019=90\x0135=A", b"8=FIX.4.4\x019=99999999\x01"] {
        let mut idler = venue.client(NEW, "ALFA");
        idler.connect(venue.fix);
        drop(idler.stream().write_all(opening));
        idler.expect_close();
    }
}

#[test]
fn a_client_that_never_reads_is_dropped_and_loses_nothing() {
    let venue = Venue::open("");
    let (mut deaf, mut alfa) = (venue.drop_copy(NEW, "OPS"), venue.log_on(OLD, "ALFA"));
    let has_sessions = |count: u8| {
        let gauge = format!("tapebook_fix_sessions {count}");
        venue.request("GET /metrics", "").contains(&gauge).then_some(())
    };
    until("both sessions", || has_sessions(2));
    // Long names fill the socket's buffers and the server's queue with fewer orders.
    let (long, mut count) = ("x".repeat(240), 0);
    until("the drop", || {
        for id in count..count + 500 {
            alfa.send(&format!("D 11={long}{id} 1={long} 55=ABC 54=1 38=1 40=1"));
        }
        count += 500;
        (0..1_000).for_each(|_| drop(alfa.expect("8")));
        has_sessions(1)
    });
    trade(&mut alfa);
    deaf.hang_up();
    assert_eq!(deaf.log_on(venue.fix, "").len(), 2 * count + 4);
}

#[test]
fn a_flood_is_throttled_while_another_trades() {
    let venue = Venue::open("--max-rate 500");
    let (mut alfa, mut beta) = (venue.log_on(NEW, "ALFA"), venue.log_on(NEW, "BETA"));
    let tap = beta.stream().try_clone().unwrap();
    // At that rate these would take over three minutes.
    let flood = thread::spawn(move || {
        (0..100_000).all(|id| {
            let order = beta.frame(&format!("D 11={id} 55=ABC 54=1 38=1 40=2 44=9"));
            beta.stream().write_all(&order).is_ok()
        })
    });
    venue.await_refusal("too_fast");
    (0..50).for_each(|_| trade(&mut alfa));
    tap.shutdown(Shutdown::Both).unwrap();
    flood.join().unwrap();
    assert!(venue.events("accepted").len() < 50_000);
}
