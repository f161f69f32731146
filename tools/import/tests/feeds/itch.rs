use tapebook_import::Format;

use crate::folder::{Folder, listed};
use crate::{assert_refused, gzip, import, zstd};

pub const NAME: &str = "01302019.NASDAQ_ITCH50";

/// Messages a millisecond apart from 9:30, of the stock with locate code 1 unless it is changed.
#[derive(Default)]
pub struct Itch {
    pub bytes: Vec<u8>,
    pub count: u64,
    is_other: bool,
}

impl Itch {
    fn put(&mut self, kind: u8, fields: &[&[u8]]) -> &mut Self {
        let (body, time) = (fields.concat(), 34_200_000_000_000 + self.count * 1_000_000);
        self.bytes.extend([0, 11 + body.len() as u8, kind, 0, 1 + u8::from(self.is_other)]);
        self.bytes.extend(time.to_be_bytes().into_iter().chain(body));
        self.count += 1;
        self
    }

    fn stock(&self) -> &'static [u8] {
        if self.is_other { b"XYZ     " } else { b"ABC     " }
    }

    pub fn add(&mut self, id: u64, side: u8, shares: u32, price: u32) -> &mut Self {
        self.put(
            b'A',
            &[
                &id.to_be_bytes(),
                &[side],
                &shares.to_be_bytes(),
                self.stock(),
                &price.to_be_bytes(),
            ],
        )
    }

    pub fn execute(&mut self, id: u64, shares: u32) -> &mut Self {
        self.put(b'E', &[&id.to_be_bytes(), &shares.to_be_bytes(), &[0; 8]])
    }

    fn execute_at(&mut self, id: u64, shares: u32, printable: &[u8], price: u32) -> &mut Self {
        self.put(
            b'C',
            &[&id.to_be_bytes(), &shares.to_be_bytes(), &[0; 8], printable, &price.to_be_bytes()],
        )
    }

    fn cancel(&mut self, id: u64, shares: u32) -> &mut Self {
        self.put(b'X', &[&id.to_be_bytes(), &shares.to_be_bytes()])
    }

    fn delete(&mut self, id: u64) -> &mut Self {
        self.put(b'D', &[&id.to_be_bytes()])
    }

    fn replace(&mut self, old: u64, new: u64, shares: u32, price: u32) -> &mut Self {
        self.put(
            b'U',
            &[&old.to_be_bytes(), &new.to_be_bytes(), &shares.to_be_bytes(), &price.to_be_bytes()],
        )
    }

    fn print(&mut self, shares: u32, price: u32) -> &mut Self {
        self.put(
            b'P',
            &[&[0; 8], b"B", &shares.to_be_bytes(), self.stock(), &price.to_be_bytes(), &[0; 8]],
        )
    }

    fn cross(&mut self, shares: u64, price: u32) -> &mut Self {
        self.put(b'Q', &[&shares.to_be_bytes(), self.stock(), &price.to_be_bytes(), &[0; 8], b"O"])
    }

    fn action(&mut self, state_and_reason: &[u8; 6]) -> &mut Self {
        self.put(b'H', &[self.stock(), state_and_reason])
    }
}

/// Every message that changes a book or trades.
pub fn day() -> Itch {
    let mut day = Itch::default();
    day.put(b'S', &[b"O"]).add(1, b'B', 100, 200_100).add(2, b'B', 200, 200_100);
    day.add(3, b'S', 300, 200_500).add(4, b'S', 50, 200_600).delete(4);
    day.execute(1, 10).cancel(2, 20).replace(1, 5, 70, 200_100);
    day.execute_at(3, 30, b"Y", 200_400).execute_at(3, 40, b"N", 200_300).cross(40, 200_300);
    day.print(7, 200_250);
    day
}

#[test]
fn each_message_does_what_the_specification_says() {
    let (folder, report) = import(NAME, day().bytes);
    assert_eq!(folder.book("ABC"), ["2 buy 180@20.01", "5 buy 70@20.01", "3 sell 230@20.05"]);
    let tape = [
        "feed_execution 10@20.01 bid 1",
        "feed_execution 30@20.04 offer 3",
        "feed_cross 40@20.03",
        "feed_hidden 7@20.025",
    ];
    assert_eq!(folder.tape(), tape);
    assert_eq!(folder.events()[0].time.to_string(), "2019-01-30T14:30:00.001Z");
    assert_eq!((report.format, report.messages, report.applied()), (Format::Itch, 13, 12));
    assert_eq!(listed(&report.kinds), "A 4, C 2, D 1, E 1, P 1, Q 1, S 1, U 1, X 1");
}

#[test]
fn itchy_reads_the_same_from_what_these_tests_write() {
    use itchy::Body::*;
    let bytes = day().bytes;
    let read = itchy::MessageStream::from_reader(&bytes[..]).map(|it| it.unwrap().body);
    let sizes = read.filter_map(|body| match body {
        AddOrder(it) if it.reference == 3 => Some((it.shares, it.price.raw())),
        ReplaceOrder(it) if it.new_reference == 5 => Some((it.shares, it.price.raw())),
        OrderExecutedWithPrice { executed, price, printable: true, .. } => {
            Some((executed, price.raw()))
        }
        CrossTrade(it) => Some((it.shares as u32, it.cross_price.raw())),
        NonCrossTrade(it) => Some((it.shares, it.price.raw())),
        _ => None,
    });
    let expected = [(300, 200_500), (70, 200_100), (30, 200_400), (40, 200_300), (7, 200_250)];
    assert_eq!(Vec::from_iter(sizes), expected);
}

#[test]
fn a_print_has_a_side_only_before_july_2014() {
    let (folder, _) = import("20140711.itch", &Itch::default().print(7, 200_100).bytes);
    assert_eq!(folder.tape(), ["feed_hidden 7@20.01 bid 0"]);
}

#[test]
fn compression_changes_nothing() {
    let (bytes, plain) = (day().bytes, import(NAME, day().bytes).0.events());
    let in_two = |pack: fn(&[u8]) -> Vec<u8>| [pack(&bytes[..99]), pack(&bytes[99..])].concat();
    for packed in [gzip(&bytes), zstd(&bytes), in_two(gzip), in_two(zstd)] {
        assert_eq!(import(NAME, packed).0.events(), plain);
    }
}

#[test]
fn contradictions_are_counted_and_the_rest_goes_on() {
    let mut day = Itch::default();
    day.delete(9).add(1, b'B', 10, 200_100).execute(8, 1).replace(7, 6, 1, 1).cancel(1, 11);
    day.add(2, b'B', 10, 200_100).add(2, b'S', 5, 200_200).add(3, b'B', 0, 200_100);
    let (folder, report) = import(NAME, day.bytes);
    let expected = "more_than_open 1, reused_id 1, unknown_order 3, zero_size 1";
    assert_eq!((listed(&report.inconsistent).as_str(), report.applied()), (expected, 2));
    assert_eq!(folder.book("ABC"), ["2 sell 5@20.02"]);
}

#[test]
fn trading_resumes_once_both_kinds_of_halt_have_ended() {
    let mut day = Itch::default();
    day.action(b"T     ").action(b"P LUDP").action(b"Q LUDP").action(b"T     ");
    day.put(b'h', &[b"ABC     BH"]).put(b'h', &[b"ABC     QH"]).action(b"H T1  ");
    day.put(b'h', &[b"ABC     QT"]).print(1, 200_100).action(b"T     ");
    let tape = [
        "ABC halted: LUDP",
        "ABC resumed",
        "ABC halted: operational",
        "ABC halted: T1",
        "feed_hidden 1@20.01",
        "ABC resumed",
    ];
    assert_eq!(import(NAME, day.bytes).0.tape(), tape);
}

#[test]
fn a_filter_keeps_only_its_symbols() {
    let mut day = day();
    day.is_other = true;
    day.add(10, b'B', 5, 10_100).execute(10, 2);
    let folder = Folder::new();
    let mut import = folder.with(NAME, day.bytes);
    import.symbols = vec!["NONE".parse().unwrap()];
    assert!(folder.run(&import).unwrap_err().to_string().contains("no message is of NONE"));
    import.symbols.push("xyz".parse().unwrap());
    let report = folder.run(&import).unwrap();
    assert_eq!(listed(&report.files[0].skipped), "not_about_the_book 1, other_symbol 12");
    assert_eq!(report.warnings, ["no message is of NONE"]);
    assert_eq!(folder.book("XYZ"), ["10 buy 3@1.01"]);
    assert_eq!(folder.replay(|_, _| {}).books().len(), 1);
}

#[test]
fn a_new_day_starts_with_empty_books() {
    let (folder, _) = import(NAME, day().bytes);
    let mut next = Itch::default();
    next.put(b'S', &[b"O"]).add(2, b'S', 9, 210_100);
    assert_eq!(folder.run(&folder.with("01312019.itch", next.bytes)).unwrap().inconsistent(), 0);
    assert_eq!(folder.book("ABC"), ["2 sell 9@21.01"]);
}

/// Packets of one add each, whose id is its sequence number, captured on 30 January 2019.
pub fn capture(numbers: &[u64]) -> Vec<u8> {
    let mut file = [0xa1b2_c3d4_u32, 0x0004_0002, 0, 0, 65_535, 1].map(u32::to_le_bytes).concat();
    for &number in numbers {
        let mut frame =
            [&[0; 12][..], &[8, 0, 0x45], &[0; 8], &[17], &[0; 18], b"SESSION001"].concat();
        frame.extend(number.to_be_bytes().into_iter().chain([0, 1]));
        frame.extend(&Itch::default().add(number, b'B', 1, 10_100).bytes);
        let len = frame.len() as u32;
        file.extend([1_548_858_600, 0, len, len].map(u32::to_le_bytes).concat());
        file.extend(frame);
    }
    file
}

#[test]
fn a_capture_gives_its_date_and_each_message_once() {
    let (folder, report) = import("feed.pcap", capture(&[1, 1, 2, 5]));
    assert_eq!(folder.book("ABC"), ["1 buy 1@1.01", "2 buy 1@1.01", "5 buy 1@1.01"]);
    assert_eq!(folder.events()[0].time.to_string(), "2019-01-30T14:30:00Z");
    assert_eq!(
        [&report.skipped, &report.details].map(listed),
        ["repeated 1", "missing_messages 2"]
    );
}

#[test]
fn a_wrong_message_is_named_by_its_byte() {
    // The second message starts at 14, after the system event.
    for (at, byte, expected) in [
        (16, b'?', "byte 14: '?' is not a message type"),
        (
            15,
            30,
            "byte 14: a message of type 'A' has 36 bytes in ITCH 5.0, but its length is given as 30",
        ),
        (21, 0xff, "byte 14: its time"),
        (21, 0x01, "before an earlier message's"),
        (35, b'X', "byte 14: the side is 'X'"),
        (40, 0xff, "byte 14: \"\\xffBC     \" is not a stock"),
    ] {
        let mut bytes = day().bytes;
        bytes[at] = byte;
        assert_refused(NAME, bytes, expected);
    }
    assert_refused(
        NAME,
        &day().bytes[..60],
        "byte 52: the file is cut off: a message needs 38 bytes, and has 8",
    );
    assert_refused("day.itch", day().bytes, "pass --date");
}
