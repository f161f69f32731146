//! Each request, and its answers.

use crate::client::{NEW, OLD};
use crate::in_both_versions;
use crate::venue::Venue;

#[test]
fn an_order_is_filled_replaced_and_cancelled() {
    in_both_versions(|_, alfa, beta| {
        alfa.send("D 11=007 1=acct 55=ABC 54=1 38=100.00 40=2 44=020.10");
        alfa.expect("8 37=1 11=007 1=acct 150=0 39=0 55=ABC 54=1 38=100 44=20.1 151=100 14=0 6=0");
        alfa.send("G 11=b 41=007 55=ABC 54=1 38=90 40=2 44=20.1");
        alfa.expect("8 37=1 11=b 41=007 150=5 38=90 151=90").is(alfa.either("8 39=5", "8 39=0"));

        beta.enter("x", "54=2 38=30 44=20");
        beta.expect("8 17=T1S 39=2 32=30 31=20.1").is(beta.either("8 150=2 20=0", "8 150=F 851=2"));
        let fill = alfa.expect("8 17=T1B 11=b 1=acct 39=1 32=30 151=60 14=30 6=20.1 58=price_time");
        assert!(!fill.is(alfa.either("8 150=1", "8 150=F 851=1 !20")).0.contains("BETA"));

        alfa.send("G 11=c 41=b 55=ABC 54=1 38=80 40=2 44=20.5").expect("8 11=c 41=b 39=1 151=50");
        beta.send("D 11=y 55=ABC 54=2 38=10 40=1");
        alfa.expect("8 17=T2B 11=c 31=20.5 151=40 14=40 6=20.2");
        for name in ["11=007", "11=c", "11=unknown 37=1"] {
            let status = alfa.send(&format!("H {name} 55=ABC 54=1")).expect("8 11=c 39=1 17=0");
            status.is(alfa.either("8 20=3 150=1", "8 150=I"));
        }
        alfa.send("F 11=d 41=007 55=ABC 54=1").expect("8 11=d 41=c 150=4 39=4 151=0 14=40");
        alfa.send("F 11=e 41=d 55=ABC 54=1").expect("9 37=1 11=e 41=d 39=4 434=1 102=0");
        alfa.send("H 11=007 55=ABC 54=1").expect("8 39=4 14=40");
        alfa.expect_nothing();
    });
}

#[test]
fn a_change_that_cannot_be_made_leaves_the_order_alone() {
    in_both_versions(|_, alfa, beta| {
        alfa.enter("a", "54=1 38=100 44=20");
        alfa.enter("other", "54=1 38=100 44=19");
        for (request, answer) in [
            ("F 11=b 41=none 55=ABC 54=1", "9 37=NONE 39=8 434=1 102=1 58~unknown_order"),
            ("F 11=b 41=a 55=XYZ 54=1", "9 37=1 39=0 102=2 58~(55)"),
            ("F 11=b 41=a 55=ABC 54=2", "9 58~(54)"),
            ("F 11=other 41=a 55=ABC 54=1", "9 58~duplicate_id"),
            ("G 11=b 41=a 55=ABC 54=1 38=5 40=2 44=20.001", "9 434=2 39=0 58~off_tick"),
            ("G 11=b 41=a 55=ABC 54=1 38=5 40=1", "9 58~(40)"),
            ("G 11=b 41=a 55=ABC 54=1 38=5 40=2 44=20 59=1", "9 58~(59)"),
            ("H 11=b 55=ABC 54=1", "8 37=NONE 39=8 103=5"),
            ("D 11=a 55=ABC 54=1 38=1 40=1", "8 150=8 103=6"),
            ("H 11=a 55=ABC 54=1", "8 11=a 39=0 38=100 44=20"),
        ] {
            alfa.send(request).expect(answer);
        }
        alfa.send("G 11=b 41=a 55=ABC 54=1 38=5 40=B 44=20").expect_either("9", "3 371=40");

        alfa.send("G 11=b 41=none 37=1 55=ABC 54=1 38=99 40=2 44=20").expect("8 150=5 41=a");
        alfa.send("G 11=c 41=b 55=ABC 54=1 38=98 40=2 44=20").expect("8 150=5");
        alfa.send("G 11=b 41=c 55=ABC 54=1 38=9 40=2 44=20").expect("9 58~duplicate_request");
        beta.enter("x", "54=2 38=10 44=20");
        alfa.expect("8 14=10");
        alfa.send("G 11=d 41=c 55=ABC 54=1 38=10 40=2 44=20").expect("8 11=d 150=4 58=amended");
    });
}

#[test]
fn mass_cancels_go_by_symbol_and_side() {
    let venue = Venue::open("");
    for version in [OLD, NEW] {
        let mut client = venue.log_on(version, if version == OLD { "ALFA" } else { "BETA" });
        client.enter("bid", "54=1 38=1 44=10");
        client.enter("ask", "54=2 38=1 44=11");
        client.send("D 11=far 55=XYZ 54=1 38=1 40=2 44=10").expect("8 150=0");
        for (old, new, id) in [
            ("F 11=m1 41=* 55=ABC 54=2", "q 11=m1 530=1 55=ABC 54=2", "ask"),
            ("F 11=m2 41=* 55=ABC 54=7", "q 11=m2 530=1 55=ABC", "bid"),
            ("F 11=m3 41=* 55=* 54=7", "q 11=m3 530=7", "far"),
        ] {
            client.send(client.either(old, new));
            if version == NEW {
                let report = client.expect("r 533=1");
                assert_eq!(report.get("531"), report.get("530"));
            }
            client.expect(&format!("8 11={id} 150=4 58=mass_cancel"));
        }
        client.send(client.either("F 11=m4 41=* 55=* 54=7", "q 11=m4 530=7"));
        client.expect_either("9 11=m4 102=1", "r 11=m4 531=7 533=0");
        if version == NEW {
            client.send("q 11=m5 530=3").expect("r 531=0 532=0");
            client.send("q 11=m5 530=1").expect("r 531=0 532=99 58~(55)");
        }
    }
}

#[test]
fn quotes_are_acknowledged_whole_and_trade_under_their_latest_id() {
    in_both_versions(|venue, alfa, beta| {
        let ack = alfa.either("b", "AI");
        for id in ["q1", "q2"] {
            alfa.send(&format!("S 117={id} 55=ABC 132=10 133=11 134=50 135=60"));
            alfa.expect(&format!("{ack} 117={id} 297=0"));
        }
        beta.enter("x", "54=1 38=5 44=11");
        alfa.expect("8 11=q2 54=2 32=5 31=11 151=55");
        for (fields, why) in [
            ("132=12 133=11 134=1 135=1", "crossed_quote"),
            ("132=10", "(134)"),
            ("132=10 134=1 62=20990101-00:00:00", "(62)"),
        ] {
            alfa.send(&format!("S 117=q3 55=ABC {fields}"))
                .expect(&format!("{ack} 297=5 58~{why}"));
        }
        alfa.send("S 117=q4 55=ABC 132=10 134=50").expect(&format!("{ack} 297=0"));
        assert_eq!(venue.events("cancelled")[0]["side"], "sell");
        alfa.send("Z 117=z1 298=1 295=1 55=ABC").expect(&format!("{ack} 117=z1 297=1"));
        assert_eq!(venue.events("cancelled")[1]["side"], "buy");

        // A quote that a halt has taken away is no reason to refuse the cancel of the others.
        for symbol in ["ABC", "XYZ"] {
            alfa.send(&format!("S 117=q5 55={symbol} 132=10 134=1")).expect(ack);
        }
        venue.post("halt symbol=ABC reason=news");
        alfa.expect("f 326=2");
        alfa.expect("8 11=q5 55=ABC 150=4 58=halted");
        alfa.send("Z 117=z2 298=4 295=1 55=*").expect(&format!("{ack} 297=4"));
        assert_eq!(venue.events("cancelled")[3]["symbol"], "XYZ");
        alfa.send("Z 117=z3 298=2 295=1 55=*").expect(&format!("{ack} 297=5 58~(298)"));
        alfa.expect_nothing();
    });
}

#[test]
fn a_quote_cancel_is_answered_for_each_symbol() {
    in_both_versions(|venue, alfa, _| {
        let ack = alfa.either("b", "AI");
        for symbol in ["ABC", "XYZ"] {
            alfa.send(&format!("S 117=q 55={symbol} 132=10 134=1")).expect(ack);
        }
        venue.post("halt symbol=CALL reason=news");
        alfa.expect("f 326=2");
        alfa.send("Z 117=z 298=1 295=5 55=CALL 55=XYZ 55=NONE 55=ABC 55=XYZ");
        for answer in
            ["CALL 297=5 58~halted", "XYZ 297=1", "NONE 297=5 58~unknown_symbol", "ABC 297=1"]
        {
            alfa.expect(&format!("{ack} 117=z 55={answer}"));
        }
        assert_eq!((venue.events("cancelled").len(), venue.events("rejected").len()), (2, 1));
        alfa.send("Z 117=z 298=1 295=0").expect(&format!("{ack} 297=5 58~(55)"));
        alfa.expect_nothing();
    });
}

#[test]
fn other_messages_are_rejected_but_a_rejection_is_not() {
    in_both_versions(|_, alfa, _| {
        alfa.send("R 131=r 146=1 55=ABC").expect("j 45=2 372=R 380=3");
        alfa.send("D 11=a 55=ABC 54=1 38=1").expect("3 45=3 371=40 373=1");
        alfa.send("j 45=2 372=j 380=3").expect_nothing();
    });
}

#[test]
fn a_silent_client_is_tested_and_then_dropped() {
    let venue = Venue::open("");
    let mut alfa = venue.client(NEW, "ALFA");
    alfa.log_on(venue.fix, "108=1");
    let sent = Vec::from_iter(std::iter::from_fn(|| alfa.read()).take(10));
    assert!(sent.len() < 10 && sent.iter().any(|it| it.get("35") == Some("1")), "{sent:?}");
}
