"""Reading a manuscript, in five stages of a folder each.

sources: files to blocks of prose and displays.
syntax: a formula's text to its tree, which knows no meanings.
declarations: what each name stands for, where, and on whose word.
statements: a tree and the declarations to SymPy.
verdicts: what is said of each display.
"""
