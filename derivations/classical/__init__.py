"""The classical policies of maintenance theory, one to a file."""
