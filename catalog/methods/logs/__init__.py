"""From what a tester or a spacecraft logs to counts and observations."""
