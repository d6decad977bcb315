"""Nuclear reactions of neutrons and protons on light nuclei, event by event."""
