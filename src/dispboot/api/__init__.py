"""`dispboot.solve`: one study of a campaign, run from Python, and its results in memory."""
