"""Provers for the goals that are sums, and for the least radius. docs/goals.md says why their bounds are proofs."""
