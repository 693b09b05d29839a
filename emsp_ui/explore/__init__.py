"""The parts of the Explore page: `sidebar` sets the rules, `board` shows the answer, and `details` sits below it."""
