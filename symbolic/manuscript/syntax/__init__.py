"""From the text of a formula to its tree: one token stream and one grammar, with no meanings."""
