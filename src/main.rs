//! The `lansim` command.

fn main() -> std::process::ExitCode {
    lansim::cli::main()
}
