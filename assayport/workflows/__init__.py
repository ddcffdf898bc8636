"""What each command does, as a function from files to a `assayport.report.Report`."""
