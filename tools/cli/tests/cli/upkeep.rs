use std::fs;

use crate::Desk;

const SEGMENT: &str = "j/segment-000001.tape";

/// Runs an order, and returns the length of the segment after it.
fn order(desk: &Desk, id: u32) -> usize {
    let line = format!("order participant=A id={id} symbol=ABC side=buy qty=1 price=2");
    desk.pipe(&line, "run - --journal j").ok();
    fs::read(desk.path(SEGMENT)).unwrap().len()
}

#[test]
fn damage_is_an_error_until_a_repair_is_told_to_go_ahead() {
    let desk = Desk::new();
    let ends = [1, 2, 3].map(|id| order(&desk, id));
    let mut bytes = fs::read(desk.path(SEGMENT)).unwrap();
    bytes[ends[0] + 9] ^= 1;
    desk.write(SEGMENT, &bytes);
    for line in ["verify j", "replay j", "book j ABC", "run - --journal j"] {
        desk.run(line)
            .fails(1, &format!("{SEGMENT} is damaged at offset {}, sequence number 3", ends[0]));
    }
    assert!(desk.run("repair j").fails(1, "--apply").contains("2 commands, from 3 to 4"));
    assert_eq!(fs::read(desk.path(SEGMENT)).unwrap(), bytes);

    assert_eq!(desk.json("repair j --apply")["lost_to"], 4);
    let mut kept = fs::read_dir(desk.path("j")).unwrap().map(|it| fs::read(it.unwrap().path()));
    assert!(kept.any(|file| file.unwrap() == bytes));
    order(&desk, 4);
    assert_eq!(desk.json("verify j")["last_seq"], 3);
}

#[test]
fn a_torn_tail_is_set_aside_with_a_notice() {
    let desk = Desk::new();
    order(&desk, 1);
    desk.write(SEGMENT, [fs::read(desk.path(SEGMENT)).unwrap(), vec![7; 30]].concat());
    let ran = desk.pipe("clock", "run - --journal j");
    assert!(ran.code == 0 && ran.err.starts_with("notice:"), "{}", ran.err);
    assert_eq!(desk.json("verify j")["last_seq"], 3);
}

#[test]
fn a_head_hash_kept_elsewhere_catches_a_shortened_journal() {
    let desk = Desk::new();
    order(&desk, 1);
    desk.ok("backup j short");
    order(&desk, 2);
    let head = desk.json("verify j")["head_hash"].as_str().unwrap().to_owned();
    order(&desk, 3);
    assert_eq!(desk.json(&format!("verify j --head {head}"))["head_seq"], 3);
    desk.run(&format!("verify short --head {head}")).fails(1, "shortened or rewritten");
}
