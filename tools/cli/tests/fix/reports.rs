//! What a session is told without asking.

use std::time::Duration;

use crate::client::{Client, NEW};
use crate::venue::Venue;
use crate::{in_both_versions, until};

#[test]
fn a_fill_has_its_fee_and_a_bust_takes_it_back() {
    in_both_versions(|venue, alfa, beta| {
        alfa.send("D 11=a 55=XYZ 54=1 38=300 40=2 44=20").expect("8 150=0");
        beta.send("D 11=x 55=XYZ 54=2 38=100 40=1").expect("8 150=0");
        alfa.expect("8 17=T1B 12=-0.2 13=3");
        beta.expect("8 17=T1S 12=0.3 13=3");
        venue.post("bust trade_id=1");
        alfa.expect("8 19=T1B 32=100 38=200 14=0 151=200 39=0")
            .is(alfa.either("8 20=1", "8 150=H"));
        beta.expect("8 19=T1S 14=0 151=0 39=4");
        alfa.send("G 11=b 41=a 55=XYZ 54=1 38=150 40=2 44=20").expect("8 150=5 38=150 151=150");
    });
}

#[test]
fn the_venues_own_changes_are_restatements() {
    in_both_versions(|_, alfa, beta| {
        alfa.send("D 11=s 55=ABC 54=1 38=5 40=4 44=19 99=25").expect("8 150=0 40=4 99=25");
        alfa.send("G 11=t 41=s 55=ABC 54=1 38=5 40=4 44=19 99=20").expect("8 150=5 99=20");
        beta.enter("x", "54=2 38=1 44=20");
        beta.enter("y", "54=1 38=1 44=20");
        alfa.expect("8 11=t 150=D 39=0 58=triggered 151=5");
        alfa.send("D 11=p 55=ABC 54=1 38=5 40=P 18=R 211=-0.01").expect("8 150=0 40=P");
        alfa.expect("8 11=p 150=D 378=3 44=18.99");
        alfa.enter("d", "54=2 38=2 44=19 7928=D");
        alfa.expect("8 11=t 150=D 378=5 38=3 151=3");
        alfa.expect("8 11=d 150=4 58=self_trade");
        alfa.enter("i", "54=2 38=2 44=30 59=3");
        alfa.expect("8 11=i 150=4 39=4 58=unfilled");
    });
}

#[test]
fn an_order_expires_with_no_traffic_and_across_a_restart() {
    in_both_versions(|venue, alfa, _| {
        let enter_briefly = |alfa: &mut Client, id: &str| {
            // On a busy machine the time may have come before the order does.
            (1..30).find(|&n| {
                let end = jiff::Timestamp::now() + Duration::from_millis(300 * n);
                let end = end.strftime("%Y%m%d-%H:%M:%S%.3f");
                alfa.send(&format!("D 11={id} 55=ABC 54=1 38=1 40=2 44=9 59=6 126={end}"));
                alfa.expect("8").get("150") == Some("0")
            });
        };
        enter_briefly(alfa, "a");
        alfa.expect("8 11=a 150=C 39=C 151=0");
        enter_briefly(alfa, "b");
        venue.kill();
        venue.start("");
        until("the expiry", || (venue.events("cancelled").len() == 2).then_some(()));
        alfa.log_on(venue.fix, "").remove(0).is("8 11=b 150=C");
    });
}

#[test]
fn halts_are_told_to_all_and_to_latecomers() {
    in_both_versions(|venue, alfa, beta| {
        alfa.send("e 324=r 55=ABC 263=0").expect("f 324=r 55=ABC 326=17");
        alfa.send("e 324=r 55=NO 263=0").expect("j 372=e 380=2");
        venue.post("halt symbol=ABC reason=news");
        alfa.expect("f 55=ABC 326=2 325=Y").is(alfa.either("f !58", "f 58=news"));
        beta.expect("f 55=ABC 326=2");
        venue.log_on(alfa.version, "CUST").expect("f 55=ABC 326=2");
        alfa.send("D 11=a 55=ABC 54=1 38=1 40=1").expect("8 150=8 58~halted:");
        venue.post("resume symbol=ABC");
        alfa.expect("f 326=3");
        venue.post("phase symbol=XYZ phase=call");
        while alfa.expect("f").get("55") == Some("ABC") {}
        alfa.send("e 324=r 55=XYZ 263=0").expect("f 324=r 326=5");
    });
}

#[test]
fn a_drop_copy_has_its_owners_reports_and_an_operators_has_all() {
    in_both_versions(|venue, alfa, beta| {
        let [mut own, mut all] = ["ALFA", "OPS"].map(|name| venue.drop_copy(alfa.version, name));
        alfa.enter("a", "54=1 38=5 44=20");
        beta.enter("x", "54=2 38=5 44=20");
        own.expect("8 49=TAPEBOOK-COPY 11=a 150=0");
        own.expect("8 17=T1B");
        for (owner, what) in
            [("ALFA", "11=a"), ("BETA", "11=x"), ("ALFA", "17=T1B"), ("BETA", "17=T1S")]
        {
            all.expect(&format!("8 {what} {}={owner}", alfa.either(109, 448)));
        }
        for copy in [&mut own, &mut all] {
            copy.send("D 11=b 55=ABC 54=1 38=1 40=1").expect("j 380=3 379=b");
            copy.send("F 11=b 41=* 55=* 54=7").expect("j 380=3");
            copy.expect_nothing();
        }
    });
}

#[test]
fn a_logon_is_told_of_only_so_many_halts() {
    let mut venue = Venue::open("");
    venue.kill();
    let halt = |n| format!("instrument symbol=S{n}\nhalt symbol=S{n} reason=news\n");
    venue.append(&String::from_iter((0..10_001).map(halt)));
    venue.start("");
    let mut alfa = venue.log_on(NEW, "ALFA");
    (0..10_000).for_each(|n| drop(alfa.expect(&format!("f 55=S{n} 326=2"))));
    alfa.send("e 324=r 55=S10000 263=0").expect("f 55=S10000 326=2 324=r");
}

#[test]
fn delivered_shares_stay_open_until_they_are_filled_or_declined() {
    let mut venue = Venue::open("");
    venue.post("instrument symbol=SM model=supermontage");
    venue.post("participant participant=ALFA kind=ecn order_delivery=true");
    let mut alfa = venue.log_on(NEW, "ALFA");
    let hit = |venue: &Venue, id, qty| {
        venue
            .post(&format!("order participant=BETA id={id} symbol=SM side=sell qty={qty} tif=ioc"));
    };
    alfa.send("D 11=a 55=SM 54=1 38=500 40=2 44=20").expect("8 150=0");
    hit(&venue, 1, 200);
    alfa.send("G 11=b 41=a 55=SM 54=1 38=400 40=2 44=20").expect("8 150=5 38=400 151=400");
    venue.post("answer participant=ALFA delivery=1");
    alfa.expect("8 11=b 150=F 32=200 14=200 151=200");

    // The book has none of it left, and the journal alone knows of the delivery.
    hit(&venue, 2, 200);
    venue.kill();
    venue.start("");
    assert!(alfa.log_on(venue.fix, "").is_empty());
    venue.post("answer participant=ALFA delivery=2 qty=50");
    alfa.expect("8 11=b 150=D 378=5 58=declined 38=250 151=50");
    alfa.expect("8 11=b 150=F 39=2 32=50 14=250 151=0");

    alfa.send("D 11=c 55=SM 54=1 38=100 40=2 44=20").expect("8 150=0");
    hit(&venue, 3, 100);
    venue.post("answer participant=ALFA delivery=3 qty=0");
    alfa.expect("8 11=c 150=4 58=declined 151=0");
    alfa.expect_nothing();
}
