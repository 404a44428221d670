"""From a formula's tree and the declarations in force to SymPy, with what the reading rests on."""
