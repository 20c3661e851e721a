"""The Rimecast dashboard."""
