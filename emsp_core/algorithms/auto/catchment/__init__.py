"""Coverage as a rule of `auto`. docs/method.md has the proofs."""
