"""From a conic program to its solution. No physics."""
