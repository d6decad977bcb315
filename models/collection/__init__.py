"""Charge collection by drift and diffusion, and the failures that follow: the SEMM method of Murley and Srinivasan."""
