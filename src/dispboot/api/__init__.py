"""The code behind `dispboot.solve`, which runs one study from Python (docs/api.md)."""
