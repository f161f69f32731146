use std::io::{BufRead, BufReader, Read, Write};
use std::time::Duration;

use crate::{Desk, Ran, orders};

/// Kills the command once it has printed `bytes`, and returns all that it printed.
fn kill_after(desk: &Desk, line: &str, bytes: u64, delay: Duration) -> String {
    let mut child = desk.start(line);
    let (mut out, mut printed) = (child.stdout.take().unwrap(), String::new());
    out.by_ref().take(bytes).read_to_string(&mut printed).unwrap();
    let rest = std::thread::spawn(move || out.read_to_string(&mut printed).map(|_| printed));
    std::thread::sleep(delay);
    child.kill().unwrap();
    child.wait().unwrap();
    rest.join().unwrap().unwrap()
}

#[test]
fn after_a_kill_all_that_was_printed_is_there_and_the_run_continues() {
    let desk = Desk::new();
    let whole = desk.write("a.txt", orders(30_000)).ok("run a.txt --journal whole");
    let mut rng = fastrand::Rng::with_seed(9);
    for round in 0..12 {
        let run = format!("run a.txt --journal j{round}");
        let bytes = if round < 3 { 0 } else { rng.u64(..whole.len() as u64) };
        let printed = kill_after(&desk, &run, bytes, Duration::from_millis(rng.u64(..60)));
        let kept = desk.run(&format!("replay j{round}")).out;
        assert!(kept.starts_with(&printed), "round {round}");
        assert!(kept + &desk.ok(&format!("{run} --resume")) == whole, "round {round}");
        assert!(desk.ok(&format!("replay j{round}")) == whole, "round {round}");
        desk.ok(&format!("verify j{round}"));
    }
}

#[test]
fn an_interrupted_file_is_known_by_its_content() {
    let desk = Desk::new();
    let file = orders(30_000);
    let whole = desk.write("a.txt", &file).ok("run a.txt --journal whole");
    // It stalls on the full pipe, long before its end.
    let mut child = desk.start("run a.txt --journal j");
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();

    desk.write("a.txt", format!("{file}clock"))
        .run("run a.txt --journal j --resume")
        .fails(2, "differs");
    let ran = desk.write("b.txt", &file).run("run b.txt --journal j");
    assert!(ran.err.contains("continuing a.txt after"), "{}", ran.err);
    assert_eq!(desk.ok("run b.txt --journal j --resume"), "");
    assert!(desk.ok("replay j") == whole);
    assert_eq!(desk.ok("run b.txt --journal quiet --quiet"), "");
    assert!(desk.ok("replay quiet") == whole);
}

#[test]
fn an_interrupted_import_applies_no_message_twice() {
    let desk = Desk::new();
    let message = |n: u64| {
        format!(
            "{}.5,{},{},10,{},1\n",
            34200 + n / 100,
            1 + n % 2 * 2,
            n / 2 + 1,
            200_000 + n / 2 % 9 * 100
        )
    };
    desk.write("A_2012-06-21_0_0_message_5.csv", String::from_iter((0..100_000).map(message)));
    let import = |dir| format!("import A_2012-06-21_0_0_message_5.csv --journal {dir}");
    desk.ok(&import("whole"));
    let mut child = desk.start(&import("j"));
    let segment = desk.path("j/segment-000001.tape");
    while !segment.metadata().is_ok_and(|file| file.len() > 200_000)
        && child.try_wait().unwrap().is_none()
    {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    desk.ok(&import("j"));
    assert!(desk.ok("export j commands") == desk.ok("export whole commands"));
}

#[test]
fn a_live_writer_answers_each_line_and_admits_only_readers() {
    let desk = Desk::new();
    let mut writer = desk.start("run - --journal j");
    let mut answers = BufReader::new(writer.stdout.take().unwrap()).lines();
    let mut ask = |id: u32| {
        let line = format!("order participant=A id={id} symbol=ABC side=buy qty=1 price=2\n");
        writer.stdin.as_ref().unwrap().write_all(line.as_bytes()).unwrap();
        answers.next().unwrap().unwrap() + "\n"
    };
    let first = ask(1);
    desk.pipe("clock", "run - --journal j").fails(2, "another process is writing");
    assert_eq!(desk.ok("replay j"), first);
    let follower = desk.start("replay j --follow --to 4");
    desk.ok("backup j copy");
    let all = first.clone() + &ask(2) + &ask(3);
    assert_eq!(Ran::of(follower).ok(), all);
    assert_eq!(desk.ok("replay copy"), first);
    Ran::of(writer).ok();
}
