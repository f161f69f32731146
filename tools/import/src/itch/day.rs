//! An ITCH message has only the time of day, so the date comes from the file's name.

use std::path::Path;

use tapebook::Date;

/// The date in a name such as Nasdaq's `01302019.NASDAQ_ITCH50` and `S013019-v50.txt`, or one with
/// `20190130` or `2019-01-30` in it.
pub(crate) fn date_in_name(path: &Path) -> Option<Date> {
    let name = path.file_name()?.to_string_lossy();
    let date = |year: &str, month: &str, day: &str| {
        let year = year.parse().ok().filter(|year| (2000..2100).contains(year))?;
        Date::new(year, month.parse().ok()?, day.parse().ok()?).ok()
    };
    let runs: Vec<_> = name.split(|c: char| !c.is_ascii_digit()).collect();
    (0..runs.len()).find_map(|at| match runs[at..] {
        // No month is 20, so the two orders cannot be confused.
        [all, ..] if all.len() == 8 => {
            date(&all[..4], &all[4..6], &all[6..]).or(date(&all[4..], &all[..2], &all[2..4]))
        }
        [all, ..] if all.len() == 6 && name.contains(&format!("S{all}-v")) => {
            date(&format!("20{}", &all[4..]), &all[..2], &all[2..4])
        }
        [year, month, day, ..] if month.len() == 2 && day.len() == 2 => date(year, month, day),
        _ => None,
    })
}

#[test]
fn names_give_their_dates() {
    for name in ["01302019.NASDAQ_ITCH50.gz", "S013019-v50.txt", "ex20190130.X", "a_2019-01-30"] {
        assert_eq!(date_in_name(Path::new(name)), "2019-01-30".parse().ok(), "{name}");
    }
    for name in ["head_1000.itch", "013019.itch", "13302019", "2019-02-30"] {
        assert_eq!(date_in_name(Path::new(name)), None, "{name}");
    }
}
