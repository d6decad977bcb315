"""What every layer uses: hashes, whole files, limits, findings, and the wording of messages."""
