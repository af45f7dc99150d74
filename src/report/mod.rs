//! The findings of a dataset as one page.
