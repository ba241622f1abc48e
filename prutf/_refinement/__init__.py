"""The refined detector, which is not in the paper. `pipeline.refine` runs its stages in order."""
