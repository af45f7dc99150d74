//! Runs the stages, on threads or as shards.
