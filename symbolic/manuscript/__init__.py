"""Reading a manuscript: from its files to the statements that it makes."""
