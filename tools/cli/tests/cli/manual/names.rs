//! Each name in the code has one row in the manual's tables.

use std::collections::BTreeSet;
use std::fs;

use tapebook_text::COMMAND_COLUMNS;

use super::page::{Page, column, spans};
use super::{assert_none, files, root};
use crate::{Desk, objects};

const REDUCER: &str = "src";
const TEXT: &str = "tools/text/src";
const KEYS: &[&str] = &["key", "settings"];
const TERMS: &[&str] = &["term", "terms"];

/// The string literals of each item under `folder` whose first line has `opening`.
fn literals(folder: &str, opening: &str) -> Vec<String> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut found = Vec::new();
    for source in files(folder, "rs").into_iter().map(|file| fs::read_to_string(file).unwrap()) {
        let mut lines = source.lines().filter(|it| !it.is_empty() && !it.trim().starts_with("//"));
        while let Some(first) = lines.find(|line| line.contains(opening)) {
            let body = lines.by_ref().take_while(|line| indent(line) > indent(first));
            let quoted = body.flat_map(|line| line.split('"').skip(1).step_by(2));
            found.extend(quoted.filter(|it| !it.contains(' ')).map(str::to_owned));
        }
    }
    assert!(!found.is_empty(), "{folder} has no {opening}");
    found
}

/// The names in some cells, without the values in `name=value`.
fn names(cells: &[String]) -> Vec<String> {
    let name = |span: &str| span.split([' ', '=']).next().unwrap().to_owned();
    cells.iter().flat_map(|cell| spans(cell).map(name).collect::<BTreeSet<_>>()).collect()
}

fn section(page: &str, heading: &str) -> String {
    Page::at(page).section(heading).unwrap_or_else(|| panic!("{page} has no {heading}"))
}

/// All the pages but those that give the same names their bytes and their FIX tags.
fn manual() -> String {
    let defines = |page: &Page| !matches!(&*page.name(), "docs/format.md" | "docs/fix.md");
    let pages = Page::all_in("docs").into_iter().filter(defines);
    pages.map(|page| page.prose() + "\n").collect()
}

/// Each of `wanted` that is not among `rows` just as often.
fn miscounted(what: &str, wanted: &[String], rows: &[String]) -> Vec<String> {
    let fault = |name: &String| {
        let [due, found] = [wanted, rows].map(|all| all.iter().filter(|it| *it == name).count());
        (due != found).then(|| format!("{what} {name} has {found} rows, and should have {due}"))
    };
    wanted.iter().filter_map(fault).collect()
}

/// As [`miscounted`], for rows that should hold nothing else.
fn differing(what: &str, wanted: &[String], rows: &[String]) -> Vec<String> {
    let extra = rows.iter().filter(|name| !wanted.contains(name));
    let extra = extra.map(|name| format!("there is no {what} {name}"));
    extra.chain(miscounted(what, wanted, rows)).collect()
}

#[test]
fn commands_events_rules_and_reasons() {
    let events = ["fn type_name(", "fn event_name("].map(|it| literals(TEXT, it)).concat();
    let events = [events, literals(REDUCER, "enum Change {")].concat();
    let codes = |opening| literals(REDUCER, opening);
    let under = |heading| section("docs/events.md", heading);
    let own = literals("src/depository", "fn code(");
    let mut rejections = codes("fn code(");
    for code in &own {
        rejections.remove(rejections.iter().position(|it| it == code).unwrap());
    }
    let at_depository = section("docs/depository.md", "Events");
    let tables = [
        (
            "command",
            literals(TEXT, "const TYPES:"),
            section("docs/commands.md", "Fields"),
            "`type`",
        ),
        ("event", events, Page::at("docs/events.md").prose(), "`type`"),
        ("rule", codes("enum Rule {"), under("Rules of trades"), "`rule`"),
        ("cause", codes("enum CancelReason {"), under("Reasons for cancellation"), "`reason`"),
        ("alert", codes("enum AlertReason {"), under("Reasons for alerts"), "`reason`"),
        ("rejection", rejections, under("Rejection reasons"), "`reason`"),
        ("depository's rejection", own, at_depository, "`reason`"),
    ];
    let faults = tables.into_iter().flat_map(|(what, wanted, prose, heading)| {
        differing(what, &wanted, &names(&column(&prose, &[heading])))
    });
    assert_none(faults.collect());
}

#[test]
fn settings_and_terms() {
    let tables = ["SETTINGS", "SERIES", "CLASS_SETTINGS", "LIMITS", "ROLE", "DEPOSITORY"];
    let keys = tables.map(|table| literals(TEXT, &format!("const {table}:"))).concat();
    let rows = |headings| names(&column(&manual(), headings));
    let mut faults = miscounted("setting", &keys, &rows(KEYS));
    faults.extend(miscounted("term", &literals(TEXT, "const TERMS:"), &rows(TERMS)));
    assert_none(faults);
}

/// These belong to several commands, events or settings, and are named with each.
#[test]
fn fields_and_their_values() {
    let manual = manual();
    let mut faults = Vec::new();
    let mut need = |what: &str, name: &str, named: &[String]| {
        if !named.iter().any(|it| it == name) {
            faults.push(format!("the manual lacks the {what} {name}"));
        }
    };
    let mut cells = column(&manual, &[KEYS, TERMS, &["fields"]].concat());
    cells.push(section("docs/commands.md", "Fields"));
    let fields = names(&cells);
    COMMAND_COLUMNS.iter().for_each(|field| need("field", field, &fields));

    let words = spans(&manual).flat_map(|it| it.split([' ', '=', '"'])).map(str::to_owned);
    let words: Vec<_> = words.collect();
    literals(REDUCER, "named! {").iter().for_each(|value| need("value", value, &words));

    // Some events have "those of the command", or an order's terms.
    let pages = [Page::at("docs/events.md").prose(), section("docs/depository.md", "Events")];
    let mut fields = names(&pages);
    fields.extend(COMMAND_COLUMNS.iter().map(|it| it.to_string()));
    let (desk, mut printed) = (Desk::new(), BTreeSet::new());
    std::os::unix::fs::symlink(root().join("tests/fixtures/v1"), desk.path("stored")).unwrap();
    for entry in fs::read_dir(desk.path("stored")).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            let line = format!("replay stored/{} --json", entry.file_name().display());
            for event in objects(&desk.ok(&line)) {
                printed.extend(event.as_object().unwrap().keys().cloned());
            }
        }
    }
    assert!(printed.contains("trade_id"));
    printed.iter().for_each(|field| need("event field", field, &fields));
    assert_none(faults);
}

/// The first words of the entries in a command's help: its own commands, and its flags.
fn help(desk: &Desk, command: &str) -> (Vec<String>, BTreeSet<String>) {
    let text = desk.ok(format!("{command} -h").trim());
    let listed = text.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|it| !it.starts_with("   "));
    let commands = listed.map(|line| line.split_whitespace().next().unwrap().to_owned());
    let flags = text.lines().filter_map(|line| line.strip_prefix("      --"));
    let flags = flags.map(|rest| format!("--{}", rest.split(' ').next().unwrap()));
    (commands.filter(|it| it != "help").collect(), flags.collect())
}

fn flags_in(cells: &[String]) -> Vec<String> {
    let flags = |cell: &String| -> BTreeSet<String> {
        let words = cell.split(|c: char| !c.is_alphanumeric() && c != '-');
        words.filter(|word| word.starts_with("--")).map(str::to_owned).collect()
    };
    cells.iter().flat_map(flags).collect()
}

/// A flag is in its command's synopsis, or in a table of flags that the command's row links to.
#[test]
fn the_binarys_commands_and_flags() {
    let (desk, page) = (Desk::new(), Page::at("docs/cli.md"));
    let (prose, (commands, global)) = (page.prose(), help(&desk, ""));
    let synopses = column(&prose, &["command"]);
    let mut faults = differing("command", &commands, &names(&synopses));
    let unnamed = global.iter().filter(|flag| !prose.contains(&format!("`{flag}`")));
    faults.extend(unnamed.map(|flag| format!("the manual lacks {flag}")));

    for (synopsis, does) in synopses.into_iter().zip(column(&prose, &["does"])) {
        let command = names(std::slice::from_ref(&synopsis)).concat();
        let (inner, mut flags) = help(&desk, &command);
        flags.extend(inner.iter().flat_map(|it| help(&desk, &format!("{command} {it}")).1));
        let flags: Vec<_> = flags.difference(&global).cloned().collect();

        let mut cells = column(&page.section(&command).unwrap_or_default(), &["flag"]);
        cells.push(synopsis);
        let unknown = flags_in(&cells).into_iter().filter(|flag| !flags.contains(flag));
        faults.extend(unknown.map(|flag| format!("{command} has no {flag}")));
        for (file, _) in page.links(&does).into_iter().filter(|(file, _)| *file != page.path) {
            cells.extend(column(&Page::at(file).prose(), &["flag"]));
        }
        faults.extend(miscounted(&command, &flags, &flags_in(&cells)));
    }
    assert_none(faults);
}
