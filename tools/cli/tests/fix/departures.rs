//! Cancel-on-disconnect, and stopping.

use crate::client::{Client, NEW, OLD};
use crate::until;
use crate::venue::Venue;

/// After `leave`, ALFA's order and quote are gone, BETA's order is not, and the venue goes on.
fn cancels_after(leave: impl Fn(&mut Venue, &mut Client)) {
    for version in [OLD, NEW] {
        let mut venue = Venue::open("");
        let mut alfa = venue.client(version, "ALFA");
        venue.post("order participant=BETA id=x symbol=ABC side=buy qty=5 price=19");
        alfa.log_on(venue.fix, "8013=Y");
        alfa.enter("a", "54=1 38=5 44=20");
        alfa.send("S 117=q 55=XYZ 132=10 134=1").expect_either("b", "AI");
        leave(&mut venue, &mut alfa);

        let [order, quote] = alfa.log_on(venue.fix, "").try_into().unwrap();
        order.is("8 11=a 150=4 58=mass_cancel");
        quote.is("8 11=q 150=4");
        alfa.enter("b", "54=2 38=6 44=19");
        alfa.expect("8 31=19 32=5");

        // This Logon did not ask for it.
        alfa.log_out();
        venue.kill();
        venue.start("");
        assert_eq!(venue.events("mass_cancelled").len(), 1);
    }
}

#[test]
fn orders_go_on_a_hang_up() {
    cancels_after(|venue, alfa| {
        alfa.hang_up();
        until("the cancel", || venue.events("mass_cancelled").pop());
    });
}

#[test]
fn orders_go_on_a_logout() {
    cancels_after(|_, alfa| alfa.log_out());
}

#[test]
fn orders_go_before_a_stop() {
    cancels_after(|venue, alfa| {
        venue.terminate(|| {
            alfa.expect("5 58~stopping");
            alfa.send("5").expect_close();
        });
        assert_eq!(venue.events("cancelled").len(), 2);
        venue.start("");
    });
}

#[test]
fn orders_go_first_after_a_crash() {
    cancels_after(|venue, _| {
        venue.kill();
        venue.start("");
        assert_eq!(venue.events("cancelled").len(), 2);
    });
}

#[test]
fn an_order_that_crosses_the_logout_runs_once_after_the_restart() {
    let mut venue = Venue::open("");
    let mut alfa = venue.log_on(NEW, "ALFA");
    let order = "11=a 55=ABC 54=1 38=1 40=2 44=9";
    venue.terminate(|| {
        alfa.expect("5");
        alfa.send(&format!("D {order}")).expect_close();
    });
    venue.start("");
    alfa.log_on(venue.fix, "");
    alfa.expect("2 7=2 16=0");
    for _ in 0..2 {
        alfa.next_out = 2;
        alfa.send(&format!("D 43=Y 122=20200101-00:00:00 {order}"));
    }
    alfa.expect("8 11=a 150=0");
    alfa.next_out = 4;
    alfa.expect_nothing();
    assert_eq!((venue.events("accepted").len(), venue.events("rejected").len()), (1, 0));
}

#[test]
fn an_auction_that_fell_due_since_a_crash_finds_the_orders_gone() {
    let mut venue = Venue::open("");
    let mut alfa = venue.client(NEW, "ALFA");
    alfa.log_on(venue.fix, "8013=Y");
    alfa.send("D 11=a 55=CALL 54=1 38=5 40=2 44=20").expect("8 150=0");
    venue.kill();
    venue.append(
        "halt symbol=CALL reason=news\nresume symbol=CALL\n\
         order participant=BETA id=x symbol=CALL side=sell qty=5 price=20",
    );
    venue.start("");
    let has_reopened = || venue.events("phase").pop().filter(|it| it["phase"] == "continuous");
    until("the end of the call", has_reopened);
    assert_eq!((venue.events("cancelled").len(), venue.events("trade").len()), (1, 0));
}
