//! Every source but SQL, and the benchmark built from them.
