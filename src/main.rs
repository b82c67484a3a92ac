use std::process::ExitCode;

fn main() -> ExitCode {
    ilo::cli::main()
}
