//! Order ids as members spell them. Each call parses a new copy, as a gateway does off the wire.

use fastrand::Rng;
use tapebook::Id;

/// A date, a desk and the desk's `count` of orders, such as `20240301-DESK-0000123`.
pub fn desk(count: u64) -> Id {
    format!("20240301-DESK-{count:07}").parse().expect("a valid id")
}

/// The random version 4 UUID of the order `number`. The same number always gives the same UUID.
pub fn uuid(number: u64) -> Id {
    let mut rng = Rng::with_seed(number);
    let first = rng.u32(..);
    let second = rng.u16(..);
    let with_version = 0x4000 | rng.u16(..0x1000);
    let with_variant = 0x8000 | rng.u16(..0x4000);
    let last = rng.u64(..1 << 48);
    let text =
        format!("{first:08x}-{second:04x}-{with_version:04x}-{with_variant:04x}-{last:012x}");
    text.parse().expect("a valid id")
}

/// The numbers from 1 to `count`, in no order.
pub fn shuffled(count: u32, rng: &mut Rng) -> Vec<u32> {
    let mut numbers: Vec<_> = (1..=count).collect();
    rng.shuffle(&mut numbers);
    numbers
}

#[test]
fn ids_are_spelled_as_members_spell_them() {
    assert_eq!(desk(123).to_string(), "20240301-DESK-0000123");
    let uuids: std::collections::BTreeSet<_> = (0..1_000).map(|n| uuid(n).to_string()).collect();
    assert_eq!(uuids.len(), 1_000);
    for text in uuids {
        let groups: Vec<_> = text.split('-').collect();
        assert_eq!(groups.iter().map(|group| group.len()).collect::<Vec<_>>(), [8, 4, 4, 4, 12]);
        assert!(groups.concat().chars().all(|digit| matches!(digit, '0'..='9' | 'a'..='f')));
        assert!(groups[2].starts_with('4') && groups[3].starts_with(['8', '9', 'a', 'b']));
    }
}
