"""Claims, verdicts, counterexamples and repairs."""
