"""Users' text and files, turned into exact values.

Text is never evaluated. Only a Python file that the user names as such is run, in `registry`.
"""
