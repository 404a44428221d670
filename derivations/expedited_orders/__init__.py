"""The Park-Sun cycle in which an early failure places a rush order."""
