"""What becomes of an error over the cycles that follow it. One that is none of these has healed."""

FAILURE, LATENT, DETECTED = range(3)
