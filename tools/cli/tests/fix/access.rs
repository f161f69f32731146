//! Nobody can cancel, see or pose as another.

use std::fs;

use crate::client::{Client, NEW, OLD};
use crate::in_both_versions;
use crate::venue::Venue;

#[test]
fn a_refused_logon_changes_nothing() {
    in_both_versions(|venue, alfa, beta| {
        alfa.log_out();
        for (sender, secret, target, why) in [
            ("ALFA", "guess", "TAPEBOOK", "secret"),
            ("ALFA", &venue.secrets["BETA"], "TAPEBOOK", "secret"),
            ("ALFA", &venue.secrets["OPS"], "TAPEBOOK", "secret"),
            ("OPS", &venue.secrets["BETA"], "TAPEBOOK-COPY", "secret"),
            ("ALFA", &venue.secrets["ALFA"], "OTHER", "(56)"),
        ] {
            for fields in ["", "141=Y"] {
                let mut poser = Client::new(alfa.version, sender, secret);
                poser.target = target;
                let answer = poser.knock(venue.fix, fields);
                assert_eq!(answer.is_some(), !fields.is_empty());
                let ours = target.replace("OTHER", "TAPEBOOK");
                if let Some(logout) = answer {
                    logout.is(&format!("5 49={ours} 58~{why}"));
                }
                poser.expect_close();
            }
        }
        let mut hasty = venue.client(alfa.version, "ALFA");
        hasty.connect(venue.fix);
        hasty.send("D 11=a 55=ABC 54=1 38=1 40=1").expect_close();
        assert!(venue.client(alfa.version, "BETA").knock(venue.fix, "141=Y").is_none());

        beta.expect_nothing();
        alfa.knock(venue.fix, "").unwrap().is("A 34=3");
        alfa.hang_up();
        let mut forgetful = || venue.client(beta.version, "ALFA").knock(venue.fix, "");
        crate::until("an answer", &mut forgetful).is("5 58~low");
    });
}

#[test]
fn anothers_orders_are_out_of_reach() {
    in_both_versions(|venue, alfa, beta| {
        let mut copy = venue.drop_copy(beta.version, "BETA");
        alfa.enter("a", "54=1 38=5 44=20").is("8 37=1");
        alfa.send("S 117=q 55=ABC 132=10 134=1").expect_either("b", "AI");
        for name in ["41=a", "41=none 37=1", "41=quote 37=2"] {
            beta.send(&format!("F 11=x {name} 55=ABC 54=1")).expect("9 37=NONE 39=8 102=1");
            beta.send(&format!("G 11=x {name} 55=ABC 54=1 38=1 40=2 44=1")).expect("9 37=NONE");
        }
        beta.send("H 11=a 37=1 55=ABC 54=1").expect("8 37=NONE 39=8 !44 !38");
        beta.send(beta.either("F 11=m 41=* 55=* 54=7 109=ALFA", "q 11=m 530=7"));
        beta.expect_either("9 102=1", "r 533=0");
        beta.send("Z 117=z 298=1 295=1 55=ABC").expect_either("b", "AI");
        copy.expect_nothing();

        // Neither the same ClOrdID nor OnBehalfOfCompID makes it ALFA's.
        beta.send("D 115=ALFA 11=a 55=ABC 54=1 38=1 40=2 44=1").expect("8 150=0 37=3");
        assert_eq!(venue.events("accepted")[2]["participant"], "BETA");
        beta.sender = "ALFA".to_owned();
        beta.send("F 11=x 41=a 55=ABC 54=1").expect("3 373=9");
        beta.expect("5");
        alfa.expect_nothing();
        assert!(venue.events("cancelled").is_empty());
    });
}

#[test]
fn a_capacity_must_have_been_given() {
    in_both_versions(|venue, _, beta| {
        let (customer, mut cust) =
            (beta.either("47=A", "528=A"), venue.log_on(beta.version, "CUST"));
        beta.send(&format!("D 11=a 55=ABC 54=1 38=1 40=1 {customer}")).expect("8 58~capacity");
        cust.send("D 11=a 55=ABC 54=1 38=1 40=1").expect("8 150=8 58~capacity");
        cust.send("S 117=q 55=ABC 132=10 134=1").expect_either("b 297=5", "AI 297=5");
        cust.enter("a", &format!("54=1 38=1 44=9 {customer}"));
        assert_eq!(venue.events("accepted").len(), 1);
    });
}

#[test]
fn a_revoked_secret_ends_its_session() {
    let venue = Venue::open("");
    let (mut alfa, mut beta) = (venue.client(NEW, "ALFA"), venue.log_on(OLD, "BETA"));
    alfa.log_on(venue.fix, "8013=Y");
    alfa.enter("a", "54=1 38=5 44=20");
    venue.run("credentials revoke ALFA --file members");
    // The connection ends within its time even if the Logout could not be committed by then.
    while let Some(message) = alfa.read() {
        message.is("5 58~revoked");
    }
    assert!(alfa.knock(venue.fix, "").is_none());
    beta.enter("x", "54=2 38=5 44=20");
    beta.expect_nothing();
}

#[test]
fn secrets_reach_neither_the_journal_nor_the_log() {
    in_both_versions(|venue, alfa, beta| {
        let secret = alfa.secret.clone();
        Client::new(alfa.version, "BETA", &secret).knock(venue.fix, "141=Y");
        Client::new(alfa.version, &secret, "ALFA").knock(venue.fix, "141=Y");
        venue.client(alfa.version, "CUST").knock(venue.fix, "9999=flaw").unwrap().is("5");
        alfa.send(&format!("D 11=a 55=ABC 54=1 38=1 40=1 554={secret}")).expect("3");
        alfa.hang_up();
        beta.log_out();
        venue.terminate(|| {});
        let tape = fs::read_dir(venue.path("tape")).unwrap().map(|file| file.unwrap().path());
        let bytes = Vec::from_iter(tape.chain([venue.path("log")]).map(|it| fs::read(it).unwrap()));
        let text = String::from_utf8_lossy(&bytes.concat()).into_owned();
        assert!(text.contains("fix/sent") && text.contains("refused a FIX logon"));
        assert!(venue.secrets.values().all(|secret| !text.contains(&secret[3..19])));
    });
}
