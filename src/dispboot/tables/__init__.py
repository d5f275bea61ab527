"""The tables of results of a study, such as bounds.csv: their rows, verdicts and typesetting."""
