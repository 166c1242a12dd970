//! The `relievo` program.

/// Recognition makes and drops matrices just large enough for the system allocator to return each to the kernel.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    relievo::run()
}
