"""The stages of `dmsAnalysis`: plan the tasks, read them, fit them, and report."""
