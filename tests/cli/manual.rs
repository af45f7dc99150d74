//! Help, completions, the man page, and the examples in the manual.

use std::path::Path;
use std::process::Command;

use crate::support::*;

/// The commands that a page shows after a `$`, each with the output below it.
fn examples(page: &str) -> Vec<(&str, String)> {
    let example = |block| {
        let (command, rest) = str::split_once(block, '\n').unwrap_or((block, ""));
        (command, rest.lines().take_while(|line| line.starts_with("    ")).collect())
    };
    page.split("\n    $ ").skip(1).map(example).collect()
}

#[test]
fn the_examples_print_what_the_manual_shows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let installed = Path::new(env!("CARGO_BIN_EXE_hyperbench")).parent().unwrap();
    let path = format!("{}:{}", installed.display(), std::env::var("PATH").unwrap());
    let unspaced = |text: &str| text.split_whitespace().collect::<String>();
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|ending| ending == "md"));
    let mut compared = 0;
    for page in pages.chain([root.join("README.md")]) {
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(root.join("corpora"), scratch.path("corpora")).unwrap();
        let text = std::fs::read_to_string(&page).unwrap();
        for (command, shown) in examples(&text) {
            if command.starts_with("cargo install") {
                continue;
            }
            // What a second solves depends on the build and the machine.
            let command = command.replace("hyperbench ingest", "hyperbench ingest --timeout 600");
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("exec 2>&1; {command}")]);
            shell.env("PATH", &path).current_dir(scratch.path(""));
            let printed = Run::from(shell.output().unwrap()).exits(0).out;
            if !shown.is_empty() {
                assert_eq!(unspaced(&printed), unspaced(&shown), "{command}\n{printed}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 7, "{compared}");
}

#[test]
fn each_command_has_an_example_a_completion_and_a_page() {
    let scratch = Scratch::new();
    let (help, completions) =
        (scratch.line("--help").exits(0).out, scratch.line("completions bash").exits(0).out);
    scratch.line("man --out pages").exits(0);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("    "));
    let commands: Vec<&str> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 17);
    for command in commands {
        assert!(
            scratch
                .line(&format!("{command} --help"))
                .exits(0)
                .out
                .split("\nExample")
                .nth(1)
                .unwrap()
                .contains(&format!("hyperbench {command}"))
        );
        assert!(
            completions.contains(command)
                && scratch.read(&format!("pages/hyperbench-{command}.1")).contains(".TH")
        );
    }
}
