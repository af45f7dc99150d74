#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hyperbench::fuzzing::proof(bytes));
