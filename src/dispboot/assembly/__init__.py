"""From rows in high precision to a whitened conic program. No physics."""
