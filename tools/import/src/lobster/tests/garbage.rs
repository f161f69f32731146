//! Damaged files give an error, or an import that the reducer takes whole. They never panic.

use crate::lobster::looks_like;
use fastrand::Rng;

use super::import;
use super::simulated::market;

/// Mostly digits, so that many files still parse and reach the second pass.
fn damage(rng: &mut Rng, text: &str) -> Vec<u8> {
    const PIECES: [&str; 10] =
        [",", "\n", "\"", "-", ".", "\0", "é", "", "4294967295", "99999999999999999999"];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.usize(..4) {
        let at = rng.usize(..bytes.len());
        match rng.u8(..10) {
            0 => bytes[at] = rng.u8(..),
            1 => drop(bytes.splice(at..=at, PIECES[rng.usize(..PIECES.len())].bytes())),
            _ if bytes[at].is_ascii_digit() => bytes[at] = rng.u8(b'0'..=b'9'),
            _ => {}
        }
    }
    bytes
}

#[test]
fn damaged_files() {
    let mut taken = 0;
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let (messages, book) = market(seed, 100, 3, rng.usize(1..=3));
        let (messages, book) = (damage(rng, &messages), damage(rng, &book.join("\n")));
        let book = String::from_utf8_lossy(&book);
        looks_like(&messages);
        taken += u32::from(import(messages, rng.bool().then_some(&book), 3).is_ok());
    }
    assert!((100..900).contains(&taken), "{taken} of 1000 were taken");
}

#[test]
fn well_formed_nonsense() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let (mut messages, mut book) = (String::new(), String::new());
        for _ in 0..60 {
            let (kind, id, size) = (rng.u8(1..=7), rng.u8(..8), rng.u8(1..9));
            let price = if kind == 7 { rng.i8(-1..=1) } else { rng.i8(1..6) };
            messages += &format!("34200.5,{kind},{id},{size},{price},{}\n", rng.i8(0..2) * 2 - 1);
            let cells = [(); 4].map(|()| format!("{},{}", rng.u8(1..6), rng.u8(..4) * 10));
            book += &(cells.join(",") + "\n");
        }
        import(messages, rng.bool().then_some(&book), 2).unwrap();
    }
}

#[test]
fn random_bytes() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let bytes: Vec<_> = (0..rng.usize(..400)).map(|_| rng.u8(..)).collect();
        assert!(!looks_like(&bytes));
        assert!(import(bytes, None, 1).is_err());
    }
}
