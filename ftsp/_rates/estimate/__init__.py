"""The estimators of acceptance and error rates, and the error budget."""
