#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hyperbench::fuzzing::read(Some("log"), bytes));
