//! The layers of `src/` keep to their places: the kernel knows no exchange, and no rulebook another.

use std::fs;
use std::path::{Path, PathBuf};

/// Exchanges, their regulators and the names of their systems, as lower-case words.
const EXCHANGE_WORDS: [&str; 17] = [
    "amex",
    "cboe",
    "chx",
    "cme",
    "eqpriority",
    "globex",
    "ise",
    "montage",
    "nasd",
    "nasdaq",
    "nyse",
    "otcbb",
    "pmm",
    "raes",
    "supermontage",
    "wheel",
    "xnys",
];

/// The folders that every rulebook builds on.
const BELOW_THE_RULEBOOKS: [&str; 4] = ["tables", "kernel", "trading", "risk"];

fn src(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../src").join(path)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Each line of each file at or under `path`, after its place.
fn lines_under(path: &Path) -> Vec<(String, String)> {
    if path.is_dir() {
        return entries(path).iter().flat_map(|it| lines_under(it)).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let place = |at: usize| format!("{}:{}", path.display(), at + 1);
    text.lines().enumerate().map(|(at, line)| (place(at), line.to_owned())).collect()
}

/// The places under `path` of the lines that are `wrong`.
fn find(path: &Path, wrong: impl Fn(&str) -> bool) -> Vec<String> {
    let lines = lines_under(path);
    assert!(lines.len() > 20, "{} holds no source", path.display());
    lines.into_iter().filter(|(_, line)| wrong(line)).map(|(place, _)| place).collect()
}

/// The words of `line` in lower case, with names in either `snake_case` or `CamelCase` taken apart.
fn words(line: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for letter in line.chars() {
        if last.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
        last = letter;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

fn names_an_exchange(line: &str) -> bool {
    let words = words(line);
    let pairs = words.windows(2).map(<[String]>::concat);
    words.iter().cloned().chain(pairs).any(|word| EXCHANGE_WORDS.contains(&word.as_str()))
}

/// Whether the code on `line` has a path through `module`.
fn uses_module(line: &str, module: &str) -> bool {
    let code = line.split("//").next().unwrap();
    let parts = code.split(|it: char| !(it.is_alphanumeric() || "_:".contains(it)));
    parts.filter(|path| path.contains("::")).any(|path| path.split("::").any(|it| it == module))
}

/// The types that the crate's front page exports from the rulebooks, and so offers by a short path.
fn exports_of_rulebooks() -> Vec<String> {
    let front_page = fs::read_to_string(src("lib.rs")).unwrap();
    let lists = front_page.split("pub use rulebooks::").skip(1).map(|it| it.split(';').next());
    let names = lists.flatten().flat_map(|list| list.split(|it: char| !it.is_alphanumeric()));
    names.filter(|name| name.starts_with(char::is_uppercase)).map(str::to_owned).collect()
}

#[test]
fn the_kernel_names_no_exchange() {
    for folder in ["tables", "kernel", "risk"] {
        assert_eq!(find(&src(folder), names_an_exchange), [""; 0]);
    }
}

#[test]
fn nothing_below_the_rulebooks_imports_one() {
    let exports = exports_of_rulebooks();
    assert!(exports.len() > 5, "the exports of the rulebooks were not found");
    let uses_an_export = |line: &str| {
        let code = line.split("//").next().unwrap();
        // After a path of its own, such as `Reason::`, the same word is another thing.
        let names = code.split(|it: char| !(it.is_alphanumeric() || "_:".contains(it)));
        let mut names = names.filter_map(|it| it.trim_start_matches("crate::").split(':').next());
        names.any(|name| exports.iter().any(|it| it == name))
    };
    for folder in BELOW_THE_RULEBOOKS {
        let imports =
            |line: &str| ["rulebooks", "reducer", "image"].iter().any(|it| uses_module(line, it));
        assert_eq!(find(&src(folder), imports), [""; 0]);
    }
    assert_eq!(find(&src("kernel"), uses_an_export), [""; 0]);
}

#[test]
fn no_rulebook_imports_another() {
    let rulebooks = Vec::from_iter(entries(&src("rulebooks")).into_iter().filter(|it| it.is_dir()));
    assert!(rulebooks.len() > 5);
    for own in &rulebooks {
        for other in rulebooks.iter().filter(|&other| other != own) {
            let other = other.file_name().unwrap().to_str().unwrap();
            assert_eq!(find(own, |line| uses_module(line, other)), [""; 0]);
        }
    }
}

#[test]
fn a_breach_is_seen_however_it_is_spelt() {
    for line in ["// As on the CBOE.", "let is_raes = 1;", "struct IseShare;", "it.eq_priority"] {
        assert!(names_an_exchange(line), "{line}");
    }
    assert!(!names_an_exchange("// Otherwise it raises the price."));
    for line in ["use crate::rulebooks::Rulebooks;", "use crate::{Qty, rulebooks::chx};"] {
        assert!(uses_module(line, "rulebooks"), "{line}");
    }
    assert!(!uses_module("instrument.rulebooks = Mark::NONE; // Not rulebooks::chx.", "rulebooks"));
}
