"""Users' text and files, turned into exact values. Nothing here evaluates its input."""
