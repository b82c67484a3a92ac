use std::process::ExitCode;

fn main() -> ExitCode {
    let status = ilo::main();
    if cfg!(debug_assertions) {
        // Coverage and leak checkers report from exit handlers.
        return status.into();
    }
    // All output is flushed by now. mimalloc's exit handler would only hand its pages back one by
    // one, which adds a tenth to the time of a small program.
    signal_hook::low_level::exit(status.into())
}
