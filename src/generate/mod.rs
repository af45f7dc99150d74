//! Seeded random queries and known families.
