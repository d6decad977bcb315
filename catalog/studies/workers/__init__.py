"""Other processes that compute for a study. They get all that they need with each task, and never open the catalog."""
