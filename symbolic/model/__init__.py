"""From a cycle's timeline and rewards to its cases and their integrals."""
