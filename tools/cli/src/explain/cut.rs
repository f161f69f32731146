//! A long list for people: both ends and the items that matter, with a count in each gap.

use crate::console::{Console, counted};

/// About how many rows of one list are shown.
const SHOWN: u64 = 40;

/// A list of known length that is being printed.
pub struct Cut<'a> {
    noun: &'a str,
    len: u64,
    at: u64,
    skipped: u64,
    /// How many more from the middle may be shown.
    spare: u64,
}

impl<'a> Cut<'a> {
    pub fn new(len: u64, noun: &'a str) -> Self {
        Self { noun, len, at: 0, skipped: 0, spare: SHOWN / 4 }
    }

    /// Whether the next item is shown. If so, any gap before it has been printed.
    pub fn shows_next(&mut self, console: &mut Console, matters: bool) -> bool {
        let is_in_the_middle = self.at >= SHOWN * 3 / 4 && self.at + SHOWN / 4 < self.len;
        self.at += 1;
        if is_in_the_middle {
            if self.spare == 0 || !matters {
                self.skipped += 1;
                return false;
            }
            self.spare -= 1;
        }
        if self.skipped > 0 {
            let more = counted(std::mem::take(&mut self.skipped), &format!("more {}", self.noun));
            console.say(format_args!("  ... {more}; --json has all"));
        }
        true
    }
}

pub fn print_cut<T>(
    console: &mut Console,
    items: &[T],
    noun: &str,
    matters: impl Fn(&T) -> bool,
    line: impl Fn(usize, &T) -> String,
) {
    let mut cut = Cut::new(items.len() as u64, noun);
    for (at, item) in items.iter().enumerate() {
        if cut.shows_next(console, matters(item)) {
            console.say(line(at, item));
        }
    }
}
