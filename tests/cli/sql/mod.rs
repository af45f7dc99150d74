//! SQL scripts, logs and exports.
