//! The session's rules, as tables of what is sent and what comes back, in both versions.

use tapebook_fix::{Numbers, Resend, Version, Wire, refusal};

use crate::peer::{SECOND, START, complete, read, stamp};
use crate::rig::{Rig, VERSIONS, decode, frame, get};

#[track_caller]
fn after_logon(steps: &[(&str, &str)]) {
    for version in VERSIONS {
        Rig::logged_on(version).check(steps);
    }
}

#[test]
fn orders_behind_a_gap_run_in_order_and_once() {
    after_logon(&[
        ("35=D|34=4|11=c|~", "35=2|34=2|7=2|16=0"),
        ("35=1|34=5|112=x", ""),
        ("35=D|34=2|^|11=a|~", "35=8|34=3|11=a"),
        ("35=4|34=3|^|123=Y|36=4", "35=8|34=4|11=c 35=0|34=5|112=x"),
        ("35=D|34=4|^|11=c|~", ""),
        ("35=D|34=4|11=c|~", "35=5|34=6 closed"),
    ]);
}

#[test]
fn a_gap_that_stays_is_asked_for_again() {
    after_logon(&[
        ("35=0|34=4", "35=2|34=2|7=2|16=0"),
        ("+9000", ""),
        ("35=0|34=2|^", ""),
        ("+9999", ""),
        ("+1", "35=2|34=3|7=3|16=0"),
        ("35=0|34=3|^", ""),
        ("+10000", ""),
    ]);
}

#[test]
fn a_flood_behind_a_gap_is_bounded_and_loses_nothing() {
    let mut rig = Rig::logged_on(Version::Fix44);
    for seq in 3..10_000 {
        rig.step(&format!("35=D|34={seq}|11={seq}|~"));
    }
    rig.step("35=D|34=2|^|11=2|~");
    assert!((1_000..5_000).contains(&rig.orders.len()), "{} were held", rig.orders.len());
    for seq in 3..10_000 {
        rig.step(&format!("35=D|34={seq}|^|11={seq}|~"));
    }
    assert!(rig.orders.into_iter().eq((2..10_000).map(|id| id.to_string())));
}

#[test]
fn a_resend_repeats_reports_and_rejects_and_fills_the_rest() {
    after_logon(&[
        ("35=D|34=2|11=a|~", "35=8|34=2|11=a"),
        ("35=1|34=3|112=x", "35=0|34=3|112=x"),
        ("35=1|34=4", "35=3|34=4|45=4|372=1|371=112|373=1"),
        ("35=1|34=5|112=y", "35=0|34=5|112=y"),
        (
            "35=2|34=6|7=1|16=0",
            "35=4|34=1|43=Y|36=2|123=Y 35=8|34=2|43=Y|11=a 35=4|34=3|43=Y|36=4|123=Y \
             35=3|34=4|43=Y|45=4|372=1|371=112|373=1 35=4|34=5|43=Y|36=6|123=Y",
        ),
        ("35=2|34=7|7=5|16=999999", "35=4|34=5|43=Y|36=6|123=Y"),
        ("35=2|34=8|7=6|16=0", "35=3|34=6|45=8|372=2|371=7|373=5"),
        ("35=2|34=9|7=3|16=2", "35=3|34=7|45=9|372=2|371=16|373=5"),
        ("35=2|34=11|7=2|16=2", "35=8|34=2|43=Y|11=a 35=2|34=8|7=10|16=0"),
        ("35=0|34=10|^", ""),
        ("35=1|34=12|112=z", "35=0|34=9|112=z"),
    ]);
}

#[test]
fn a_reset_forgets_the_old_resend_index() {
    after_logon(&[
        ("35=D|34=2|11=old|~", "35=8|34=2|11=old"),
        ("35=D|34=3|11=older|~", "35=8|34=3|11=older"),
        ("35=5|34=4", "35=5|34=4 closed"),
        ("35=A|34=1|98=0|108=30|141=Y", "35=A|34=1|98=0|108=30|141=Y"),
        ("35=1|34=2|112=x", "35=0|34=2|112=x"),
        ("35=D|34=3|11=new|~", "35=8|34=3|11=new"),
        ("35=2|34=4|7=1|16=0", "35=4|34=1|43=Y|36=3|123=Y 35=8|34=3|43=Y|11=new"),
        ("35=D|34=6|11=early|~", "35=2|34=4|7=5|16=0"),
        ("35=A|34=1|98=0|108=30|141=Y", "35=A|34=1|98=0|108=30|141=Y"),
        ("35=4|34=2|36=6", ""),
        ("35=2|34=6|7=1|16=0", "35=4|34=1|43=Y|36=2|123=Y"),
    ]);
}

#[test]
fn numbers_pass_32_bits() {
    for version in VERSIONS {
        Rig::new(version, Numbers { epoch: 0, next_in: 4294967295, next_out: 4294967295 }).check(
            &[
                ("35=A|34=4294967295|98=0|108=30", "35=A|34=4294967295|98=0|108=30"),
                ("35=D|34=4294967296|11=a|~", "35=8|34=4294967296|11=a"),
                (
                    "35=2|34=4294967297|7=1|16=0",
                    "35=4|34=1|43=Y|36=4294967296|123=Y 35=8|34=4294967296|43=Y|11=a",
                ),
            ],
        );
    }
}

/// Keeps the latest record and the latest resend.
#[derive(Default)]
struct Latest(Vec<u8>, Option<Resend>);

impl Wire for Latest {
    fn store(&mut self, _: u64, _: u64, record: &[u8]) {
        self.0 = record.into();
    }
    fn write(&mut self, _: &[u8]) {}
    fn resend(&mut self, resend: Resend) {
        self.1 = Some(resend);
    }
    fn close(&mut self) {}
}

#[test]
fn a_resend_streams_past_two_gigabytes() {
    let (version, mut wire) = (Version::Fix44, Latest::default());
    let mut session = Rig::new(version, Numbers { next_out: 2_100, ..Numbers::default() }).session;
    session.log_on(decode(&frame(version, "35=A|34=1|98=0|108=0", START)), START, &mut wire);
    session.receive(decode(&frame(version, "35=2|34=2|7=1|16=0", START)), START, &mut wire);
    session.send(tapebook_fix::Body::new().start("B").bytes(58, &[b'x'; 1 << 20]), 0, &mut wire);

    let (mut resend, mut out, mut total) = (wire.1.unwrap(), Vec::new(), 0u64);
    assert_eq!(resend.add(1, &wire.0[..9], START, &mut out).unwrap_err().seq, 1);
    assert!(out.is_empty());
    for seq in resend.range() {
        out.clear();
        resend.add(seq, &wire.0, START, &mut out).unwrap();
        total += out.len() as u64;
    }
    resend.finish(START, &mut out);
    assert!(total > 1 << 31);
    assert_eq!(read(&out).iter().map(|m| get(m, "34")).collect::<Vec<_>>(), [Some("2100")]);
}

#[test]
fn a_record_keeps_its_bytes_and_its_first_time() {
    let mut rig = Rig::new(Version::Fix44, Numbers::default());
    rig.report("away");
    assert!(rig.wire.written.is_empty());
    rig.wire.now += 5 * SECOND;
    rig.check(&[("35=A|34=1|98=0|108=30|554=hunter2", "35=A|34=2|98=0|108=30")]);
    let record = [&START.to_le_bytes()[..], b"8\x0111=away\x01"].concat();
    assert_eq!(rig.wire.records, [((0, 1), record)].into());

    rig.take(decode(&frame(Version::Fix44, "35=2|34=2|7=1|16=1", rig.wire.now)));
    let resent = "8=FIX.4.4|35=8|34=1|49=VENUE|56=ALICE|52=20240301-14:30:05.000|43=Y|\
                  122=20240301-14:30:00.000|11=away|";
    assert_eq!(rig.wire.written, complete(resent));
}

#[test]
fn logons() {
    let refused = "35=5|34=7 closed";
    for (logon, answer, epoch, next_in) in [
        ("35=A|34=5|98=0|108=30", "35=A|34=7|98=0|108=30", 2, 6),
        ("35=A|34=9|98=0|108=30", "35=A|34=7|98=0|108=30 35=2|34=8|7=5|16=0", 2, 5),
        ("35=A|34=1|98=0|108=30|141=Y", "35=A|34=1|98=0|108=30|141=Y", 3, 2),
        ("35=A|34=4|98=0|108=30", refused, 2, 5),
        ("35=A|34=5|98=0|108=30|141=Y", refused, 2, 5),
        ("35=A|34=1|98=1|108=30|141=Y", refused, 2, 5),
        ("35=A|34=5|98=0|108=-1", refused, 2, 5),
        ("35=A|34=5|98=0|108=99999999999999999999", refused, 2, 5),
        ("35=A|34=18446744073709551615|98=0|108=30", refused, 2, 5),
        ("35=A|34=5|98=0", refused, 2, 5),
        ("35=D|34=5|11=a|~", "closed", 2, 5),
    ] {
        for version in VERSIONS {
            let mut rig = Rig::new(version, Numbers { epoch: 2, next_in: 5, next_out: 7 });
            rig.check(&[(logon, answer)]);
            let numbers = rig.session.numbers();
            assert_eq!((numbers.epoch, numbers.next_in), (epoch, next_in), "{logon}");
            assert_eq!(rig.session.close_reason().is_some(), rig.wire.closed, "{logon}");
        }
    }
}

#[test]
fn a_refusal_is_a_logout_to_whoever_asked() {
    let logon = decode(&frame(Version::Fix42, "35=A|34=9|98=0|108=30|95=2|96=no", START));
    let logout = format!("8=FIX.4.2|35=5|34=1|49=VENUE|56=ALICE|52={}|58=a b|", stamp(START));
    assert_eq!(refusal(&logon, "VENUE", "a\x01b", START), complete(&logout));
}

#[test]
fn silence_brings_a_heartbeat_then_a_test_request_then_the_end() {
    after_logon(&[
        ("+29999", ""),
        ("+1", "35=0|34=2"),
        ("+5999", ""),
        ("+1", "35=1|34=3|112=TEST"),
        ("+29999", ""),
        ("+1", "closed"),
    ]);
}

#[test]
fn absurd_numbers_do_not_overflow() {
    for interval in [0, u64::MAX] {
        let logon = format!("35=A|34=1|98=0|108={interval}");
        Rig::new(Version::Fix44, Numbers::default()).check(&[(&logon, &logon), ("+999999999", "")]);
    }
    after_logon(&[
        ("35=4|34=2|36=18446744073709551615", "35=3|34=2|45=2|372=4|373=5"),
        ("35=4|34=2|123=Y|36=2", "35=3|34=3|45=2|372=4|373=5"),
        ("35=4|34=3|36=9223372036854775807", ""),
        ("35=D|34=9223372036854775807|11=a|~", "35=8|34=4|11=a"),
        ("35=D|34=9223372036854775807|^|11=a|~", ""),
        ("35=D|34=9223372036854775808|11=b|~", "35=5|34=5 closed"),
    ]);
}

#[test]
fn what_crosses_our_logout_waits_for_the_next_logon() {
    for version in VERSIONS {
        let mut rig = Rig::logged_on(version);
        rig.session.log_out("closing", START, &mut rig.wire);
        rig.report("late");
        rig.check(&[
            ("35=D|34=2|11=a|~", "35=5|34=2"),
            ("+1999", ""),
            ("+1", "closed"),
            ("35=A|34=3|98=0|108=30", "35=A|34=4|98=0|108=30 35=2|34=5|7=2|16=0"),
            ("35=D|34=2|^|11=a|~", "35=8|34=6|11=a"),
            ("35=2|34=4|7=3|16=3", "35=8|34=3|43=Y|11=late"),
        ]);
    }
}

#[test]
fn the_application_can_reject() {
    for version in [Version::Fix42, Version::Fix44] {
        let mut rig = Rig::logged_on(version);
        let order = decode(&frame(version, "35=D|34=2|115=DESK|11=a|~", START));
        rig.session.business_reject(&order, 2, "no", START, &mut rig.wire);
        rig.check(&[("+0", "35=j|34=2|128=DESK|45=2|372=D|379=a|380=2")]);
    }
}

#[test]
fn the_dictionary_of_each_version_decides() {
    // The fields after an order's own, and the tag and reason at fault in 4.2 and in 4.4.
    for (more, faults) in [
        ("44=-.5|18=1 G|5001=x|200=202403|432=20240229|126=99991231-23:59:60", ["", ""]),
        ("78=2|79=a|80=1|79=b|58=x", ["", ""]),
        ("354=3|355=a|b", ["", ""]),
        ("453=1|448=a|802=1|523=b|803=1", ["453|373=0", ""]),
        ("47=A", ["", "47|373=0"]),
        ("59=7", ["59|373=5", ""]),
        ("5002=x", ["5002|373=0"; 2]),
        ("5001=x|5001=y", ["5001", "5001|373=13"]),
        ("112=x", ["112|373=2"; 2]),
        ("58=", ["58|373=4"; 2]),
        ("18=1 ?", ["18|373=5"; 2]),
        ("354=9|355=a", ["354|373=5"; 2]),
        ("44=1e3", ["44|373=6"; 2]),
        ("44=1.2.3", ["44|373=6"; 2]),
        ("432=20230229", ["432|373=6"; 2]),
        ("38=6", ["38", "38|373=13"]),
        ("97=Y", ["97", "97|373=14"]),
        ("78=1|80=1|79=a", ["80", "80|373=15"]),
        ("78=1|79=a|79=b", ["78", "78|373=16"]),
    ] {
        for (version, fault) in VERSIONS.into_iter().zip(faults) {
            let answer = match fault {
                "" => "35=8|34=2|11=a".into(),
                _ => format!("35=3|34=2|45=2|372=D|371={fault}"),
            };
            Rig::logged_on(version).check(&[
                (&format!("35=D|34=2|11=a|~|{more}"), &answer),
                ("35=1|34=3|112=x", "35=0|34=3|112=x"),
            ]);
        }
    }
}
