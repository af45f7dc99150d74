//! The benchmark manifest and the sources that it names.
