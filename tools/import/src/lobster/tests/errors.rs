//! Each way in which the files can be wrong, and what the user is told.

use std::fs;

use crate::lobster::Request;

use super::{files, import};

const ADD: &str = "34200.1,1,1,100,200000,1\n";
const ROW: &str = "200100,5,200000,100\n";

#[track_caller]
fn assert_refused(messages: &str, book: Option<&str>, expected: &str) {
    let error = import(messages, book, 1).err().unwrap_or_else(|| panic!("{messages} was taken"));
    assert!(error.starts_with(expected), "{error}");
}

#[test]
fn a_bad_message_is_named_by_line_and_field() {
    for (line, problem) in [
        ("09:30:00,1,2,100,200000,1", "time \"09:30:00\" is not seconds after midnight"),
        ("86400.0,1,2,100,200000,1", "time \"86400.0\""),
        ("34200.2,8,2,100,200000,1", "type \"8\""),
        ("34200.2,1,-2,100,200000,1", "order id \"-2\""),
        ("34200.2,1,2,1x0,200000,1", "size \"1x0\""),
        (
            "34200.2,1,1.61136E+07,100,200000,1",
            "order id \"1.61136E+07\" is not a whole number from 0; its exponent may hide",
        ),
        ("34200.2,1,9007199254740992.0,100,200000,1", "order id \"9007199254740992.0\""),
        ("3.42e4,1,2,100,200000,1", "time \"3.42e4\""),
        ("34200.2,1,2,1.005e2,200000,1", "size \"1.005e2\""),
        ("34200.2,1,2,100,2.0e1,1", "price \"2.0e1\""),
        ("34200.2,1,2,100,585.330,1", "price \"585.330\""),
        ("34200.2,1,2,0,200000,1", "size \"0\""),
        ("34200.2,1,2,1.000,200000,1", "size \"1.000\""),
        ("34200.2,1,2,4294967296,200000,1", "size \"4294967296\""),
        ("34200.2,1,2,100,20.01,1", "price \"20.01\" is not a price in dollars times 10000"),
        ("34200.2,1,2,100,20.00,1", "price \"20.00\" is not a price in dollars times 10000"),
        ("34200.2,1,2,100,,1", "price \"\""),
        ("34200.2,1,2,100,200000,0", "direction \"0\""),
        ("34200.2,7,0,0,2,-1", "price \"2\" is not -1 (halted)"),
        ("34200.2,1,2,100,2000", "found 5 of the 6 columns"),
        ("34200.2,1", "found 2 of the 6 columns"),
        ("34200.2", "found 1 of the 6 columns"),
    ] {
        assert_refused(&format!("{ADD}\n{line}\n"), None, &format!("m.csv line 3: {problem}"));
        assert_refused(&format!("{line}\n{ADD}"), None, &format!("m.csv line 1: {problem}"));
    }
}

#[test]
fn time_may_not_fall() {
    let expected = "m.csv line 2: time 34200.050000000 is before the previous message's 34200.1";
    assert_refused(&format!("{ADD}34200.05,3,1,100,200000,1"), None, expected);
}

#[test]
fn a_bad_book_row_is_named_by_line_and_field() {
    for (row, problem) in [
        ("200100,5,200000,x", "level 1 bid size \"x\""),
        ("9999999999,5,200000,1", "level 1 ask price \"9999999999\""),
        ("x,0,200000,1", "level 1 ask price \"x\""),
        ("200100,5,200000", "found 3 columns where 4 are needed"),
        ("200100,5,200000,1,200200,5,199900,1", "found 8 columns where 4 are needed"),
    ] {
        let book = format!("{ROW}{row}");
        assert_refused(&ADD.repeat(2), Some(&book), &format!("b.csv line 2: {problem}"));
    }
    let cut = "200100,5,200000,100,200200,5,199900,\n";
    assert_refused(ADD, Some(cut), "b.csv line 1: found 7 columns where 8 are needed");
    let book = format!("bid,bid size,ask,ask size\n{ROW}");
    assert_refused(ADD, Some(&book), "b.csv line 2: the header above calls column 1 \"bid\"");
}

#[test]
fn files_that_are_not_a_pair_are_refused() {
    assert_refused(
        &ADD.repeat(3),
        Some(ROW),
        "b.csv: the row counts differ: 1 here and 3 in m.csv",
    );
    assert_refused(
        ADD,
        Some(&ROW.repeat(3)),
        "b.csv: the row counts differ: 3 here and 1 in m.csv",
    );
    assert_refused(ROW, Some(ADD), "m.csv: the two files are swapped");
    assert_refused(ROW, None, "m.csv: this looks like a LOBSTER order book file");
    assert_refused(ADD, Some(ADD), "b.csv: this is a LOBSTER message file");
    assert_refused("", None, "m.csv: the file is empty");
    assert_refused(ADD, Some("\n\n"), "b.csv: the file is empty");
    assert_refused("time,type,id,size,price,direction\n", None, "m.csv: found no rows of numbers");
}

#[test]
fn what_is_not_a_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let error = |path| super::survey(Request::new(path)).unwrap_err().to_string();
    assert!(error(folder.path().join("missing.csv")).starts_with("cannot read"));
    assert!(error(folder.path().to_owned()).contains("not a regular file"));
}

#[test]
fn a_time_that_new_york_never_had_is_refused() {
    for (date, problem) in [("2012-03-11", "skipped or repeated"), ("1969-06-21", "1970 to 2199")] {
        let (_folder, mut request) = files("9000.5,1,1,100,200000,1", None);
        request.date = date.parse().ok();
        assert!(super::survey(request).unwrap_err().to_string().contains(problem));
    }
}

#[test]
fn a_file_that_changes_after_the_survey_ends_the_commands() {
    for lines in [1, 3] {
        let (_folder, request) = files(ADD.repeat(2), None);
        let import = super::survey(request.clone()).unwrap();
        fs::write(request.messages, ADD.repeat(lines)).unwrap();
        let error = import.commands().last().unwrap().unwrap_err();
        assert!(error.to_string().ends_with("the file changed during the import"));
    }
}
