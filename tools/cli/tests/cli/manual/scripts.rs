//! The shell commands in the README and the examples, run as they are written.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use super::page::Page;
use super::root;
use crate::Desk;

/// Runs a script in `folder`, and returns what it printed. Every command must succeed.
fn run(script: &str, folder: &Path) -> String {
    let mut lines: Vec<_> = script.lines().map(str::to_owned).collect();
    // A view serves until it is stopped, so it can only come last.
    let view = lines.iter().position(|line| line.starts_with("tapebook view"));
    if let Some(n) = view {
        assert_eq!(n + 1, lines.len(), "{script}");
        lines[n].insert_str(0, "exec ");
    }
    let lines = format!("trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n{}", lines.join("\n"));
    let built = Path::new(env!("CARGO_BIN_EXE_tapebook")).parent().unwrap();
    let path = format!("{}:{}", built.display(), env::var("PATH").unwrap());
    let errors = tempfile::NamedTempFile::new().unwrap();

    let mut bash = Command::new("bash");
    bash.args(["-euo", "pipefail", "-c", &lines]).env("PATH", path).env("no_proxy", "*");
    bash.current_dir(folder).stdin(Stdio::null()).stdout(Stdio::piped());
    let mut child = bash.stderr(errors.reopen().unwrap()).spawn().unwrap();
    let (mut printed, mut has_served) = (String::new(), false);
    for line in BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap) {
        if view.is_some() && line.starts_with("Open http://") {
            child.kill().unwrap();
            has_served = true;
        }
        printed += &(line + "\n");
    }
    let is_done = child.wait().unwrap().success() || has_served;
    assert!(is_done, "{script}\n{printed}\n{}", fs::read_to_string(errors).unwrap());
    printed
}

/// Runs the README's scripts that are picked, each in a folder that has only the examples.
fn run_readme(pick: impl Fn(&str) -> bool) -> String {
    let run_one = |script: &str| {
        let desk = Desk::new();
        std::os::unix::fs::symlink(root().join("examples"), desk.path("examples")).unwrap();
        // Port 8080 may be another program's.
        let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        run(&script.replace("8080", &free.to_string()), &desk.path(""))
    };
    Page::at("README.md").scripts().filter(|script| pick(script)).map(run_one).collect()
}

fn builds(script: &str) -> bool {
    script.starts_with("cargo ")
}

#[test]
fn the_readme_explains_a_trade_and_tries_a_strategy() {
    let printed = run_readme(|script| !builds(script) && !script.contains("curl "));
    assert!(printed.contains("the greater of 30% and 50/250 of 100 is 30"), "{printed}");
    assert!(printed.contains("simulated_queue"), "{printed}");
}

#[test]
#[ignore = "needs curl"]
fn the_readmes_order_outlives_its_server() {
    let printed = run_readme(|script| script.contains("curl "));
    let (_, after) = printed.split_once(r#""type":"accepted""#).expect(&printed);
    assert!(after.lines().skip(1).any(|line| line.contains("20.01")), "{printed}");
}

/// A test cannot run Cargo on the folder that it was built in.
#[test]
fn ci_runs_the_readmes_cargo_commands() {
    let ci = [".ci/run", ".ci/install"].map(|it| fs::read_to_string(root().join(it)).unwrap());
    let readme = Page::at("README.md");
    let lines: Vec<_> = readme.scripts().filter(|it| builds(it)).flat_map(str::lines).collect();
    assert!(!lines.is_empty());
    for command in lines.iter().map(|line| line.split('#').next().unwrap().trim()) {
        let is_it = |line: &str| line.trim().trim_end_matches(r#" "${into[@]}""#) == command;
        assert!(ci.iter().flat_map(|it| it.lines()).any(is_it), "CI does not run {command}");
    }
}

#[test]
fn every_examples_commands_run() {
    for page in Page::all_in("examples") {
        let (desk, script) = (Desk::new(), page.scripts().collect::<String>());
        let script = script.replace("/tmp/", &format!("'{}'/", desk.path("").display()));
        assert_ne!(run(&script, page.path.parent().unwrap()), "", "{}", page.name());
    }
}
