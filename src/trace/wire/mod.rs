//! Token hops and carrier edges, worked out from the geometry.
