"""Air from elsewhere than ITU's files: formulas, and users' own data."""
