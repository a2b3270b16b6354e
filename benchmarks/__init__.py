"""The asv suite: see docs/asv.md."""
