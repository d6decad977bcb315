"""The files of chip design: netlists, cell libraries and placements."""
