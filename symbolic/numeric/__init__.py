"""Values and roots of normal forms, proved in exact or in ball arithmetic; and simulation."""
