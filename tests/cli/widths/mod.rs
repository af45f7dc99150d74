//! Tests of the widths.
