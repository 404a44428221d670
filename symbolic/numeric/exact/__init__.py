"""Values and stationary points for laws that have pieces, in exact arithmetic."""
