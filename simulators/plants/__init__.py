"""Forward models of test sections. Each knows the true h and dP that the reduction should find."""
