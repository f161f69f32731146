use std::process::Command;

use crate::Desk;

#[test]
fn bash_completes_commands_flags_and_values() {
    let desk = Desk::new();
    desk.write("script", desk.ok("completions bash"));
    let complete = |line: &str| {
        let press_tab = r#". "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
            _tapebook "$1" "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
            echo "${COMPREPLY[@]}""#;
        let mut bash = Command::new("bash");
        bash.args(["-c", press_tab]).arg(desk.path("script")).args(line.split(' '));
        String::from_utf8(bash.output().unwrap().stdout).unwrap()
    };
    assert_eq!(complete("tapebook wha"), "whatif\n");
    assert_eq!(complete("tapebook book day1 ABC --mon"), "--montage\n");
    assert_eq!(complete("tapebook export day1 trades --format par"), "parquet\n");
}

#[test]
fn each_shell_has_a_script() {
    let desk = Desk::new();
    for (shell, hook) in [
        ("Zsh", "#compdef tapebook"),
        ("fish", "complete -c tapebook"),
        ("elvish", "arg-completer[tapebook]"),
        ("powershell", "-CommandName 'tapebook'"),
    ] {
        let script = desk.ok(&format!("completions {shell}"));
        assert!(script.contains(hook) && script.contains("max-connections"), "{shell}");
    }
    desk.run("completions csh").fails(2, "possible values: bash");
}
