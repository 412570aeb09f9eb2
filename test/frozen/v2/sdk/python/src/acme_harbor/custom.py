"""Hand-written code. goats leaves this file alone."""
