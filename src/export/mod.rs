//! Writes a part of a dataset as a folder, a zip or tables.
