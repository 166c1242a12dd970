//! Feeds libFuzzer's inputs to the parser that `RELIEVO_PARSER` names.

#![no_main]

use std::sync::LazyLock;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("RELIEVO_PARSER").expect("`run` sets this"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match PARSER.as_str() {
    "messages" => relievo::try_messages(bytes),
    parser => relievo::try_parser(parser, bytes),
});
