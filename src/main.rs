//! The `hyperbench` command.

fn main() -> std::process::ExitCode {
    hyperbench::cli::main()
}
