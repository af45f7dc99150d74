//! Pictures of hypergraphs and decompositions.
