"""The best circuits that are known, as lasting data."""
