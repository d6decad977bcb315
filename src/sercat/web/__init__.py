"""The workbench of `sercat serve`. The command is public; this code is private."""
