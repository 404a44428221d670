"""Y. T. Park and J. Sun, Ordering Policy for Planned Maintenance with Salvage Value."""
