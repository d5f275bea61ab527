"""What Snakemake cannot know: the results that a config asks for, their identities and costs."""
