"""What a run says of its results: the summary in the terminal, and report.html."""
