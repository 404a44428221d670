"""Values and roots of normal forms in ball arithmetic, certified or estimated; and simulation."""
