//! Help, completions and the man page.

use crate::support::*;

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
