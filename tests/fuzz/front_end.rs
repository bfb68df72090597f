//! Fuzzes decoding, layout, the parser, the checker and the formatter. `run` beside this starts it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| camplc::fuzz(bytes));
