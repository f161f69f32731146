//! Ids in the ways that participants spell them.

use fastrand::Rng;

#[derive(Clone, Copy)]
pub enum Spelling {
    /// The numbers of a range, in no order.
    Dense,
    /// Numbers of any size.
    Sparse,
    /// A prefix and a counter, of 3 to 60 bytes together.
    Counted,
    Uuid,
    /// Up to 255 bytes of anything.
    Random,
}

impl Spelling {
    pub const ALL: [Self; 5] = [Self::Dense, Self::Sparse, Self::Counted, Self::Uuid, Self::Random];
}

/// A prefix, with the state of its counter.
struct Counter {
    prefix: String,
    /// The counter is padded with zeros to this many digits.
    width: usize,
    next: u128,
}

/// A source of ids, most of which are new.
pub struct Ids {
    rng: Rng,
    dense: Vec<u64>,
    counters: Vec<Counter>,
}

const LETTERS: &str = "abcdefxyzABCDEFXYZ0123456789-_./:éßΩж中🙂";

fn text(rng: &mut Rng, letters: &str, most_bytes: usize) -> String {
    let (letters, mut text) = (Vec::from_iter(letters.chars()), String::from("k"));
    loop {
        let letter = letters[rng.u32(..letters.len() as u32) as usize];
        if text.len() + letter.len_utf8() > most_bytes {
            return text;
        }
        text.push(letter);
    }
}

fn counter(rng: &mut Rng) -> Counter {
    let length = rng.u32(2..=40) as usize;
    let digits = rng.u32(1..=20);
    // Some counters are about to gain a digit, or to pass what 32 or 64 bits can hold.
    let near = [10, 10_u128.pow(digits.min(19)), 1 << 32, 1 << 64][rng.u32(..4) as usize];
    Counter {
        prefix: text(rng, "abcXYZ-_/07é", length),
        width: if rng.bool() { digits as usize } else { 0 },
        next: near - rng.u128(1..=10),
    }
}

impl Ids {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let first = [0, 1_000_000, u64::MAX - 5_999][rng.u32(..3) as usize];
        let mut dense = Vec::from_iter(first..=first + 5_999);
        rng.shuffle(&mut dense);
        let counters = Vec::from_iter((0..160).map(|_| counter(&mut rng)));
        Self { rng, dense, counters }
    }

    pub fn next(&mut self, spelling: Spelling) -> String {
        let rng = &mut self.rng;
        match spelling {
            Spelling::Dense => self.dense.pop().unwrap_or_default().to_string(),
            Spelling::Sparse => (rng.u64(..) >> rng.u32(..56)).to_string(),
            Spelling::Counted => self.counted(),
            Spelling::Uuid => self.uuid(),
            Spelling::Random => {
                let most = [4, 16, 40, 255][rng.u32(..4) as usize];
                let length = rng.u32(most / 2..=most) as usize;
                text(rng, LETTERS, length)
            }
        }
    }

    /// The first few prefixes are the busiest. A counter now and then skips ahead.
    fn counted(&mut self) -> String {
        let among = if self.rng.u32(..3) == 0 { 3 } else { self.counters.len() as u32 };
        let Counter { prefix, width, next } = &mut self.counters[self.rng.u32(..among) as usize];
        *next += [1, 1, 1, 1, 2, 70][self.rng.u32(..6) as usize];
        format!("{prefix}{next:0width$}", width = *width)
    }

    fn uuid(&mut self) -> String {
        let rng = &mut self.rng;
        let [high, low] = [(); 2].map(|()| match rng.u32(..12) {
            0 => 0,
            1 => rng.u64(..4),
            2 => u64::MAX,
            _ => rng.u64(..),
        });
        let mut text = format!("{high:016x}{low:016x}");
        if rng.u32(..3) > 0 {
            [20, 16, 12, 8].into_iter().for_each(|place| text.insert(place, '-'));
        }
        let mixed = |letter: char| if rng.bool() { letter.to_ascii_uppercase() } else { letter };
        let mixed = text.chars().map(mixed).collect();
        match rng.u32(..5) {
            0..2 => text,
            2..4 => text.to_ascii_uppercase(),
            _ => mixed,
        }
    }

    /// An id that is usually not `id`, and that a careless encoding would take for it.
    pub fn lookalike(&mut self, id: &str) -> String {
        let (prefix, counter) =
            id.split_at(id.trim_end_matches(|it: char| it.is_ascii_digit()).len());
        let other = match self.rng.u32(..8) {
            0 => id.to_ascii_uppercase(),
            1 => id.to_ascii_lowercase(),
            2 => id.replace('-', ""),
            3 => format!("{prefix}0{counter}"),
            4 => format!("{prefix}{}", counter.trim_start_matches('0')),
            5 => counter.to_owned(),
            _ => {
                let step = [1, -1, 1 << 32, 1 << 64][self.rng.u32(..4) as usize];
                let near = counter.parse::<i128>().map_or(0, |it| it.saturating_add(step).abs());
                format!("{prefix}{near:0width$}", width = counter.len())
            }
        };
        if (1..=255).contains(&other.len()) { other } else { id.to_owned() }
    }
}
