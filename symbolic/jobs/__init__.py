"""The public functions, one module a job: read, compute, return a result."""
