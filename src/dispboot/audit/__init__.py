"""The second look at each answer: audits of solutions, and evaluations and proofs of bounds."""
