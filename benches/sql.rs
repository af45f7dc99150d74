//! Speed of SQL extraction.

fn main() {}
