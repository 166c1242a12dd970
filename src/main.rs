//! The `relievo` program.

fn main() -> std::process::ExitCode {
    relievo::run()
}
