"""What is everything called? The data model, the errors, and the checks that every layer shares."""
