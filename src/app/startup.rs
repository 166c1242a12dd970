//! Saying what to install when the window cannot open. The libraries beneath it report that by panicking.

use std::panic::{self, AssertUnwindSafe};

use crate::{Error, Result};

const NO_DISPLAY: &str = "there is no display for the window; start it in a desktop session (on Linux, X11 or Wayland \
    with the xwayland package), or use a subcommand (see --help)";
const NO_DRIVER: &str = "there is no graphics driver for the window; install one with Vulkan, Metal or DirectX 12 \
    (on Debian and Ubuntu: apt install libvulkan1 mesa-vulkan-drivers, which also works without a graphics card)";
const NO_LIBRARY: &str = "a library that the window needs is missing \
    (on Debian and Ubuntu: apt install libx11-xcb1 libxkbcommon-x11-0 libxcursor1 libxi6)";

fn advice_for(message: &str) -> Option<&'static str> {
    let known = [
        ("Unable to find a GPU", NO_DRIVER),
        ("LibraryOpenError", NO_LIBRARY),
        ("could not be loaded", NO_LIBRARY),
        ("Failed to build event loop", NO_DISPLAY),
    ];
    known.into_iter().find(|(symptom, _)| message.contains(symptom)).map(|(_, advice)| advice)
}

pub fn with_advice(run: impl FnOnce() -> Result<()>) -> Result<()> {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |info| info.payload_as_str().and_then(advice_for).map_or_else(|| usual(info), drop)));
    panic::catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        let advice = message.and_then(advice_for);
        Err(Error::Invalid(advice.unwrap_or_else(|| panic::resume_unwind(payload)).into()))
    })
}
