"""What users write: reading it, checking it and turning it into problems."""
