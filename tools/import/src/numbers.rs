//! Whole numbers in a table, as data frames and spreadsheets write them again.

/// A float keeps this many digits, so a longer number that has been one may have lost some.
const FLOAT_DIGITS: u32 = 15;

/// Marks that can only set off thousands.
const SPACES: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(crate) fn is_number(cell: &str) -> bool {
    let size = cell.trim_start_matches(['-', '+', '−']);
    let digits = split_exponent(size).map_or(size, |(digits, _)| digits);
    digits.starts_with(|first: char| first.is_ascii_digit())
        && digits.split(['.', ',']).all(is_digits)
}

fn split_exponent(cell: &str) -> Option<(&str, u8)> {
    let (digits, exponent) = cell.split_once(['e', 'E'])?;
    Some((digits, exponent.parse().ok()?))
}

/// The whole part and the decimals of a number with an exponent, if every digit down to the units
/// is written. `1.61136E+07` could be any of a hundred ids, and `1.6113575E+07` only one.
pub(crate) fn without_exponent(cell: &str) -> Option<(String, &str)> {
    let (digits, exponent) = split_exponent(cell)?;
    let (whole, part) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    let (more, part) = part.split_at_checked(exponent.into())?;
    Some((format!("{whole}{more}"), part))
}

/// Whether `cell` has an exponent that stands for digits which are not written.
pub(crate) fn hides_digits(cell: &str) -> bool {
    is_number(cell) && split_exponent(cell).is_some() && without_exponent(cell).is_none()
}

/// A whole number. `18.0` and `1.80e1` are, but not `18.000`: some would read eighteen thousand.
pub(crate) fn integer(cell: &str) -> Option<i64> {
    cell.parse().ok().or_else(|| {
        let (whole, part) = cell.split_once(['.', ',']).unwrap_or((cell, "0"));
        let whole = match without_exponent(cell) {
            Some((whole, part)) => part.bytes().all(|digit| digit == b'0').then_some(whole),
            None => matches!(part, "0" | "00").then(|| whole.to_owned()),
        };
        let number: i64 = whole?.replace('−', "-").parse().ok()?;
        (number.unsigned_abs() < 10_u64.pow(FLOAT_DIGITS)).then_some(number)
    })
}

/// How many groups of digits `mark` makes of the number `cell`, and whether decimals follow them.
fn groups(cell: &str, mark: char) -> Option<(usize, bool)> {
    let size = cell.trim_start_matches(['-', '−']);
    let (whole, part) = size.split_once(|c| c != mark && ".,".contains(c)).unzip();
    let mut groups = whole.unwrap_or(size).split(mark);
    let first = groups.next().filter(|first| (1..=3).contains(&first.len()))?;
    let is_grouped = is_digits(first)
        && !first.starts_with('0')
        && groups.clone().all(|group| group.len() == 3 && is_digits(group))
        && part.is_none_or(is_digits);
    is_grouped.then(|| (1 + groups.count(), part.is_some()))
}

/// The mark that sets off thousands in `cell`, if it cannot be a decimal mark.
pub(crate) fn thousands_mark(cell: &str) -> Option<char> {
    let mark = cell.chars().find(|c| ".,".contains(*c) || SPACES.contains(c))?;
    let (groups, has_decimals) = groups(cell, mark)?;
    (groups > 2 || (groups == 2 && (has_decimals || SPACES.contains(&mark)))).then_some(mark)
}

/// `cell` without `mark`, if that sets off its thousands.
pub(crate) fn ungrouped(cell: &str, mark: char) -> Option<String> {
    groups(cell, mark).map(|_| cell.replace(mark, ""))
}
