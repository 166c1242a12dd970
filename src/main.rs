//! The `relievo` program.

/// Recognition makes and drops matrices just large enough for the system allocator to return each to the kernel.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay`, which the bindings do not name.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

fn main() -> std::process::ExitCode {
    // Freed memory goes back after 10 ms. With huge pages off as well, that nearly halves the peak. Giving it back at once
    // would cost a search a tenth of its time in page faults.
    // SAFETY: no other thread runs yet.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 10) };
    relievo::run()
}
