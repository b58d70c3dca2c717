"""The data that every other package fills or reads. No behaviour beyond derived values."""
