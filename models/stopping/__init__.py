"""How ions slow down in matter: stopping powers, ranges and energy loss."""
